import datetime
import io

import numpy as np
import pytest
import xlsxwriter

from scoring.files.cases import read_answers, read_case
from scoring.files.history import read_history
from scoring.files.leaf_table import read_leaf_table
from scoring.methods.rating import rate, rate_many
from scoring.methods.wording import Refusal
from tests.histories import system_document

SYSTEM = read_case(system_document()).system


def read(text, system=SYSTEM):
    return read_history(text.encode(), system)


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def test_names_percentages_and_worded_outcomes_are_read_under_a_title():
    text = "违约历史\n\n企业名称,Interest Cover,debt 资产负债率,是否违约\n"
    text += "甲,3,45%,是\n\n乙,--,0.5,否\n丙,(2),,Yes\n丁,1,1,0\n"
    history = read_history(text.encode("gb18030"), SYSTEM)
    np.testing.assert_equal(history.case.answers["cover"].value, [3, np.nan, -2, 1])
    np.testing.assert_equal(history.case.answers["debt"].value, [0.45, 0.5, np.nan, 1])
    assert history.defaulted.tolist() == [True, False, True, False]
    assert "growth, noise, board" in str(history.warnings[0])


def test_a_workbook_is_read_past_its_sheet_of_notes():
    rows = [["date", "cover", "debt", "defaulted"], [datetime.date(2023, 5, 1), 0, 0.5, True], [None, 0, 0, 0]]
    history = read_history(workbook(Notes=[["cover", "times"], ["debt", "share"]], Data=rows), SYSTEM)
    assert (history.defaulted.tolist(), history.periods) == ([True, False], ["2023Q2", ""])


def test_rows_on_two_sheets_are_refused():
    rows = [["cover", "debt", "defaulted"], [1, 1, 1], [2, 2, 0]]
    with pytest.raises(Refusal, match="North, South"):
        read_history(workbook(North=rows, South=rows), SYSTEM)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cover,defaulted\n1,0\n2,no", "“defaulted” has one outcome only: no row"),
        ("cover,违约\n1,1\n2,是", "“违约” has one outcome only: every row"),
        ("cover,colour,defaulted\n1,2,0", "B1: the column “colour” is unknown"),
        ("cover,,defaulted\n1,2,0", "B1: this column has values but no heading"),
        ("cover,利息保障倍数,defaulted\n1,2,0", "B1: .* the same thing as the one at A1"),
        ("cover,debt\n1,2", "needs a column “defaulted”"),
        ("a,b\n1,2", "No row of headings"),
        ("cover,defaulted", "no rows"),
        ("cover,defaulted\n1,0\n\nhigh,2", "(?s)A4, column “cover”: “high” is not a number.*B4.*not “2”"),
        ("cover,defaulted\ninf,0\n1,1", "“inf” is not a number"),
        ("cover,defaulted\n1_0,0\n1,1", "“1_0” is not a number"),
        ("cover,defaulted\n1,\n1,1", "B2, column “defaulted”: write 1 or 0"),
        ("board,defaulted\n120,0\n1,1", "A2, column “board”: 120 is outside the scale from 0 to 100"),
        ("cover,date,defaulted\n1,01/02/2024,0\n1,,1", "B2, column “date”: write the date"),
        ("cover,defaulted\n" + "1,0\n" * 1500 + "x,1", "A1502"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named(text, words):
    with pytest.raises(Refusal, match=words):
        read(text)


def test_a_name_that_two_leaves_share_is_refused():
    document = system_document()
    document["tree"]["children"][1]["children"][0]["name"] = "增长率"
    with pytest.raises(Refusal, match="several indicators are called “增长率”"):
        read("增长率,defaulted\n1,0", read_case(document).system)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("2023-12-31", "2024年1月5日", ["2023", "2024"]),
        ("2024/3/31 0:00", "20241001", ["2024Q1", "2024Q4"]),
        ("2024 h1", "2023", ["2024H1", "2023"]),
    ],
)
def test_dates_are_grouped_into_periods(first, second, expected):
    assert read(f"cover,period,defaulted\n1,{first},0\n1,{second},1").periods == expected


def test_percentages_without_their_sign_are_warned_of():
    assert "Check the unit: 45% is" in str(read("debt,defaulted\n45,0\n80,1").warnings[0])


@pytest.mark.parametrize(
    ("method", "score", "answer"),
    [("weighted", 65, {"scores": [65]}), ("fuzzy", 60, {"votes": [0, 1, 2, 0]}), ("grey", 2.5, {"scores": [2.5]})],
)
def test_a_table_without_outcomes_rates_as_the_same_case_file_does(method, score, answer):
    system = read_case(system_document(method)).system
    table = read_leaf_table(f"id,cover,board\n007,3,{score}\n008,3,".encode(), system)
    cases = [read_answers(system, {"cover": {"value": 3}, "board": each}) for each in (answer, {})]
    assert rate_many(table.case).score == pytest.approx([rate(case).score for case in cases])
    assert (table.others["id"].cells, table.rows, table.faults) == (["007", "008"], [1, 2], [])
