import io
import math

import numpy as np
import pytest
import xlsxwriter

from scoring.files.cases import read_case
from scoring.files.matrices import parse_judgement
from scoring.files.panels import AGREED, Person, matrix_template, read_agreed, read_judgements, written
from scoring.files.tables import read_tables
from scoring.methods.wording import Refusal
from tests import panelling

NODES = ROOT, GROUP = read_case(panelling.definition()).system.branches


def read(text, chosen=None, encoding="utf-8"):
    content = text if isinstance(text, bytes) else text.encode(encoding)
    return {
        (entry.person.name, entry.node.code): list(map(written, entry.judgement.low, entry.judgement.high))
        for entry in read_judgements(content, NODES, chosen).entries
    }


def faults(text, chosen=None):
    with pytest.raises(Refusal) as refused:
        read(text, chosen)
    return list(map(str, refused.value.messages))


def workbook(**sheets):
    target = io.BytesIO()
    with xlsxwriter.Workbook(target) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return target.getvalue()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Expert,G/X,G/Y,X/Y\n甲,2,0.4-0.67,1/3", "utf-8"),
        ("专家判断表;;;\n\n 专家 ; G ： X ;G vs Y;X-Y\n甲 ; 2 ;0.4~0.67;0.33\n;;;\n注：范围用波浪线;;;", "gb18030"),
        ("Y / X\tExpert\tItem G / Item X\tG / Y (profit)\tNotes\n3\t甲\t2\t[0.4,0.67]\tby phone", "utf-16"),
        ("No,姓名,a12,a13,a23\n1,甲,2,0.4–0.67,1/3", "utf-8-sig"),
    ],
)
def test_a_table_reads_alike_however_it_was_saved(text, encoding):
    assert read(text, ROOT, encoding) == {("甲", "R"): ["2", "0.4~0.67", "1/3"]}


def test_blanks_skip_a_pair_or_a_whole_node():
    found = read("Expert,G/X,G/Y,X/Y,G1/G2\nAnn,2,,3,\nBo,,,,5\nCy,,,,")
    assert found == {("Ann", "R"): ["2", "", "3"], ("Bo", "G"): ["5"]}


def test_rows_of_totals_and_means_are_no_experts():
    assert read("No,Expert,G1/G2\n1,Ann,2\n,Total,2\n平均值,,2") == {("Ann", "G"): ["2"]}


def test_every_fault_is_listed_with_its_cell_and_labels():
    text = "Expert,G/X,G/Y,X/Y,X/Q,Email\nAnn,12,lots,2,1,\nBo,2,,,,\n,1,1,1,,\nCy,1,1,3月2日,,cy\nAnn,1,1,1,,"
    found = faults(text)
    assert [fault.split(":")[0] for fault in found] == [
        *("Cell E1", "Cell B2 (Ann", "Cell C2 (Ann", "Row 3", "Row 4", "Row 5", "Cell D5 (Cy", "Row 6")
    ]
    assert found[1] == "Cell B2 (Ann: Item G against Item X): 12 is outside the scale from 1/9 to 9."
    assert "Item G, Item X | Item Y" in found[3]
    assert "date" in found[6]
    assert "Ann judges Item R twice" in found[7]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("No,a12,a13,a23\n1,1,1,1", "do not tell which node"),
        ("G/X,G/Y,X/Y\n1,1,1", "needs a column headed “Expert”"),
        ("Expert,G/X,X/G,G/Y\nAnn,2,3,1", "Cell C1 repeats"),
        ("Expert,G/X,G/Y,X/Y\n", "No judgements were found"),
        ("Expert,P/Q,P/S,Q/S\nAnn,2,3,1\nBo,2,3,1", "Cell B1: the heading “P/Q” is no pair"),
        (",G,X,Y\nG,1,2,4\nX,,1,2\nY,,,1", "Whose matrix"),
        ("Expert,G1/G2\n" + "".join(f"E{number},2\n" for number in range(202)), "at most 200"),
    ],
)
def test_a_file_that_cannot_be_placed_says_why(text, words):
    assert words in faults(text)[0]


def test_headings_by_position_must_fit_the_chosen_node():
    assert faults("No,a12,a13,a23\n1,1,1,1", GROUP)[0].startswith("Cell C1: the heading “a13”")


def test_a_workbook_names_experts_by_sheet_or_above_the_matrix():
    content = workbook(
        Ann=[["", "Y", "G", "X"], ["Y", 1, "1/4", "1/3~1/2"], ["G", "", 1, 2], ["X", "", "", 1]],
        Sheet2=[["专家：Bo"], ["", "Item G1", "Item G2"], ["Item G1", 1, 3], ["Item G2", 0.33, 1]],
        Sheet3=[["Expert", "Agreed matrix"], ["", "G1", "G2"], ["G1", 1, 5], ["G2", "", 1]],
        Notes=[["Collected in March"]],
    )
    assert read(content) == {("Ann", "R"): ["2", "4", "2~3"], ("Bo", "G"): ["3"], ("", "G"): ["5"]}
    found = read_judgements(content, NODES)
    assert (found.entries[0].person, found.entries[2].person, found.passed_over) == (Person("Ann"), AGREED, ["Notes"])


def test_the_faults_of_all_sheets_are_listed_together():
    content = workbook(
        Ann=[["", "G1", "G2"], ["G1", 1, 3], ["G2", 3, 1]], Bo=[["", "G", "X"], ["G", 1, 2], ["X", "", 1]]
    )
    first, second = faults(content)
    assert first.startswith("Sheet “Ann”: Cell C2 (G1 against G2)")
    assert second.startswith("Sheet “Bo”: The matrix must have one row for each indicator under Item R")


def test_the_matrix_template_reads_back_once_filled_in():
    root, group = (sheet.rows for sheet in read_tables(matrix_template(NODES)))
    group[0][1], group[4][2] = "Ann", "1/3"
    assert read(workbook(First=root, Second=group)) == {("Ann", "G"): ["1/3"]}


def test_an_agreed_matrix_needs_no_labels_but_not_those_of_another_node():
    assert read_agreed(b"1,2,4\n,1,2\n,,1", ROOT).low.tolist() == [2, 4, 2]
    with pytest.raises(Refusal, match="“Q” is not the code or name of an indicator under Item R"):
        read_agreed(b",G,X,Q\nG,1,2,4\nX,,1,2\nQ,,,1", ROOT)


@pytest.mark.parametrize("value", [1, 7, 1 / 7, 0.33, 0.67, 2 / 3, 1 / 0.67, 1.5, math.sqrt(2)])
def test_a_written_judgement_reads_back_the_same(value):
    assert np.allclose(parse_judgement(written(value, 9)), (value, 9), rtol=1e-8)
