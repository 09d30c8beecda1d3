import contextlib
import datetime
import json

import numpy as np
import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.files.matrices import matrix_from_sheet, parse_judgement, read_matrix
from scoring.files.tables import Sheet
from scoring.methods.wording import Refusal

CLEAN = ",甲,乙,丙\n甲,1,3,1/2\n乙,1/3,1,1/7\n丙,2,7,1\n"
BARE = "1,3,1/2\n1/3,1,1/7\n2,7,1\n"
UPPER = [3, 1 / 2, 1 / 7]


def faults(text):
    with pytest.raises(Refusal) as caught:
        read_matrix(text.encode())
    return str(caught.value).splitlines()


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "判断矩阵\n日期,2025-03-01\n专家,1\n\nA" + CLEAN + "\nCR,0.002\n日期,2025-03-01\n说明：无\n",
        "\n".join(",," + line + "\n" for line in CLEAN.splitlines()),
        ",甲,乙,丙\n甲,,3,1/2\n乙,,,1/7\n丙\n",
        ",甲,乙,丙\n甲,—\n乙,0.33,—\n丙,2,7,—\n",
        ",甲,乙,丙,权重\n甲,1,3,0.5,0.29\n乙,0.333,1,0.14,0.1\n丙,2,7,1,0.61\n合计,3.33,11,1.64,1\n",
        ",丙,甲,乙\n甲,1/2,1,3\n乙,1/7,1/3,1\n丙,1,2,7\n",
        ",C1,C2,C3\n甲,1,3,1/2\n乙,,1,1/7\n丙,,,1\n",
        ",甲,乙,丙\n甲,/,3,1/2\n乙,/,/,1/7\n丙,/,/,/\n",
        ",甲,乙,丙\n甲,1,3,45659\n乙,45660,1,45664\n丙,2,7,1\n",
        "甲,乙,丙\n" + BARE,
        CLEAN.partition("\n")[2],
        ";甲;乙;丙\n甲;1;3;0,5\n乙;0,33;1;0,14\n丙;2;7;1\n",
        ",甲,乙,丙\n甲,1,3,1月2日\n乙,3-Jan,1,2025/1/7\n丙,2,7,1\n",
    ],
)
def test_a_matrix_as_people_lay_it_out_gives_the_clean_result(text):
    file = read_matrix(text.encode())
    assert file.labels == ["甲", "乙", "丙"]
    assert file.judgement.low == pytest.approx(UPPER)
    assert file.judgement.high == pytest.approx(UPPER)


@pytest.mark.parametrize(
    "text",
    [BARE, "标题\n" + BARE, "1,3,1/2\n,1,1/7\n,,1", "1\n1/3,1\n2,7,1", ",1,2,3\n1,1,3,1/2\n2,,1,1/7\n3,,,1"],
)
def test_items_without_names_are_numbered(text):
    file = read_matrix(text.encode())
    assert file.labels == ["1", "2", "3"]
    assert file.judgement.low == pytest.approx(UPPER)


@pytest.mark.parametrize("labels", [["0", "1", "2"], ["1.1", "1.2", "1.3"], ["2023", "2024", "2025"]])
def test_numbers_on_both_sides_are_labels(labels):
    file = read_matrix(CLEAN.translate(str.maketrans(dict(zip("甲乙丙", labels, strict=True)))).encode())
    assert file.labels == labels
    assert file.judgement.low == pytest.approx(UPPER)


def test_an_item_may_share_its_name_with_a_column_of_workings():
    assert read_matrix(CLEAN.replace("丙", "W").encode()).labels == ["甲", "乙", "W"]


@pytest.mark.parametrize(
    ("cell", "bounds"),
    {
        "2-3": (2, 3),
        "[2, 3]": (2, 3),
        "1/3~1/2": (1 / 3, 1 / 2),
        "1/2～1/3": (1 / 3, 1 / 2),
        "１／３": (1 / 3, 1 / 3),
        "1½": (1.5, 1.5),
        "1:4": (0.25, 0.25),
        0.11: (1 / 9, 1 / 9),
        0.12: (1 / 8, 1 / 8),
        0.13: (1 / 8, 1 / 8),
        0.166: (1 / 6, 1 / 6),
        0.3: (0.3, 0.3),
        0.75: (0.75, 0.75),
        "-": None,
    }.items(),
)
def test_a_cell_is_read_as_people_write_it(cell, bounds):
    assert parse_judgement(cell) == bounds


