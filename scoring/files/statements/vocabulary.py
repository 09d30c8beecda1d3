"""The labels under which each item is printed, separated by |. `labels` folds their common variations."""

# One line gives the item. Where a statement has several of these, the earliest listed holds.
SYNONYMS = {
    "cash": "货币资金|现金及现金等价物|现金及银行存款|cash and cash equivalents|cash|cash at bank and in hand"
    "|cash at bank and on hand|cash and bank balances|cash and equivalents|monetary funds",
    "notes_receivable": "应收票据|notes receivable|bills receivable",
    "accounts_receivable": "应收账款净额|应收账款|accounts receivable|trade receivables|accounts receivable net"
    "|trade debtors|receivables|net receivables|trade and other receivables",
    "trade_receivables": "应收票据及应收账款|应收票据及账款|notes and accounts receivable|trade and bills receivables",
    "prepayments": "预付款项|预付账款|prepayments|advances to suppliers|prepaid expenses",
    "inventory": "存货净额|存货|存货合计|inventories|inventory|inventories net|total inventory|total inventories"
    "|stock|stocks|merchandise inventory",
    "current_assets": "流动资产合计|流动资产|total current assets|current assets|total_cur_assets",
    "fixed_assets_cost": "固定资产原价|固定资产原值|fixed assets at cost",
    "accumulated_depreciation": "累计折旧|accumulated depreciation",
    "fixed_assets": "固定资产净额|固定资产账面价值|固定资产|固定资产净值|fixed assets net|fixed assets|net fixed assets"
    "|property plant and equipment net|property plant and equipment|property and equipment net",
    "intangible_assets": "无形资产|intangible assets|intangibles|intangible assets net",
    "development_costs": "开发支出|development costs",
    "goodwill": "商誉|goodwill",
    "deferred_expenses": "长期待摊费用|long-term deferred expenses|long-term prepaid expenses",
    "non_current_assets": "非流动资产合计|非流动资产|total non-current assets|non-current assets",
    "total_assets": "资产总计|总资产|total assets|assets total",
    "short_term_borrowings": "短期借款|short-term borrowings|short-term loans|short-term debt|short-term bank loans",
    "notes_payable": "应付票据|notes payable|bills payable",
    "accounts_payable": "应付账款|accounts payable|trade payables|trade creditors|trade and other payables",
    "trade_payables": "应付票据及应付账款|应付票据及账款|notes and accounts payable|trade and bills payables",
    "current_long_term_debt": "一年内到期的非流动负债|一年内到期的长期负债|current portion of long-term debt"
    "|non-current liabilities due within a year|non-current liabilities due within one year",
    "current_liabilities": "流动负债合计|流动负债|total current liabilities|current liabilities"
    "|total_cur_liab|total_current_liab|total_current_liability",
    "long_term_borrowings": "长期借款|long-term borrowings|long-term loans|long-term debt|long-term bank loans",
    "bonds_payable": "应付债券|bonds payable",
    "non_current_liabilities": "非流动负债合计|长期负债合计|非流动负债|total non-current liabilities"
    "|total long-term liabilities|non-current liabilities",
    "total_liabilities": "负债合计|总负债|total liabilities|liabilities total"
    "|total liabilities net minority interest|total_liab|total_liability",
    "paid_in_capital": "实收资本净额|实收资本|股本|实收资本或股本|paid-in capital|share capital|common stock",
    "capital_reserve": "资本公积|资本公积金|capital reserve|share premium|additional paid-in capital",
    "treasury_shares": "库存股|treasury shares|treasury stock",
    "surplus_reserve": "盈余公积|盈余公积金|surplus reserve",
    "retained_earnings": "未分配利润|retained earnings|retained profits|undistributed profit",
    "minority_interests": "少数股东权益|minority interests|minority interest|non-controlling interests",
    "total_equity": "所有者权益合计|所有者权益或股东权益合计|权益合计|净资产合计|净资产|所有者权益|总权益"
    "|total equity gross minority interest|total equity|total shareholders' equity|net assets|equity"
    "|total capital and reserves|total net assets|total_hldr_eqy_inc_min_int|total_owner_equities",
    "liabilities_and_equity": "负债和所有者权益总计|负债和所有者权益或股东权益总计|负债和权益总计"
    "|total liabilities and equity|total equity and liabilities",
    "revenue": "营业收入|营业收入合计|营业总收入|主营业务收入|销售收入|产品销售收入|total revenue|total revenues"
    "|revenue"
    "|revenues|operating revenue|net sales|net revenue|sales revenue|sales|total sales|turnover"
    "|operating revenues|total operating revenue|total operating revenues|net revenues|total net revenue"
    "|total net revenues|total net sales|operate_income|total_operate_income|营业额|主营业务收入净额",
    "cost_of_sales": "营业成本|主营业务成本|销售成本|产品销售成本|cost of sales|cost of goods sold|cost of revenue"
    "|cogs",
    "taxes_and_surcharges": "税金及附加|营业税金及附加|主营业务税金及附加|taxes and surcharges",
    "selling_expenses": "销售费用|营业费用|selling expenses|distribution costs|selling and distribution expenses",
    "administrative_expenses": "管理费用|administrative expenses|general and administrative expenses",
    "research_expenses": "研发费用|research and development expenses|research and development",
    "finance_costs": "财务费用|finance costs|finance expenses|financial expenses|net finance costs",
    "interest_expense": "利息费用|利息支出|interest expense|interest expenses",
    "investment_income": "投资收益|投资净收益|investment income",
    "operating_profit": "营业利润|operating profit|operating income|profit from operations|income from operations",
    "non_operating_income": "营业外收入|non-operating income",
    "non_operating_expenses": "营业外支出|non-operating expenses",
    "total_profit": "利润总额|税前利润|profit before tax|profit before taxation|profit before income tax|total profit"
    "|income before tax|income before taxes|income before income taxes|pretax income|earnings before tax",
    "income_tax": "所得税费用|所得税|income tax|income tax expense|income taxes|taxation|provision for income taxes",
    "net_profit": "净利润|税后利润|net income including noncontrolling interests|net profit|profit for the year"
    "|profit for the period|profit after tax|net income|net profit for the year|net earnings|net profit after tax"
    "|net profit for the period|profit after taxation|n_income|年度利润|年内利润",
    "sales_receipts": "销售商品、提供劳务收到的现金|销售产成品、商品、提供劳务收到的现金|cash from sales"
    "|cash received from customers|receipts from customers",
    "operating_inflows": "经营活动现金流入小计|operating inflows",
    "purchases_paid": "购买商品、接受劳务支付的现金|购买原材料、商品、接受劳务支付的现金|cash paid to suppliers"
    "|cash paid for goods and services",
    "wages_paid": "支付的职工薪酬|支付给职工以及为职工支付的现金|wages paid|cash paid to employees",
    "taxes_paid": "支付的税费|支付的各项税费|taxes paid|income tax paid|income taxes paid",
    "operating_outflows": "经营活动现金流出小计|operating outflows",
    "operating_cash_flow": "经营活动产生的现金流量净额|经营活动现金流量净额|经营活动现金净流量|经营现金流量净额"
    "|net cash from operating activities|cash from operating activities|operating cash flow",
    "investing_inflows": "投资活动现金流入小计|investing inflows",
    "capital_expenditure": "购建固定资产、无形资产和其他长期资产支付的现金"
    "|购建固定资产、无形资产和其他非流动资产支付的现金"
    "|capital expenditure|cash paid for long-term assets|purchase of property plant and equipment"
    "|购建长期资产支付的现金",
    "investing_outflows": "投资活动现金流出小计|investing outflows",
    "investing_cash_flow": "投资活动产生的现金流量净额|投资活动现金流量净额|net cash from investing activities"
    "|cash from investing activities|investing cash flow",
    "borrowings_received": "取得借款收到的现金|借款收到的现金|cash from borrowings|proceeds from borrowings",
    "financing_inflows": "筹资活动现金流入小计|financing inflows",
    "debt_repaid": "偿还借款本金支付的现金|偿还债务支付的现金|loan principal repaid|repayment of borrowings"
    "|repayments of borrowings|repayment of debt|repayment of loans",
    "financing_outflows": "筹资活动现金流出小计|financing outflows",
    "financing_cash_flow": "筹资活动产生的现金流量净额|筹资活动现金流量净额|net cash from financing activities"
    "|cash from financing activities|financing cash flow",
    "exchange_effect": "汇率变动对现金及现金等价物的影响|汇率变动对现金的影响|effect of exchange rates on cash",
    "net_cash_flow": "现金及现金等价物净增加额|现金净增加额|net increase in cash|net change in cash"
    "|net increase in cash and cash equivalents",
    "opening_cash": "期初现金及现金等价物余额|年初现金及现金等价物余额|期初现金余额|cash at the start of the year"
    "|年初现金余额",
    "closing_cash": "期末现金及现金等价物余额|年末现金及现金等价物余额|期末现金余额|cash at the end of the period",
}

