"""A made-up small enterprise, as amounts and as a filled workbook in the shape of the tax bureau's form."""

from datetime import date
from decimal import Decimal
from io import BytesIO

import xlsxwriter

# Label, item, this year, last year; in thousands of yuan. A heading or a line that feeds no item has None.
ASSETS = [
    ("流动资产：", None, None, None),
    ("货币资金", "cash", 1200, 900),
    ("短期投资", "short_term_investments", 300, 100),
    ("应收票据", "notes_receivable", 200, 100),
    ("应收账款", "accounts_receivable", 1800, 1500),
    ("预付账款", "prepayments", 100, 100),
    ("应收利息", "other_receivables", 10, 0),
    ("其他应收款", "other_receivables", 140, 100),
    ("存货", "inventory", 2000, 1600),
    ("  其中：原材料", None, 800, 700),
    ("        库存商品", None, 1200, 900),
    ("其他流动资产", "other_current_assets", 250, 100),
    ("流动资产合计", "current_assets", 6000, 4500),
    ("非流动资产：", None, None, None),
    ("固定资产原价", "fixed_assets_cost", 5000, 4200),
    ("减：累计折旧", "accumulated_depreciation", 1500, 1200),
    ("固定资产账面价值", "fixed_assets", 3500, 3000),
    ("无形资产", "intangible_assets", 400, 450),
    ("长期待摊费用", "deferred_expenses", 100, 50),
    ("非流动资产合计", "non_current_assets", 4000, 3500),
    ("资产合计", "total_assets", 10000, 8000),
]
CLAIMS = [
    ("流动负债：", None, None, None),
    ("短期借款", "short_term_borrowings", 1500, 1200),
    ("应付票据", "notes_payable", 300, 200),
    ("应付账款", "accounts_payable", 1200, 1000),
    ("预收账款", "customer_advances", 200, 150),
    ("应付职工薪酬", "wages_payable", 100, 80),
    ("应交税费", "taxes_payable", 100, 70),
    ("其他应付款", "other_payables", 600, 550),
    ("流动负债合计", "current_liabilities", 4000, 3250),
    ("非流动负债：", None, None, None),
    ("长期借款", "long_term_borrowings", 1500, 1000),
    ("非流动负债合计", "non_current_liabilities", 1500, 1000),
    ("负债合计", "total_liabilities", 5500, 4250),
    ("", None, None, None),
    ("所有者权益（或股东权益）：", None, None, None),
    ("实收资本（或股本）", "paid_in_capital", 3000, 3000),
    ("资本公积", "capital_reserve", 0, 0),
    ("盈余公积", "surplus_reserve", 300, 225),
    ("未分配利润", "retained_earnings", 1200, 525),
    ("所有者权益（或股东权益）合计", "total_equity", 4500, 3750),
    ("负债和所有者权益（或股东权益）总计", "liabilities_and_equity", 10000, 8000),
]
INCOME = [
    ("一、营业收入", "revenue", 18000, 15000),
    ("减：营业成本", "cost_of_sales", 14400, 12000),
    ("税金及附加", "taxes_and_surcharges", 100, 80),
    ("销售费用", "selling_expenses", 900, 800),
    ("管理费用", "administrative_expenses", 1300, 1150),
    ("  其中：研究费用", None, 300, 200),
    ("财务费用", "finance_costs", 220, 170),
    ("  其中：利息费用（收入以“-”号填列）", "interest_expense", 200, 160),
    ("加：投资收益（损失以“-”号填列）", "investment_income", 20, 0),
    ("二、营业利润（亏损以“-”号填列）", "operating_profit", 1100, 800),
    ("加：营业外收入 ", "non_operating_income", 30, 20),
    ("减：营业外支出 ", "non_operating_expenses", 130, 20),
    ("三、利润总额（亏损总额以“-”号填列）", "total_profit", 1000, 800),
    ("减：所得税费用", "income_tax", 250, 200),
    ("四、净利润（净亏损以“-”号填列）", "net_profit", 750, 600),
]
CASH_FLOW = [
    ("一、经营活动产生的现金流量：", None, None, None),
    ("销售产成品、商品、提供劳务收到的现金", "sales_receipts", 17600, 14800),
    ("收到其他与经营活动有关的现金", "other_operating_receipts", 400, 200),
    ("购买原材料、商品、接受劳务支付的现金 ", "purchases_paid", 14000, 11800),
    ("支付的职工薪酬", "wages_paid", 1900, 1700),
    ("支付的税费", "taxes_paid", 600, 500),
    ("支付其他与经营活动有关的现金", "other_operating_payments", 400, 300),
    ("    经营活动产生的现金流量净额 ", "operating_cash_flow", 1100, 700),
    ("取得投资收益收到的现金", "investment_receipts", 100, 0),
    ("短期投资、长期债券投资和长期股权投资支付的现金", "investments_paid", 280, 0),
    ("购建固定资产、无形资产和其他非流动资产支付的现金", "capital_expenditure", 1220, 640),
    ("    投资活动产生的现金流量净额", "investing_cash_flow", -1400, -640),
    ("取得借款收到的现金", "borrowings_received", 1900, 1300),
    ("偿还借款本金支付的现金", "debt_repaid", 1100, 1000),
    ("偿还借款利息支付的现金", "other_financing_payments", 200, 160),
    ("    筹资活动产生的现金流量净额", "financing_cash_flow", 600, 140),
    ("四、现金净增加额", "net_cash_flow", 300, 200),
    ("加：期初现金余额", "opening_cash", 900, 700),
    ("五、期末现金余额", "closing_cash", 1200, 900),
]


