import json
from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.files.statements import IGNORE, normalise_label, read_statements
from scoring.files.statements.labels import Matcher
from scoring.files.statements.vocabulary import GATHERED, SYNONYMS
from scoring.methods.financials.statement_items import ITEMS
from scoring.methods.wording import Refusal
from tests.files.statement_samples import sample_periods, tax_sheets, tax_workbook, workbook

NOW, BEFORE = date(2025, 12, 31), date(2024, 12, 31)
BODY = "存货,30,20\n资产总计,100,80\n负债合计,60,50\n所有者权益合计,40,30\n"
INCOME = "营业收入,100,80\n净利润,10,8\n"


def read(text, **options):
    return read_statements(text.encode(), **options)


def item(reading, key):
    return {day.isoformat(): amounts[key] for day, amounts in reading.periods.items() if key in amounts}


def test_the_annual_tax_form_gives_every_amount_and_leaves_nothing_open():
    reading = read_statements(tax_workbook())
    assert reading.periods == sample_periods()
    assert not reading.failed_checks
    assert [(each.statements, each.periods, each.unit, each.unmatched, each.notes) for each in reading.sheets] == [
        ([kind], [NOW, BEFORE], 1, [], []) for kind in ("balance", "income", "cash_flow")
    ]
    loans = next(line for line in reading.sheets[0].lines if line.label == "短期借款")
    assert (loans.cell, loans.item, loans.used) == ("F7", "short_term_borrowings", True)
    assert loans.amounts == {NOW: 1_500_000, BEFORE: 1_200_000}


def test_the_quarterly_tax_form_gives_year_to_date_flows():
    reading = read_statements(tax_workbook(start="2025-07-01", end="2025-09-30", flows=("本期金额", "本年累计金额")))
    assert item(reading, "revenue") == {"2025-09-30": 15_000_000}
    assert item(reading, "total_assets") == {"2025-09-30": 10_000_000, "2024-12-31": 8_000_000}


def test_an_unfilled_sheet_is_left_out_and_not_read_as_zeros():
    reading = read_statements(workbook(tax_sheets() | {"现金流量表_年": tax_sheets(scale=0)["现金流量表_年"]}))
    assert item(reading, "operating_cash_flow") == {}
    assert "unfilled" in str(reading.sheets[2].notes[0])


def test_statements_stacked_on_one_sheet_are_all_read():
    rows = [row for sheet in tax_sheets().values() for row in sheet]
    assert read_statements(workbook({"报表": rows})).periods == sample_periods()


@pytest.mark.parametrize(
    "text",
    [
        "2025年12月31日,,单位：万元\n项目,期末数,年初数\n" + BODY,
        "编制单位：万元商贸,2025年12期,金额单位：人民币万元\n资 产,期末余额,上年年末余额\n" + BODY,
        "2025年度,单位:万元\n项目,年初余额,期末余额\n存　货,20,30\n资 产 总 计,80,100\n",
        "报表日期 2025-12-31,打印日期 2026-01-31\n项目（万元）,期末余额,期初余额\n" + BODY,
        "单位：万元\n项目,2025,2024\n" + BODY + "某项,2019,2003\n其他某项,2000,\n",
        "单位：万元\n,2025年,2024年\n,金额,金额\n" + BODY,
        "项目,2025.12.31,2025.1.1\n" + BODY + "注：单位为万元\n",
        "报表日期,20251231,20241231,19700101\n单位,万元,万元,万元\n存货,30,20,5\n资产总计,100,80,5\n",
        ",2025年年报,2024年年报\n公告日期,2026-03-31,2025-03-31\n存货(万元),30,20\n资产总计(万元),100,80\n商誉(万元),--,--",
        "单位：万元\n公告日期,报告期,存货,资产总计,负债合计\n2026-03-31,2025-12-31,30,100,60\n2025-03-31,2024-12-31,20,80,50",
        "科目\\时间,2025-12-31,2024-12-31\n*资产合计,0.02亿,0.01亿\n存货,30万,200000\n资产合计,100万,80万\n",
        "單位：人民幣萬元\n項目,附注,2025年12月31日,2024年12月31日\n存貨,五、1,30,20\n資產總計,,100,80\n",
        'RMB\'000\n,"Dec 31, 2025",31/12/2024\nInventories,300,200\nTOTAL ASSETS,"1,000",800\n',
        "单位：万元\n指标,2025.12.31/2025年度,2024年度/2024年12月31日\n" + BODY,
        "单位：万元\n报告日,存货净额,资产总计,币种\n20251231,30,100,CNY\n20241231,20,80,CNY",
        "年度,科目,金额(万元)\n2025,存货,30\n2025,资产总计,100\n2024,存货,20\n2024,资产总计,80",
        "<table><tr><td>报告期：2025年12月 单位：万元</table><table><tr><th>项目<th>期末数<th>年初数"
        "<tr><td>存货<td>30<td>20<tr><td>资产总计<td>100<td>80</table>",
    ],
)
def test_each_layout_gives_the_same_amounts(text):
    reading = read(text)
    assert item(reading, "total_assets") == {"2025-12-31": 1_000_000, "2024-12-31": 800_000}
    assert item(reading, "inventory") == {"2025-12-31": 300_000, "2024-12-31": 200_000}


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        ("2025年1-6月\n项目,本期金额,上期金额", {"2025-06-30": 100, "2024-06-30": 80}),
        ("2025年第三季度\n项目,本年累计金额,上年金额", {"2025-09-30": 100, "2024-12-31": 80}),
        ("2025年5月\n项目,本月数,本年累计数", {"2025-05-31": 80}),
        ("项目,2025年7-9月,2025年1-9月", {"2025-09-30": 80}),
        ("项目,2025年1-6月,2024年", {"2025-06-30": 100, "2024-12-31": 80}),
        ("项目,2025Q1,2024年中报", {"2025-03-31": 100, "2024-06-30": 80}),
        ("Six months ended 30 June\nItem,2025,2024", {"2025-06-30": 100, "2024-06-30": 80}),
        (",2025年,2024年\n,1-6月,12月31日", {"2025-06-30": 100, "2024-12-31": 80}),
        ("2025年6月30日\n项目,2025年,2024年", {"2025-06-30": 100}),
    ],
)
def test_flows_are_year_to_date(top, expected):
    assert item(read(f"单位：元\n{top}\n{INCOME}"), "revenue") == expected


