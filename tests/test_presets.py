import re

import pytest

from scoring.files.cases import read_case, split_answers, walk_document, with_answers
from scoring.methods.rating import rate
from scoring.methods.weights import weigh_tree
from scoring.methods.wording import Refusal
from scoring.presets import PRESET_KEYS, load_example, load_preset

MASTER_SCALE = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "CC", "C"]
CHINESE = re.compile("[一-鿿]")
every_preset = pytest.mark.parametrize("key", PRESET_KEYS)


def system_of(key):
    return read_case(load_preset(key)).system


def rated(key, answers=None, facts=None):
    return rate(read_case(with_answers(load_preset(key), answers or load_example(key)["answers"], facts)))


def answers_at(system, quality):
    """Every leaf answered alike, from 0 for the worst to 1 for the best."""
    evaluation = system.evaluation
    score = evaluation.worst + quality * (evaluation.best - evaluation.worst)
    answers = {}
    for leaf in system.leaves:
        if leaf.measured:
            answers[leaf.code] = {"value": leaf.levels[-1] + quality * (leaf.levels[0] - leaf.levels[-1])}
        elif evaluation.method == "fuzzy":
            answers[leaf.code] = {"votes": [round(20 * quality), 0, 0, 0, round(20 * (1 - quality))]}
        else:
            answers[leaf.code] = {"scores": [round(2 * score) / 2]}
    return answers


@every_preset
def test_a_preset_holds_no_answers(key):
    assert split_answers(load_preset(key))[1] == {}


@every_preset
def test_a_preset_is_complete_in_both_languages(key):
    preset, example = load_preset(key), load_example(key)
    root, *below = walk_document(preset["tree"])
    texts = [(preset, "title"), (preset, "description"), (preset, "note"), (example, "enterprise"), (example, "note")]
    texts += [(root, "name"), *((node, field) for node in below for field in ("name", "guidance"))]
    for owner, field in texts:
        assert CHINESE.search(owner[field])
        # A note may cite a paper by its Chinese title.
        assert owner[f"{field}_en"] and (field == "note" or not CHINESE.search(owner[f"{field}_en"]))
    assert all(grade["name_en"] for grade in preset["grades"])
    evaluation = preset["evaluation"]
    if evaluation["method"] != "weighted":
        assert len(evaluation["level_names"]) == len(evaluation["level_names_en"]) == len(evaluation["values"])


@pytest.mark.parametrize(
    ("key", "subject", "method", "scale", "groups", "leaves", "own"),
    [
        ("wu", "borrower", "weighted", 5, 6, 18, []),
        ("luo", "deal", "fuzzy", 6, 3, 10, ["A1"]),
        ("mou", "deal", "grey", 9, 4, 13, ["U2", "U3"]),
        ("liu", "deal", "fuzzy", 9, 5, 22, ["U1"]),
        ("zhu", "borrower", "weighted", 9, 6, 56, []),
    ],
)
def test_a_preset_has_its_stated_shape(key, subject, method, scale, groups, leaves, own):
    system = system_of(key)
    assert (system.subject, system.evaluation.method, system.weighting.scale) == (subject, method, scale)
    assert (len(system.tree.children), len(system.leaves)) == (groups, leaves)
    assert [code for code, node in system.nodes.items() if node.own] == own


@pytest.mark.parametrize(
    ("key", "code", "printed"),
    [
        ("wu", "U", [0.054, 0.203, 0.366, 0.109, 0.218, 0.05]),
        ("wu", "U3", [0.643, 0.261, 0.096]),
        ("luo", "A", [0.6, 0.3, 0.1]),
        ("luo", "A1", [0.1385 / 0.6, 0.1385 / 0.6, 0.2769 / 0.6, 0.0461 / 0.6]),
        ("luo", "A2", [0.0783 / 0.3, 0.0391 / 0.3, 0.0261 / 0.3, 0.1565 / 0.3]),
        ("mou", "U", [0.2922, 0.4133, 0.1078, 0.1867]),
        ("mou", "U2", [0.3108, 0.4934, 0.1958]),
        ("mou", "U4", [0.18, 0.44, 0.289, 0.091]),
        ("liu", "U", [0.338, 0.114, 0.305, 0.164, 0.079]),
        ("zhu", "A", [0.17, 0.17, 0.442, 0.052, 0.088, 0.078]),
        ("zhu", "C1", [0.633, 0.261, 0.106]),
        ("zhu", "C3", [0.052, 0.168, 0.343, 0.094, 0.343]),
    ],
)
def test_weights_are_those_that_the_paper_prints(key, code, printed):
    system = system_of(key)
    local = weigh_tree(system).local
    assert [local[child.code] for child in system.nodes[code].children] == pytest.approx(printed, abs=0.002)