# All of these lines that a statement has are added up to give the item.
GATHERED = {
    "short_term_investments": "短期投资|交易性金融资产|以公允价值计量且其变动计入当期损益的金融资产"
    "|short-term investments|marketable securities",
    "other_receivables": "其他应收款|其他应收款合计|应收利息|应收股利|应收出口退税|应收补贴款|other receivables"
    "|other receivables, with interest and dividends",
    "other_current_assets": "其他流动资产|应收款项融资|合同资产|持有待售资产|划分为持有待售的资产|衍生金融资产|待摊费用"
    "|一年内到期的非流动资产|一年内到期的长期债权投资|other current assets|contract assets",
    "long_term_investments": "长期股权投资|长期债券投资|长期债权投资|债权投资|其他债权投资|可供出售金融资产"
    "|持有至到期投资|其他权益工具投资|其他非流动金融资产|其他长期投资|long-term investments"
    "|长期投资",
    "construction_in_progress": "在建工程|工程物资|construction in progress",
    "other_non_current_assets": "其他非流动资产|其他长期资产|长期应收款|投资性房地产|固定资产清理|生产性生物资产"
    "|油气资产"
    "|使用权资产|递延所得税资产|递延税款借项|发放贷款及垫款|发放委托贷款及垫款|other non-current assets"
    "|生物性生物资产"  # so misspelt on the tax bureau's quarterly form
    "|deferred tax assets|right-of-use assets|investment property",
    "customer_advances": "预收款项|预收账款|合同负债|advances from customers|contract liabilities|deferred revenue"
    "|预收款项及合同负债|advances and contract liabilities",
    "wages_payable": "应付职工薪酬|应付工资|应付福利费|wages payable|salaries payable",
    "taxes_payable": "应交税费|应交税金|其他应交款|taxes payable|income tax payable",
    "other_payables": "其他应付款|其他应付款合计|应付利息|应付股利|应付利润|other payables|accrued expenses"
    "|other payables, with interest and dividends",
    "other_current_liabilities": "其他流动负债|交易性金融负债|以公允价值计量且其变动计入当期损益的金融负债|衍生金融负债"
    "|持有待售负债|预提费用|应付短期债券|other current liabilities",
    "other_non_current_liabilities": "其他非流动负债|其他长期负债|长期应付款|专项应付款|租赁负债|长期应付职工薪酬"
    "|预计负债"
    "|预计非流动负债|递延收益|长期递延收益|递延所得税负债|other non-current liabilities|deferred tax liabilities",
    "other_equity": "其他权益工具|其他综合收益|专项储备|一般风险准备|外币报表折算差额|本年利润|other equity"
    "|other reserves|reserves"
    "|其他权益项目",
    "impairment_losses": "资产减值损失|信用减值损失|impairment losses|资产及信用减值损失",
    "other_gains": "其他收益|公允价值变动收益|资产处置收益|汇兑收益|净敞口套期收益|其他业务利润|other operating gains"
    "|other income"
    "|其他经营收益",
    "other_operating_receipts": "收到其他与经营活动有关的现金|收到的税费返还|other operating receipts",
    "other_operating_payments": "支付其他与经营活动有关的现金|other operating payments",
    "investment_receipts": "收回投资收到的现金|收回短期投资、长期债券投资和长期股权投资收到的现金"
    "|取得投资收益收到的现金"
    "|处置固定资产、无形资产和其他长期资产收回的现金净额|处置固定资产、无形资产和其他非流动资产收回的现金净额"
    "|处置子公司及其他营业单位收到的现金净额|收到其他与投资活动有关的现金|cash from investments and disposals"
    "|收回投资、取得收益及处置资产收到的现金",
    "investments_paid": "投资支付的现金|短期投资、长期债券投资和长期股权投资支付的现金|支付其他与投资活动有关的现金"
    "|取得子公司及其他营业单位支付的现金净额|other investing payments"
    "|投资及其他投资活动支付的现金",
    "other_financing_receipts": "吸收投资收到的现金|吸收投资者投资收到的现金|发行债券收到的现金"
    "|收到其他与筹资活动有关的现金|proceeds from issue of shares"
    "|吸收投资及其他筹资活动收到的现金|cash from investors and other financing",
    "other_financing_payments": "偿还借款利息支付的现金|分配利润支付的现金|分配股利、利润或偿付利息支付的现金"
    "|支付其他与筹资活动有关的现金|dividends paid"
    "|偿付利息、分配利润及其他筹资活动支付的现金|interest, dividends and other financing paid",
}

