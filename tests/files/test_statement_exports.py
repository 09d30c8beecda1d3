"""Made-up statements with the quirks of annual reports, accounting software and data sites."""

import pytest

from scoring.methods.wording import Refusal
from tests.files.test_statements import item, read

LINES = {"存货": 30, "流动资产合计": 55, "资产总计": 100, "负债合计": 60, "所有者权益合计": 40}
YUAN = "单位：元\n"
DATED = "2025年12月31日 单位：元\n"


def lines(row):
    """`now` and `before` are the amounts to read; `other` is a decoy."""
    return "".join(
        row.format(label=label, now=amount, before=2 * amount, other=3 * amount) + "\n"
        for label, amount in LINES.items()
    )


def records(heading, *rows):
    cells = [",".join(LINES), *(",".join(str(times * each) for each in LINES.values()) for times in (1, 2))]
    return YUAN + "".join(f"{start},{end}\n" for start, end in zip([heading, *rows], cells, strict=True))


PLAIN = lines("{label},{now},{before}")
PAIRED = lines("{label},{other},{now},{other},{before}")
LAYOUTS = {
    "columns of sections and units": "section,item,2025,2024,unit\n" + lines("流动资产,{label},{now},{before},元"),
    "parent under the date": YUAN + "项目,2025年末,,2024年末,\n,母公司,合并,母公司,合并\n" + PAIRED,
    "parent over the date": DATED
    + "项目,本公司,,本集团,\n,期末数,年初数,期末数,年初数\n"
    + lines("{label},{other},{other},{now},{before}"),
    "parent in the heading": DATED + "项目,母公司期末数,合并期末数,年初数(母公司),年初数(合并)\n" + PAIRED,
    "parent's statement first": f"母公司资产负债表\n{YUAN}项目,2025,2024\n{lines('{label},{other},{other}')}"
    f"合并资产负债表\n项目,2025,2024\n{PLAIN}",
    "restated": YUAN + "项目,2025年末,2024年末,\n,,调整前,调整后\n" + lines("{label},{now},{other},{before}"),
    "1 January beside 31 December": YUAN
    + "项目,2025-12-31,2025-01-01,2024-12-31\n"
    + lines("{label},{now},{other},{before}"),
    "shares under the date": YUAN + "项目,2025年,,2024年,\n,占比,金额,%,金额\n" + PAIRED,
    "growth in brackets": YUAN + "项目,2025年(同比),2025年,2024年(%),2024年\n" + PAIRED,
    "each year over its own columns": YUAN
    + "项目,2024年12月,,2025年12月,\n,本月数,本年累计数,本月数,本年累计数\n"
    + lines("{label},{other},{before},{other},{now}"),
    "one quarter beside the year": DATED
    + "项目,本期金额(10-12月),年初至报告期期末金额(1-12月),上期金额(10-12月),上年年初至报告期期末金额\n"
    + PAIRED,
    "rates in the first line": YUAN + "项目,2025年,2024年\n毛利率,5%,6.5%\n存货 Growth,1,1\n" + PLAIN,
    "capital in the title": YUAN + "注册资本 500 万元\n项目,2025年,2024年\n" + PLAIN,
    "merged headings": DATED + "项目,期末余额,,年初余额,\n" + lines("{label},,{now},,{before}"),
    "bilingual": DATED + "项目,期末余额 Closing,年初余额 Opening\n" + lines("{label} In English,{now},{before}"),
    "account codes": YUAN + "项目,25-12-31,24-12-31\n" + lines("1001{label},{now},{before}"),
    "unit after the label": "科目\\时间,FY25,FY24\n" + lines("{label} 元,{now},{before}"),
    "date in words": "二〇二五年十二月三十一日,单 位：元至角分\n项目,期末数,年初数\n" + PLAIN,
    "dates that lost their format": YUAN + "项目,46022,45657\n" + PLAIN,
    "start after end": records("报表期截止日,报表期起始日", "20251231,20250101", "20241231,20240101"),
    "announced later": records("ts_code,end_date,ann_date", "1.SZ,20251231,20260430", "1.SZ,20241231,20250331"),
    "renamed": records("公司名称,报告期", "新名,2025-12-31", "旧名,2024-12-31"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_the_groups_own_amounts_are_read(layout):
    reading = read(LAYOUTS[layout])
    assert item(reading, "inventory") == {"2025-12-31": 30, "2024-12-31": 60}
    assert item(reading, "current_assets") == {"2025-12-31": 55, "2024-12-31": 110}


@pytest.mark.parametrize(
    "text", [records("年份,季度", "2025,3", "2025,2"), records("年份,类型", "2025,三季报", "2025,中报")]
)
def test_a_year_takes_the_quarter_beside_it(text):
    assert item(read(text), "inventory") == {"2025-09-30": 30, "2025-06-30": 60}


@pytest.mark.parametrize(
    "rows",
    [
        "净利润(不含少数股东损益),7\n净利润(含少数股东损益),10",
        "净利润(扣非),7\n净利润(%),3\n净利润,10",
        "利润总额,12\n归属于母公司所有者的净利润,7\n少数股东损益,3",
        "利润总额,12\n减：所得税,2\n减：少数股东损益,3\n净利润,7",
        "利润总额,12\n减：所得税,2\n净利润,10\n少数股东损益,3",
        "Net Income,7\nNet Income Including Noncontrolling Interests,10",
    ],
)
def test_net_profit_includes_the_minoritys_share(rows):
    assert item(read(f"{YUAN}项目,2025年\n营业收入,90\n{rows}"), "net_profit") == {"2025-12-31": 10}


@pytest.mark.parametrize(
    ("rows", "equity"),
    [
        ("股东权益合计(不含少数股东权益),35\n股东权益合计(含少数股东权益),40", [40]),
        ("归属于母公司股东权益合计,35\n少数股东权益,5", [40]),
        ("归属于母公司股东权益合计,40", [40]),
        ("归属于母公司股东权益合计,35", []),
    ],
)
def test_the_parents_share_alone_is_not_taken_for_equity(rows, equity):
    reading = read(f"{YUAN}项目,2025年\n资产总计,100\n负债合计,60\n{rows}")
    assert list(item(reading, "total_equity").values()) == equity


@pytest.mark.parametrize(
    "text",
    [
        records("公司名称,报告期", "甲,2025-12-31", "乙,2025-12-31"),
        records("股票代码,报告期", "600001,2025-12-31", "600002,2024-12-31"),
        YUAN + "企业名称,年度,科目,金额\n" + lines("甲,2025,{label},{now}") + lines("乙,2025,{label},{other}"),
    ],
)
def test_a_table_of_several_enterprises_is_refused(text):
    with pytest.raises(Refusal, match="several enterprises"):
        read(text)