def test_lius_experts_count_as_the_paper_says():
    shares = weigh_tree(system_of("liu")).panels["U1"].shares
    assert shares == pytest.approx([1 / 21, 1 / 42, 1 / 7, 1 / 21, 1 / 7, 1 / 7, 1 / 7, 1 / 7, 1 / 42, 1 / 7])


@every_preset
def test_every_judgement_is_consistent(key):
    panels = weigh_tree(system_of(key)).panels
    assert [code for code, panel in panels.items() if any(expert.cr >= 0.1 for expert in panel.experts)] == []


@every_preset
def test_measured_leaves_name_their_source_and_unit(key):
    for leaf in system_of(key).leaves:
        assert leaf.measured == bool(leaf.source.kind in ("ratio", "deal") and leaf.source.key and leaf.unit)


def test_wu_needs_nothing_but_ratios():
    assert {leaf.source.kind for leaf in system_of("wu").leaves} == {"ratio"}


@pytest.mark.parametrize(("key", "score"), [("luo", 81.257), ("mou", 3.289)])
def test_the_papers_inputs_give_the_stated_score(key, score):
    assert rated(key).score == pytest.approx(score, abs=5e-4)


@pytest.mark.parametrize(("key", "grade"), [("luo", "一般客户"), ("mou", "良"), ("liu", "良"), ("zhu", "AA")])
def test_an_example_reaches_the_papers_verdict(key, grade):
    assert rated(key).grade.key == grade


@every_preset
def test_an_example_meets_the_presets_rules(key):
    system, answers = system_of(key), load_example(key)["answers"]
    assert {leaf.code for leaf in system.leaves if leaf.missing != "skip"} <= set(answers) <= set(system.nodes)
    assert rated(key).coverage >= system.min_coverage > 0


def test_less_debt_than_the_industry_scores_higher_in_luo():
    assert rated("luo", {"B4": {"value": -0.2}}).nodes["B4"].score == pytest.approx(100)
    assert rated("luo", {"B4": {"value": 0.2}}).nodes["B4"].score == pytest.approx(0)


@pytest.mark.parametrize("absent", [{"price_volatility"}, {"receivable_age_days", "bad_debt_rate"}])
def test_liu_can_rate_either_kind_of_deal(absent):
    system = system_of("liu")
    skipped = [leaf for leaf in system.leaves if leaf.source.key in absent]
    assert [leaf.missing for leaf in skipped] == ["skip"] * len(absent)
    answers = answers_at(system, 0.5) | {leaf.code: {} for leaf in skipped}
    assert system.min_coverage <= rated("liu", answers).coverage < 1


@every_preset
def test_every_grade_is_reachable(key):
    system = system_of(key)
    reached = {rated(key, answers_at(system, step / 20)).grade for step in range(21)}
    assert reached == set(system.grades)


@pytest.mark.parametrize(("score", "grade"), [(3.5, "优"), (3, "良"), (2.5, "良"), (2, "中"), (1.5, "中"), (1, "差")])
def test_mous_bands_start_where_a_unanimous_panel_lands(score, grade):
    assert rated("mou", {leaf.code: {"scores": [score]} for leaf in system_of("mou").leaves}).grade.key == grade


@every_preset
def test_a_lower_grade_maps_lower_and_lends_no_more(key):
    grades = system_of(key).grades
    places, shares = [MASTER_SCALE.index(grade.master) for grade in grades], [grade.share for grade in grades]
    assert places == sorted(set(places))
    assert shares == sorted(shares, reverse=True)
    assert [grade.advice for grade in grades] == [{1: "lend-first", 0: "decline"}.get(s, "lend-share") for s in shares]


@every_preset
def test_a_recent_default_stops_lending_to_the_best_borrower(key):
    result = rated(key, answers_at(system_of(key), 1), {"defaults_12m": 1})
    assert (result.uncapped_grade.advice, result.grade.advice) == ("lend-first", "decline")


@pytest.mark.parametrize("load", [load_preset, load_example])
def test_each_load_is_a_fresh_copy(load):
    load("wu").clear()
    assert load("wu")["note"]


@pytest.mark.parametrize("load", [load_preset, load_example])
def test_an_unknown_key_is_refused_by_name(load):
    with pytest.raises(Refusal, match="no preset named altman"):
        load("altman")
