import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.files.cases import inspect_case, read_case
from scoring.methods.case import Evaluation
from scoring.methods.weights import weigh_tree
from scoring.methods.wording import Refusal
from scoring.presets import load_preset
from scoring.services.systems import editing_scale
from scoring.services.systems import editing_tree as tree


def system(**group):
    children = [{"code": "a"}, {"code": "b"}, {"code": "c"}]
    other = {"code": "H", "children": [{"code": "x"}, {"code": "y"}], "weights": [3, 1]}
    return {
        "evaluation": {"method": "weighted", "values": [100, 0]},
        "grades": [{"name": "A", "from": 0}],
        "tree": {"code": "R", "weights": [1, 1], "children": [{"code": "G", "children": children, **group}, other]},
    }


def judged():
    repair = {"upper": [2, 4, 2], "weights": [0.6, 0.3, 0.1]}
    return system(judgements=[{"expert": "1", "upper": ["2", [3, 5], "1/3"], "repair": repair}])


def group_of(definition):
    return definition["tree"]["children"][0]


def test_reordering_turns_judgements_and_their_repair_with_the_items():
    before = judged()
    group = group_of(tree.shift_node(before, "c", -2))
    assert [child["code"] for child in group["children"]] == ["c", "a", "b"]
    repair = {"upper": [0.25, 0.5, 2], "weights": [0.1, 0.6, 0.3]}
    assert group["judgements"] == [{"expert": "1", "upper": [[1 / 5, 1 / 3], "3", "2"], "repair": repair}]
    assert before == judged()


def test_a_rounded_ninth_stays_on_the_scale_when_turned():
    changed = tree.shift_node(system(judgements=[{"upper": [0.11, "0.11", 1]}]), "a", 2)
    assert group_of(changed)["judgements"][0]["upper"] == [1, 9, 9]


@settings(max_examples=15)
@given(st.sampled_from(["luo", "mou", "wu", "zhu"]), st.data())
def test_no_reordering_changes_a_weight(key, data):
    definition = load_preset(key)
    before = weigh_tree(read_case(definition).system).overall
    for code in data.draw(st.lists(st.sampled_from(list(before)[1:]), min_size=1, max_size=6)):
        definition = tree.shift_node(definition, code, data.draw(st.integers(-3, 3)))
    assert weigh_tree(read_case(definition).system).overall == pytest.approx(before)


def test_deleting_keeps_the_other_pairs_and_drops_the_repair():
    assert group_of(tree.delete_node(judged(), "a"))["judgements"] == [{"expert": "1", "upper": ["1/3"]}]


def test_a_new_item_has_unanswered_pairs_and_no_weight():
    changed = tree.add_node(system(judgements=[{"upper": [2, 4, 2]}]), "G", {"code": "d"})
    assert group_of(changed)["judgements"] == [{"upper": [2, 4, None, 2, None, None]}]
    known = tree.known_weights(changed)
    assert [known.get(code) for code in "abcd"] == [
        pytest.approx(4 / 7),
        pytest.approx(2 / 7),
        pytest.approx(1 / 7),
        None,
    ]
    assert [(fault.node, fault.topic) for fault in inspect_case(changed)[1]] == [("G", "weights")]


def test_a_moved_item_leaves_its_weight_behind():
    changed = tree.move_node(system(weights=[5, 3, 2]), "b", "H")
    assert [group["weights"] for group in changed["tree"]["children"]] == [[5, 2], [3, 1, None]]


def test_typed_weights_replace_judgements():
    group = group_of(tree.type_weights(judged(), "G", {"c": 0.2, "a": 0.5, "b": 0.3}))
    assert (group["weights"], "judgements" in group) == ([0.5, 0.3, 0.2], False)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: tree.move_node(d, "G", "G"), "into itself"),
        (lambda d: tree.move_node(d, "G", "x"), "is an indicator"),
        (lambda d: tree.delete_node(d, "R"), "cannot be moved or deleted"),
        (lambda d: tree.shift_node(d, "nowhere", 1), "no indicator nowhere"),
        (lambda d: tree.type_weights(d, "G", {"a": 1}), "each item a weight"),
    ],
)
def test_an_impossible_change_is_refused(change, words):
    with pytest.raises(Refusal, match=words):
        change(judged())


def test_the_limits_on_width_and_depth_are_named():
    wide = deep = judged()
    for number in range(12):
        wide = tree.add_node(wide, "G", {"code": f"w{number}"})
    with pytest.raises(Refusal, match="at most 15"):
        tree.add_node(wide, "G", {"code": "more"})
    for parent, code in (("G", "3"), ("3", "4"), ("4", "5")):
        deep = tree.add_node(deep, parent, {"code": code, "children": []})
    assert len(tree.path_to(tree.add_node(deep, "5", {"code": "leaf"}), "leaf")) == 6
    with pytest.raises(Refusal, match="6 levels"):
        tree.add_node(deep, "5", {"code": "6", "children": []})


def test_grade_boundaries_go_where_a_unanimous_grey_panel_lands():
    # Two thirds and one third of the way up are the scores 3 and 2, which whiten to 3.11 and 2.77.
    starts = editing_scale.carried_starts([60, 30, 0], Evaluation(values=(90, 0)), Evaluation("grey", (4, 3, 2, 1)))
    assert starts == pytest.approx([3.11, 2.77, 1], abs=0.005)


def test_boundaries_stay_apart_where_the_whitening_is_flat():
    flat = Evaluation("grey", (4, 3, 2, 1), whitening="mou")
    assert editing_scale.carried_starts([80, 20, 10, 0], Evaluation(), flat) == [2.7, 1.425, 1.2125, 1]


def test_a_cap_follows_its_grade_through_a_renaming_and_prevents_its_deletion():
    luo = load_preset("luo")
    rows = [(grade["name"], copy.copy(grade)) for grade in luo["grades"]]
    rows[2][1]["name"] = "C"
    assert editing_scale.set_grades(luo, rows)["rules"]["caps"][0]["grade"] == "C"
    with pytest.raises(Refusal, match="A cap uses"):
        editing_scale.set_grades(luo, rows[:2])
