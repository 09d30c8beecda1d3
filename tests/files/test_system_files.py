import datetime
import io
import json
from pathlib import Path

import openpyxl
import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.files.cases import dump_document, split_answers
from scoring.files.systems import read_system, write_workbook
from scoring.methods.wording import Refusal
from scoring.presets import PRESET_KEYS, load_preset

CASES = Path(__file__).parent.parent / "cases"
AWKWARD = ["=1+1", " padded ", "json:1", "007", "a;b", "_x0041_", "<r>x</r>", "两行\r\n文字", "\u200b", "1/3", "-", ""]
texts = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8", exclude_characters="\x00"), max_size=8)
numbers = st.floats(-1e30, 1e30) | st.integers(-(10**20), 10**20)
values = st.recursive(
    st.none() | st.booleans() | numbers | texts,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(texts, inner, max_size=2),
    max_leaves=3,
)
# Among them are the names of the workbook's own columns.
unknown = st.dictionaries(
    st.sampled_from(["parent", "weight", "first", "number", "other", "x.y", "备注"]), values, max_size=2
)
ratios = st.sampled_from([3, "3", "1/7", 0.11, 1 / 3]) | st.floats(0.12, 9)
cells = ratios | st.sampled_from([[2, 3], ["1/3", 1 / 2]])


def sized(items, size):
    return st.lists(items, min_size=size, max_size=size)


@st.composite
def nodes(draw, code, depth):
    node = {
        **draw(unknown),
        "code": code,
        **draw(st.fixed_dictionaries({}, optional={"name": texts, "own": st.booleans()})),
    }
    if depth == 2 or (depth and draw(st.booleans())):
        if draw(st.booleans()):
            node["levels"] = sorted(draw(st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=3, unique=True)))
            node["source"] = {**draw(unknown), **draw(st.sampled_from([{}, {"kind": "ratio", "key": "cash_ratio"}]))}
        return node
    size = draw(st.integers(0 if depth else 2, 3))
    node["children"] = [
        draw(nodes(f"{code}{draw(st.sampled_from(['', ' ', '=']))}{place}", depth + 1)) for place in range(size)
    ]
    pairs = size * (size - 1) // 2
    if size and draw(st.booleans()):
        node["weights"] = draw(sized(st.none() | st.floats(0, 9), size))
    elif size:
        repair = st.fixed_dictionaries(
            {"upper": sized(ratios, pairs)}, optional={"weights": sized(st.floats(0.1, 1), size), "cic": numbers}
        )
        entry = st.fixed_dictionaries(
            {"upper": sized(st.none() | cells, pairs)}, optional={"expert": texts, "repair": repair}
        )
        node["judgements"] = [{**draw(unknown), **each} for each in draw(st.lists(entry, min_size=1, max_size=2))]
    return node


@st.composite
def systems(draw):
    cap = {**draw(unknown), "fact": "unaudited", "grade": "1"}
    return {
        **draw(unknown),
        "title": draw(texts),
        "evaluation": {**draw(unknown), "method": "fuzzy", "values": [1, 0], "level_names": draw(sized(texts, 2))},
        "grades": [{**draw(unknown), "name": "1", "from": draw(numbers), "share": draw(st.none() | st.floats(0, 1))}],
        "rules": draw(st.sampled_from([None, {}, {"caps": []}, {"caps": [cap], "min_coverage": 0.8}])),
        "tree": draw(nodes("R", 0)),
    }


def assert_survives(definition):
    for write in (dump_document, write_workbook):
        assert read_system(write(definition)) == (definition, False)


@settings(max_examples=25)
@given(systems())
def test_any_draft_comes_back_from_both_formats_unchanged(definition):
    assert_survives(definition)


@pytest.mark.parametrize("key", PRESET_KEYS)
def test_a_preset_comes_back_from_a_chinese_workbook(key):
    with translation.override("zh-hans"):
        assert_survives(load_preset(key))


def test_text_longer_than_a_cell_comes_back():
    definition = {**load_preset("luo"), "note": "长 " * 20_000}
    definition["tree"]["guidance"] = "long " * 9_000
    assert_survives(definition)


def test_a_case_is_imported_without_its_answers():
    content = (CASES / "liu-interval-midpoint.json").read_bytes()
    system, had_answers = read_system(content)
    assert had_answers and system == split_answers(json.loads(content))[0]
    assert_survives(system)


def edited(change):
    workbook = openpyxl.load_workbook(io.BytesIO(write_workbook(load_preset("luo"))))
    change(workbook)
    workbook.save(saved := io.BytesIO())
    return saved.getvalue()


def test_rows_can_be_added_reordered_and_typed_as_people_do():
    def change(workbook):
        sheet = workbook["Indicators"]
        sheet.append([cell.value for cell in sheet[3]])
        sheet.delete_rows(3)
        sheet.append([11, "A3", "新指标", None, None, "typed", None, None, None, "percent", "２０％； 5%"])
        sheet.insert_rows(1, 2)
        sheet["A1"] = "Our system"

    tree = read_system(edited(change))[0]["tree"]
    assert [child["code"] for child in tree["children"]] == ["A2", "A3", "A1"]
    assert tree["judgements"][0]["upper"] == ["3", "1/2", "1/6"]
    group = tree["children"][1]
    assert (group["children"][2]["code"], group["children"][2]["levels"]) == ("11", [0.2, 0.05])
    assert group["judgements"][0]["upper"][1:] == [None, None]


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("Indicators", "K5", "0, 1, 2", "cell K5: “0, 1, 2” is not a number"),
        ("Indicators", "A5", "B1", "row 5: each row needs a code"),
        ("Indicators", "B5", "Z", "no row has the code Z"),
        ("Indicators", "B5", None, "exactly one row"),
        ("Indicators", "B3", "B1", "circle"),
        ("Indicators", "K1", "Levels [level]", "“level” is not one of the form's"),
        ("Indicators", "K1", None, "cell K5: it has a value but no heading"),
        ("Indicators", "M5", "never", "Node B2: “missing” is"),
        ("Indicators", "Q5", "[1", "cell Q5: This cell should hold JSON"),
        ("Indicators", "A1", "Number", "no sheet of indicators"),
        ("Judgements", "F2", datetime.date(2026, 1, 3), "cell F2: Excel has turned this into a date"),
        ("Judgements", "F2", 12, "row 2: 12 is outside the scale"),
        ("Judgements", "E2", "B1", "must compare two items of A"),
        ("Judgements", "E2", "A3", "already compared"),
    ],
)
def test_a_spoilt_workbook_is_refused_at_the_place(sheet, cell, value, words):
    with pytest.raises(Refusal, match=words):
        read_system(edited(lambda workbook: workbook[sheet].__setitem__(cell, value)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"extra": float("nan")}, "cannot be stored"),
        ({"extra": {"a\x00": 1}}, "cannot be stored"),
        ({"tree": {"code": "A"}}, "at least one indicator"),
        ({"tree": {"code": "A", "children": [{"code": "A"}]}}, "used twice"),
        ({"tree": {"code": "A", "children": [7]}}, "expected an object"),
        ({"tree": {"code": "A" * 101, "children": []}}, "limit of 100"),
        ({"tree": {"code": "A\nB", "children": []}}, "line break"),
        ({"grades": [{"name": "A" * 41, "from": 0}], "rules": None}, "limit of 40"),
    ],
)
def test_a_file_that_a_draft_could_not_hold_is_refused(change, words):
    with pytest.raises(Refusal, match=words):
        read_system(json.dumps({**load_preset("luo"), **change}).encode())