# The parent's and the minority's shares, from which a total that is not printed is made.
SHARES = {
    "parent_equity": "归属于母公司所有者权益合计|归属于母公司所有者权益|归属母公司股东的权益|归属于上市公司股东的净资产"
    "|所有者权益合计(不含少数股东权益)|所有者权益(不含少数股东权益)|归属于母公司所有者权益(或股东权益)合计",
    "parent_profit": "归属于母公司所有者的净利润|归属于母公司股东的净利润|归属于母公司的净利润|归母净利润"
    "|归属于上市公司股东的净利润|净利润(不含少数股东损益)",
    "minority_profit": "少数股东损益|少数股东收益|少数股东本期收益",
}

# Breakdowns and figures that another line already covers, as normalised labels.
_MEMOS = (
    "原材料|在产品|库存商品|周转材料|消费税|营业税|城市维护建设税|资源税|土地增值税|城镇土地使用税房产税车船税印花税"
    "|教育费附加矿产资源补偿费排污费|商品维修费|广告费和业务宣传费|开办费|业务招待费|研究费用|政府补助|坏账损失"
    "|无法收回的长期债券投资损失|无法收回的长期股权投资损失|自然灾害等不可抗力因素造成的损失|税收滞纳金|营业总成本"
    "|利息收入|持续经营净利润|终止经营净利润|归属于母公司所有者的净利润|归属于母公司股东的净利润|少数股东损益"
    "|归属于母公司股东权益合计|归属于母公司所有者权益合计|基本每股收益|稀释每股收益|综合收益总额|毛利|grossprofit"
)
MEMOS = frozenset(_MEMOS.split("|"))