def sample_periods(year=2025):
    """The amounts in yuan that `tax_workbook(year)` holds, by end date."""
    periods = {date(year, 12, 31): {}, date(year - 1, 12, 31): {}}
    for _label, key, *figures in ASSETS + CLAIMS + INCOME + CASH_FLOW:
        for amounts, figure in zip(periods.values(), figures, strict=True):
            if key:
                amounts[key] = amounts.get(key, 0) + Decimal(figure * 1000)
    return periods


def tax_sheets(start="2025-01-01", end="2025-12-31", unit="单位：元", flows=("本年累计金额", "上年金额"), scale=1000):
    """Each sheet's rows by its name. A scale of 0 gives the unfilled form."""

    def top(title, form):
        return [
            ["", f"{title}（适用执行小企业会计准则的企业）"],
            ["", "", "", "", f"会小企{form}表   {unit}"],
            ["", "纳税人识别号", "", "纳税人名称", "虚构示例有限公司"],
            ["", "所属期起", start, "所属期止", end],
        ]

    def cells(lines, first):
        for number, (label, _key, now, before) in enumerate(lines, first):
            yield [label, "", "", ""] if now is None else [label, number, now * scale, before * scale]

    def flow_sheet(title, form, lines):
        return [*top(title, form), ["", "项目", "行次", *flows], *(["", *row] for row in cells(lines, 1))]

    columns = ["行次", "期末余额", "年初余额"]
    return {
        "资产负债表": [
            *top("资产负债表", "01"),
            ["", "资产", *columns, "负债和所有者权益", *columns],
            *(["", *left, *right] for left, right in zip(cells(ASSETS, 0), cells(CLAIMS, 30), strict=True)),
        ],
        "利润表_年": flow_sheet("利润表_年", "02", INCOME),
        "现金流量表_年": flow_sheet("现金流量表_年", "03", CASH_FLOW),
    }


def workbook(sheets):
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def tax_workbook(year=2025, **changes):
    """The bytes of a filled, balanced annual .xlsx. `changes` are those of `tax_sheets`."""
    return workbook(tax_sheets(**{"start": f"{year}-01-01", "end": f"{year}-12-31", **changes}))