def test_breakdowns_are_not_counted_twice():
    amounts = read(
        "项目(元),2025年\n应收票据及应收账款,50\n其中：应收票据,20\n应收账款,30\n其他应收款,9\n其中：应收利息,2\n应收股利,3\n"
        "流动资产合计,59\n一、营业总收入,101\n其中：营业收入,100\n利息支出,1\n管理费用,20\n其中：研发费用,5\n"
        "财务费用,4\n其中：利息费用,6\n净利润,7\n现金流量表\n经营活动产生的现金流量净额,3\n补充资料\n存货,-8\n"
    ).periods[NOW]
    assert [amounts[key] for key in ("trade_receivables", "other_receivables", "revenue")] == [50, 9, 100]
    assert amounts["interest_expense"] == 6
    assert not {"research_expenses", "inventory"} & amounts.keys()


def test_english_expenses_in_brackets_are_costs_and_a_loss_stays_a_loss():
    reading = read("In yuan\n,FY2025\nRevenue,100\nLess: Cost of sales,(90)\nFinance costs,(15)\nNet profit/(loss),(5)")
    assert reading.periods == {NOW: {"revenue": 100, "cost_of_sales": 90, "finance_costs": 15, "net_profit": -5}}


def test_minority_interests_outside_equity_are_brought_in():
    reading = read("单位：元,2005年\n资产总计,100\n负债合计,60\n少数股东权益,10\n股东权益合计,30\n")
    assert item(reading, "total_equity") == {"2005-12-31": 40}


def test_of_two_statements_for_one_date_the_first_holds_and_the_user_is_told():
    top = "单位：元\n项目,2025年,2024年\n"
    reading = read(top + BODY + top + BODY.replace("100,80", "90,70") + "商誉,5,5\n")
    assert item(reading, "total_assets")["2025-12-31"] == 100 and item(reading, "goodwill") == {}
    assert "The first is used" in str(reading.sheets[0].notes[0])


def test_the_unit_and_period_are_asked_for_and_never_guessed():
    text = "项目,期末余额,年初余额\n" + BODY
    reading = read(text)
    assert (reading.needs_unit, reading.needs_period, reading.periods) == (True, True, {})
    assert reading.sheets[0].lines[0].written == {"期末余额": 30, "年初余额": 20}
    assert read("填报日期：2026-01-31\n" + text, unit="元").needs_period
    assert read("所属期起,2025-01-01,所属期止,\n" + text, unit="元").needs_period
    assert item(read(text, unit="千元", period_end=NOW), "inventory") == {"2025-12-31": 30_000, "2024-12-31": 20_000}


def test_what_the_file_states_outranks_what_is_given():
    reading = read("2025年度 单位：元\n项目,期末余额,年初余额\n" + BODY, unit=10_000, period_end=date(2020, 12, 31))
    assert item(reading, "inventory") == {"2025-12-31": 30, "2024-12-31": 20}
    assert len(reading.sheets[0].notes) == 2


