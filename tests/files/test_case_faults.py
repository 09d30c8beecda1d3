import copy
import io
import json
from contextlib import suppress
from pathlib import Path

import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.files.cases import load_document, read_case, walk_document
from scoring.methods.rating import rate
from scoring.methods.wording import Refusal

CASES = Path(__file__).parent.parent / "cases"
DOCUMENTS = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(CASES.glob("*.json"))}
SCALARS = (
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | st.sampled_from(["1/0", "1/3"])
)
JUNK = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=2)
)


def refusal_after(name, code, /, **changes):
    document = copy.deepcopy(DOCUMENTS[name])
    next(node for node in walk_document(document["tree"]) if node["code"] == code).update(changes)
    with pytest.raises(Refusal) as refusal:
        rate(read_case(document))
    return str(refusal.value)


@pytest.mark.parametrize(
    ("name", "code", "changes", "words"),
    [
        ("luo-fuzzy", "A", {"judgements": [{"expert": "Li", "upper": ["2", "6"]}]}, "expert Li: “upper” has 2"),
        ("luo-fuzzy", "A", {"judgements": [{"upper": ["2", "21", "3"]}]}, 'A1 against A3: "21" is outside'),
        ("luo-fuzzy", "A", {"judgements": [{"upper": ["2", None, None]}]}, "A1, A2 | A3"),
        ("luo-fuzzy", "A3", {"judgements": [{"upper": [[3, 2]]}]}, "lower bound first"),
        ("luo-fuzzy", "A3", {"judgements": None}, "no “weights” or “judgements”"),
        ("luo-fuzzy", "A3", {"weights": [1, 1]}, "not both"),
        ("luo-fuzzy", "B1", {"votes": [9, 1]}, "2 counts of votes for 5 levels"),
        ("luo-fuzzy", "B1", {"votes": None, "scores": [90]}, "takes “votes”"),
        ("luo-fuzzy", "B1", {"votes": None, "vote": [9, 1, 0, 0, 0]}, "write “votes”"),
        ("luo-fuzzy", "B2", {"levels": [0, 2, 1]}, "strictly rise or strictly fall"),
        ("luo-fuzzy", "B2", {"value": "many"}, "“value” must be a number"),
        ("luo-fuzzy", "B2", {"points": [1, 0]}, "2 points for 5 levels"),
        ("wu-weighted", "U1", {"weights": [1, -1, 1]}, "cannot be negative"),
        ("wu-weighted", "U1", {"children": [{"code": f"x{n}"} for n in range(16)]}, "the limit is 15"),
        ("mou-grey-mou", "U11", {"scores": [3, 5]}, "not from 1 to 4"),
        ("zhu-four-level", "D1", {"scores": [930]}, "outside the scale from 0 to 100"),
    ],
)
def test_a_fault_is_named_with_its_node(name, code, changes, words):
    message = refusal_after(name, code, **changes)
    assert f"Node {code}" in message
    assert words in message


def test_trees_past_the_limits_are_refused():
    deep = {"code": "leaf"}
    for level in range(5):
        deep = {"code": f"level{level}", "children": [deep]}
    assert "limit of 6 levels" in refusal_after("wu-weighted", "U", children=[deep], weights=[1])

    def bushy(code, depth):
        return (
            {"code": code, "weights": [1] * 8, "children": [bushy(f"{code}{n}", depth - 1) for n in range(8)]}
            if depth
            else {"code": code}
        )

    assert "limit of 500" in refusal_after("wu-weighted", "U", **bushy("N", 3))
    assert "the limit is 200" in refusal_after("luo-fuzzy", "A3", judgements=[{"upper": [1]}] * 201)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_case_file_saved_by_windows_reads_the_same(encoding):
    document = DOCUMENTS["luo-fuzzy"]
    assert load_document(json.dumps(document, ensure_ascii=False).encode(encoding)) == document


def slots(part):
    for key in list(part) if isinstance(part, dict) else range(len(part)):
        yield part, key
        if isinstance(part[key], dict | list):
            yield from slots(part[key])


@settings(max_examples=400)
@given(st.sampled_from(["luo-fuzzy", "mou-grey-mou", "wu-weighted", "liu-interval-midpoint"]), st.data())
def test_a_damaged_case_gives_a_result_or_a_refusal(name, data):
    document = copy.deepcopy(DOCUMENTS[name])
    for _ in range(data.draw(st.integers(1, 3))):
        places = list(slots(document))
        part, key = places[data.draw(st.integers(0, len(places) - 1))]
        part[key] = data.draw(JUNK)
    with suppress(Refusal):
        result = rate(read_case(load_document(json.dumps(document).encode())))
        assert json.dumps(result.as_data(), allow_nan=False)


def test_the_command_reports_each_file_and_exits_with_1(tmp_path):
    (tmp_path / "cut.json").write_text('{"tree": {\n"code"')
    files = [str(path) for path in (tmp_path / "cut.json", tmp_path / "absent.json", CASES / "luo-fuzzy.json")]
    output = io.StringIO()
    with pytest.raises(SystemExit, match="1"):
        call_command("rate", *files, "--json", stdout=output)
    cut, absent, whole = map(json.loads, output.getvalue().splitlines())
    assert "line 2" in cut["error"]
    assert "absent.json" in absent["error"]
    assert (whole["file"], whole["grade"]) == (files[2], "一般客户")


def test_the_command_prints_a_table_in_either_language():
    output = io.StringIO()
    call_command("rate", str(CASES / "luo-fuzzy.json"), "--language", "zh-hans", stdout=output)
    assert "等级 一般客户，得分 81.26" in output.getvalue()
