import contextlib
import datetime
import io
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.files.tables import cell_name, parse_number, read_tables
from scoring.methods.wording import Refusal

ROWS = [["项目", "金额"], ["存货", "1.5"], ["0012", None]]
CSV = "项目,金额\n存货,1.5\n0012\n"


def workbook(cells):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd", "in_memory": True}) as book:
        book.add_worksheet("空")
        sheet = book.add_worksheet("表")
        for name, value in cells.items():
            sheet.write(name, value)
    return buffer.getvalue()


def edited(content, old, new):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


def refusal(content):
    with pytest.raises(Refusal) as caught:
        read_tables(content)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gb18030", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_encoding_gives_the_same_rows(encoding):
    assert read_tables(CSV.encode(encoding))[0].rows == ROWS


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", "\t"),
        CSV.replace("\n", "\r"),
        CSV.replace("\n", "\r\n") + ",\r\n\r\n",
        "项目;金额\n存货;1,5\n0012;\n",
        "sep=|\n项目|金额\n存货|1.5\n0012\n",
        '项目 , "金额"\n\u3000存货,1.5\n="0012",\n',
        "项目,金额\n\t存货,1.5\t\n\t0012,\n",
        "<html><table><tr><th>项目<th>金额<tr><td><b>存货</b>&nbsp;<td>1.5<tr><td colspan=2>0012</table>",
    ],
)
def test_text_as_people_save_it_gives_the_same_rows(text):
    assert read_tables(text.encode())[0].rows == ROWS


def test_one_decimal_comma_settles_the_files_other_numbers():
    assert read_tables(b"a;1.234;1,234;1.000,5")[0].rows == [["a", "1234", "1.234", "1000.5"]]


def test_a_comma_that_could_be_either_mark_is_refused():
    assert "B2" in refusal(b"a;b\nc;1,234")


def test_a_workbook_keeps_its_positions_and_types():
    (sheet,) = read_tables(workbook({"B2": " 存货 ", "C2": 3, "B3": datetime.date(2025, 12, 31)}))
    assert sheet.name == "表"
    assert sheet.rows == [[None] * 3, [None, "存货", 3.0], [None, datetime.date(2025, 12, 31), None]]


def test_merged_html_cells_keep_later_cells_in_place():
    html = b"<table><tr><td rowspan=2>a<td colspan=2>b<td>c<tr><td>d</table>"
    assert read_tables(html)[0].rows == [["a", "b", None, "c"], [None, "d", None, None]]


def test_excel_2003_xml_keeps_its_positions():
    (sheet,) = read_tables(
        b'<?xml version="1.0"?><Workbook><Worksheet ss:Name="S"><Table><Row ss:Index="2"><Cell/><Cell ss:Index="3">'
        b'<Data ss:Type="DateTime">2025-12-31T00:00:00.000</Data></Cell></Row></Table></Worksheet></Workbook>'
    )
    assert (sheet.name, sheet.rows) == ("S", [[None] * 3, [None, None, datetime.date(2025, 12, 31)]])


FAULTY = {
    "empty": lambda: b" \n,,\n",
    "PDF": lambda: b"%PDF-1.7",
    "PNG": lambda: b"\x89PNG\r\n",
    "not a workbook": lambda: bytes(range(256)),
    "is encrypted": lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
    "cut short": lambda: workbook({"A1": 1})[:-200],
    "damaged": lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100),
    "Row 2 has a quotation mark": lambda: b'a,b\n"c,d\ne,f',
    "50 MB": lambda: bytes(50 * 1024**2 + 1),
    "1,000,000": lambda: b"1\n" * 1_000_002,
    "20,000,000 cells": lambda: b"a" + b"," * 5000 + b"\n1,2" * 5000,
}


@pytest.mark.parametrize("cause", FAULTY)
def test_a_refusal_names_its_cause(cause):
    assert cause in refusal(FAULTY[cause]())


def test_a_huge_range_is_refused_whether_claimed_or_real():
    claimed = edited(workbook({"A1": 1, "B2": 1}), b"A1:B2", b"A1:XFD1048576")
    hidden = edited(workbook({"A1": 1, "XFD1048576": 1}), b"A1:XFD1048576", b"A1")
    assert "used range" in refusal(claimed)
    assert "used range" in refusal(hidden)
    assert "stray cells" in refusal(workbook({"A1": 1, "S1000000": 1}))
    assert "more rows" in refusal(workbook({"A1": 1, "A1048576": 1}))


def test_a_workbook_that_unpacks_huge_is_refused(monkeypatch):
    monkeypatch.setattr("scoring.files.tables.workbooks.MAX_UNPACKED_BYTES", 1000)
    assert "unpacks" in refusal(workbook({"A1": 1}))


def test_cells_are_named_as_in_excel():
    assert [cell_name(2, column) for column in (1, 25, 26, 701, 702)] == ["B3", "Z3", "AA3", "ZZ3", "AAA3"]


@pytest.mark.parametrize(
    ("cell", "number"),
    {
        None: None,
        "--": None,
        "—": None,
        2.5: 2.5,
        "１，２３４．５": 1234.5,
        "(1,234.50)": -1234.5,
        "（12）": -12,
        "−3": -3,
        "12-": -12,
        "7.1%": 0.071,
        "1 234 567": 1234567,
        "￥-1,000": -1000,
        "1.2E+3": 1200,
    }.items(),
)
def test_numbers_are_read_as_people_write_them(cell, number):
    assert parse_number(cell) == number


@pytest.mark.parametrize(
    "cell", ["abc", "1,5", "0,125", "1.234,5", "1_0", "nan", "inf", "1e999", "(-1)", "12²", datetime.date(2025, 1, 3)]
)
def test_text_and_ambiguous_forms_are_not_numbers(cell):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(cell)


PIECES = [*'1a,;\t"\n\r.=项\x00', "sep=", "<table>", "</table>", "<tr>", "<td>", "<td rowspan=3>", "<![", "<!", ">"]


@given(st.binary() | st.lists(st.sampled_from(PIECES)).map(lambda pieces: "".join(pieces).encode()))
@settings(max_examples=500)
def test_any_bytes_give_rectangles_or_a_refusal(content):
    with contextlib.suppress(Refusal):
        assert all(len(set(map(len, sheet.rows))) == 1 for sheet in read_tables(content))


@given(st.integers(0, 5000), st.binary(min_size=1, max_size=8))
@settings(max_examples=25)
def test_a_damaged_workbook_gives_its_cells_or_a_refusal(place, damage):
    content = workbook({"A1": 1})
    with contextlib.suppress(Refusal):
        assert read_tables(content[:place] + damage + content[place + len(damage) :])[0].rows == [[1.0]]