def test_ranges_and_skipped_pairs_are_kept():
    judgement = read_matrix(b",a,b,c\na,1,2-3,\nb,1/3~1/2,1,\nc,,4~5,1").judgement
    assert judgement.low == pytest.approx([2, np.nan, 1 / 5], nan_ok=True)
    assert judgement.high == pytest.approx([3, np.nan, 1 / 4], nan_ok=True)


def test_the_larger_cell_of_a_pair_holds():
    assert read_matrix(b"1,0.65\n1.5,1").judgement.low == pytest.approx([1 / 1.5])


def test_every_fault_is_listed_with_its_cell_and_labels():
    assert faults("标题\n,甲,乙,丙\n甲,2,21,x\n乙,,1,3\n丙,1月3日,3,1") == [
        "Cell B3 (甲 against 甲): an item against itself must be 1, not 2.",
        "Cell C3 (甲 against 乙): 21 is outside the scale from 1/9 to 9.",
        "Cell D3 (甲 against 丙): x is not a number, a fraction such as 1/3 or a range such as 2~3.",
        "Cell B5 (丙 against 甲): Excel has turned what was typed into the date 1月3日. "
        "Format the cell as text and type it again.",
        "Cell D4 (乙 against 丙): 3 is not the reciprocal of 3 in cell C5.",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.rpartition("丙,")[0], "2 rows and 3 columns"),
        (CLEAN + "\n" + CLEAN, "alone on its sheet"),
        (CLEAN.replace("丙", "甲"), "repeats the label “甲”"),
        (CLEAN.replace("丙", "丁", 1), "its column is labelled “丁”"),
        (",a,b,c\na,1,2\nb,,1\nc,,,1", "a, b | c"),
        (("1," * 16 + "\n") * 16, "limit of 15"),
        (("1," * 200 + "\n") * 200, "limit of 15"),
        ("just,words\nand,more", "No judgement matrix"),
    ],
)
def test_a_wrong_shape_is_refused_by_its_cause(text, cause):
    assert cause in faults(text)[0]


def test_a_sheet_of_notes_is_passed_over_but_a_second_matrix_is_not():
    matrix = "<table><tr><td>1<td>2<tr><td><td>1</table>"
    assert read_matrix(f"<table><tr><td>说明</table>{matrix}".encode()).judgement.low.tolist() == [2]
    assert "Several sheets" in faults(matrix * 2)[0]


CELLS = st.sampled_from(
    [None, None, 1.0, 1.0, 2.0, 0.0, 0.5, "a", "b", "W", "-", "1/0", "2-3", "0月0日", datetime.date(2025, 1, 2)]
) | st.text(max_size=4)


@given(st.integers(1, 5).flatmap(lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width), max_size=5)))
@settings(max_examples=500)
def test_any_sheet_gives_judgements_on_the_scale_or_a_refusal(rows):
    with contextlib.suppress(Refusal):
        file = matrix_from_sheet(Sheet("", rows))
        assert len(file.judgement.low) == len(file.labels) * (len(file.labels) - 1) / 2
        assert 1 / 9 - 1e-9 <= np.nanmin(file.judgement.low) <= np.nanmax(file.judgement.high) <= 9 + 1e-9


@given(st.integers(0, len(CLEAN)), st.integers(0, 6), st.text("19/,.-~\n甲 ", max_size=4))
@settings(max_examples=500)
def test_a_mistyped_file_gives_judgements_or_a_refusal(place, lost, typed):
    with contextlib.suppress(Refusal):
        assert len(read_matrix((CLEAN[:place] + typed + CLEAN[place + lost :]).encode()).labels) >= 2


def test_weigh_reports_each_file_and_fails_if_one_is_refused(tmp_path, capsys):
    good, bad = tmp_path / "good.csv", tmp_path / "bad.csv"
    good.write_text(",a,b,c\na,1,2,\nb,,1,3\nc,,,1")
    bad.write_text("1,21\n,1")
    with pytest.raises(SystemExit):
        call_command("weigh", good, bad, "--json")
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert (first["weights"], first["skipped"]) == (pytest.approx([0.6, 0.3, 0.1]), 1)
    assert "21" in second["error"]


def test_weigh_shows_a_repair_as_passing(tmp_path, capsys):
    (tmp_path / "m.csv").write_text("1,1,1\n,1,3\n,,1")
    call_command("weigh", tmp_path / "m.csv", "--method", "aga-cahp")
    output = capsys.readouterr().out
    assert "not consistent" in output
    assert "AGA-CAHP  CR 0.0999" in output