def test_a_correction_matches_or_ignores_a_line():
    text = "单位：元\n项目,2025年,2024年\n1、库存现金,1,1\n银行 存款,8,7\n" + BODY
    unmatched = read(text).sheets[0].unmatched
    assert [(line.key, line.cell) for line in unmatched] == [("库存现金", "A3"), ("银行存款", "A4")]
    reading = read(text, corrections={"库存现金": "cash", "银行存款": "cash", "存货": IGNORE})
    assert item(reading, "cash") == {"2025-12-31": 9, "2024-12-31": 8}
    assert item(reading, "inventory") == {} and not reading.sheets[0].unmatched


@pytest.mark.parametrize(("assets", "blocked"), [("100.02", False), ("100.04", True)])
def test_the_balance_is_checked_at_the_files_precision(assets, blocked):
    reading = read(f"单位：万元\n项目,2025年\n资产总计,{assets}\n负债合计,60.01\n所有者权益合计,40\n")
    assert reading.steps == {NOW: 100}
    assert [check.blocking for check in reading.failed_checks.get(NOW, [])] == [True] * blocked


def test_six_significant_digits_are_allowed_for():
    lines = "存货,12345600\n商誉,123456\n资产总计,2502640000\n负债合计,800234000\n所有者权益合计,1702410000"
    assert not any(check.blocking for check in read("单位：元\n项目,2025年\n" + lines).failed_checks[NOW])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (tax_workbook(scale=0, start="", end=""), "unfilled"),
        ("姓名,年龄\n张三,30\n", "not a financial statement"),
        ("科目,期末余额\n存货,5\n应收账款,6\n短期借款,7\n", "not a financial statement"),
        ("期末数,负债,期末数,资产\n60,负债合计,100,资产总计\n9,短期借款,30,存货\n", "left of their labels"),
        ("项目,甲,乙\n" + BODY, "No column heading"),
        ("2025年5月 单位：元\n项目,本月数,上月数\n" + INCOME, "year-to-date"),
        ("单位：元\n项目,2025年,2024年\n" + BODY.replace("100", "#REF!"), "B4.*#REF!"),
        ("单位：万美元\n项目,2025年,2024年\n" + BODY, "foreign currency"),
        ("Year ended 31 March 2025 (in yuan)\nItem,2025,2024\n" + INCOME, "31 December"),
        (tax_workbook(start="2024-07-01", end="2025-06-30"), "31 December"),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_a_file_that_cannot_be_used_is_refused_by_cause(content, words):
    with pytest.raises(Refusal, match=words):
        read_statements(content if isinstance(content, bytes) else content.encode())


def test_every_known_label_leads_to_its_own_item():
    assert sorted([*SYNONYMS, *GATHERED]) == sorted(ITEMS)
    for key, labels in (SYNONYMS | GATHERED).items():
        for label in labels.split("|"):
            assert Matcher({}).item(label) == key, label
            assert normalise_label(normalise_label(label)) == normalise_label(label)


def test_the_command_prints_yuan_and_names_the_option_that_it_needs(tmp_path):
    path, out = tmp_path / "balance.csv", StringIO()
    path.write_bytes(("项目,期末数,年初数\n" + BODY).encode("gbk"))
    with pytest.raises(SystemExit):
        call_command("read_statement", str(path), "--json", "--unit", "万元", stdout=out)
    call_command("read_statement", str(path), "--json", "--unit", "万元", "--period-end", "2025-12-31", stdout=out)
    call_command("read_statement", str(path), "--unit", "1", "--period-end", "2025-12-31", stdout=out)
    refused, accepted, *table = out.getvalue().splitlines()
    assert "--period-end" in json.loads(refused)["error"]
    assert json.loads(accepted)["periods"]["2024-12-31"]["total_equity"] == 300_000
    assert ["Total", "assets", "100.00", "80.00"] in [line.split() for line in table]


WORDS = (
    "|||项目|期末余额|年初余额|本期金额|2025|2024年|2025-06-31|2025-13|1970-01-01|2025年7-9月|13月31日|单位|万元|单位：元|存货"
    "|资产总计|负债合计|营业收入|净利润|其中：利息费用|现金流量表|0|1.5|(3)|--|9e15|1e-300|2亿|x"
)
CELLS = st.sampled_from(WORDS.split("|")) | st.text(max_size=4)
SOUND = [line.split(",") for line in ("单位：万元,,\n项目,2025年,2024年\n" + BODY + INCOME).splitlines()]


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 2), CELLS), max_size=10), st.booleans())
def test_any_table_gives_a_reading_or_a_refusal(changes, turned):
    rows = [list(row) for row in SOUND]
    for row, column, cell in changes:
        rows[row][column] = cell
    try:
        reading = read("\n".join(map(",".join, zip(*rows, strict=True) if turned else rows)))
    except Refusal as refusal:
        assert str(refusal)
    else:
        assert reading.periods or reading.needs_unit or reading.needs_period
        assert all(isinstance(each, Decimal) for amounts in reading.periods.values() for each in amounts.values())
