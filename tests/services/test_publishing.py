from datetime import date

import pytest

from scoring.files.cases import walk_document
from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.models.indexes import IndexSystem, IndexVersion
from scoring.models.panels import Panel
from scoring.presets import PRESET_KEYS, load_preset
from scoring.services.systems import editing, editing_scale, editing_tree, impact, publishing, publishing_checks
from scoring.services.systems import version_differences as differences
from tests import builders


def node(definition, code):
    return next(each for each in walk_document(definition["tree"]) if each["code"] == code)


def edit(cast, version, change):
    return editing.apply(actor=cast.admin, version=version, revision=None, change=change)


@pytest.mark.parametrize(
    ("preset", "spoil", "words", "where"),
    [
        ("wu", lambda d: node(d, "U1").pop("weights"), "Commercial reputation: its items have no weights", "weights"),
        ("wu", lambda d: node(d, "U1").update(weights=[None, 1, 1]), "Deposit-to-loan ratio has no weight", "weights"),
        ("wu", lambda d: node(d, "U1").update(children=[]), "has no indicators", "children"),
        ("wu", lambda d: node(d, "U11").update(levels=[1, 3, 2]), "only rise or only fall", "node"),
        ("wu", lambda d: node(d, "U11")["source"].update(key="luck"), "no built-in ratio “luck”", "node"),
        ("wu", lambda d: node(d, "U11")["source"].update(kind="deal", key="luck"), "no deal fact “luck”", "node"),
        ("wu", lambda d: node(d, "U11")["source"].update(kind="deal", key="asset_cover"), "rates borrowers", "node"),
        ("wu", lambda d: node(d, "U11")["source"].update(kind="formula", formula="cash /"), "ends too soon", "node"),
        ("wu", lambda d: d["grades"][0].pop("master"), "AAA is not mapped", "grades"),
        ("wu", lambda d: d["grades"][5].update(master="D"), "not a master grade that a score can give", "grades"),
        ("wu", lambda d: d["grades"][0].update(master="A"), "AA is below AAA", "grades"),
        ("wu", lambda d: d["grades"][0].pop("advice"), "no lending advice", "grades"),
        ("wu", lambda d: d["grades"][2].pop("share"), "does not say how much", "grades"),
        ("wu", lambda d: d["grades"][1].update({"from": 0.95}), "must start below", "grades"),
        ("wu", lambda d: d["grades"][5].update({"from": 0.1}), "from 0 up to 0.1 have no grade", "grades"),
        (
            "mou",
            lambda d: d["grades"][0].update({"from": 3.7}),
            "Excellent: this method gives scores from 1.92",
            "grades",
        ),
        ("mou", lambda d: d["grades"][2].update({"from": 1.9}), "No score can get the grade Poor", "grades"),
        ("luo", lambda d: node(d, "A")["judgements"][0].update(upper=[9, "1/9", 9]), "contradict", "weights"),
        ("luo", lambda d: node(d, "A")["judgements"][0].update(upper=[2, None, None]), "been compared", "weights"),
    ],
)
def test_each_fault_is_worded_and_stops_publishing(cast, preset, spoil, words, where):
    definition = load_preset(preset)
    spoil(definition)
    draft = builders.draft(cast, preset, definition)
    (obstacle,) = publishing_checks.obstacles(draft)
    assert words in str(obstacle.message)
    assert obstacle.part == where
    with pytest.raises(Refusal, match=words):
        publishing.publish(actor=cast.admin, version=draft)


@pytest.mark.parametrize("method", editing_scale.USUAL_SCALES)
def test_every_preset_stays_publishable_under_the_scale_offered_for_a_method(cast, method):
    changes = {"level_names": None, "level_names_en": None, **editing_scale.USUAL_SCALES[method], "method": method}
    for key in PRESET_KEYS:
        definition = editing_scale.set_evaluation(load_preset(key), changes, carry_grades=True)
        assert publishing.faults(builders.draft(cast, key, definition)) == []


def test_an_open_panel_must_be_adopted_or_closed(cast):
    draft = builders.draft(cast)
    Panel.objects.create(version=draft, due_on=date(2030, 1, 1), created_by=cast.admin)
    assert [each.part for each in publishing_checks.obstacles(draft)] == ["panel"]


def test_publishing_can_retire_the_earlier_version_and_freezes_the_new_one(cast):
    first = builders.published(cast)
    second = editing.start_from_version(actor=cast.admin, version=first)
    with pytest.raises(Refusal, match="Only an admin"):
        publishing.publish(actor=cast.officer, version=second)
    publishing.publish(actor=cast.admin, version=second, retire_earlier=True)
    assert list(first.system.versions.order_by("number").values_list("state", flat=True)) == ["retired", "published"]
    with pytest.raises(Refusal, match="cannot change"):
        edit(cast, second, lambda d: editing_tree.delete_node(d, "U11"))
    with pytest.raises(Refusal, match="cannot change"):
        editing.delete_draft(actor=cast.admin, version=second)


def test_a_code_is_never_given_twice_in_one_system(cast):
    def add(version):
        return editing.add_node(actor=cast.admin, version=version, revision=None, parent="U1", fields={}, group=False)

    first = builders.published(cast)
    one, two = (editing.start_from_version(actor=cast.admin, version=first) for _ in range(2))
    deleted = add(one)
    edit(cast, one, lambda d: editing_tree.delete_node(d, deleted))
    assert len({deleted, add(one), add(two)}) == 3


def test_deleting_the_only_draft_removes_its_system_and_is_audited(cast):
    editing.delete_draft(actor=cast.admin, version=builders.draft(cast))
    assert not IndexVersion.objects.exists() and not IndexSystem.objects.exists()
    assert AuditEntry.objects.get(action=editing.DELETED).before == load_preset("wu")


def small_system():
    leaves = [{"code": "p", "name": "P", "levels": [10, 0]}, {"code": "q", "name": "Q"}]
    bands = (("A", 70), ("BBB", 40), ("B", 0))
    return {
        "evaluation": {"method": "weighted", "values": [100, 0]},
        "grades": [{"name": name, "from": start, "master": name, "advice": "decline"} for name, start in bands],
        "tree": {"code": "R", "name": "R", "weights": [0.5, 0.5], "children": leaves},
    }


@pytest.fixture
def book(cast):
    """A draft, and three ratings that score 60, 50 and 80 on equal weights."""
    first = builders.published(cast, definition=small_system())
    pairs = ((10, [20]), (0, [100, 100]), (8, [70, 90]))
    rows = [builders.rating(cast, first, answers={"p": {"value": p}, "q": {"scores": q}}) for p, q in pairs]
    builders.rating(cast, first, answers={"p": {"value": 1}}, state="submitted")
    return editing.start_from_version(actor=cast.admin, version=first), [row.pk for row in rows]


def test_the_effect_names_who_would_move(cast, book):
    draft, ids = book
    effect = impact.effect_of(edit(cast, draft, lambda d: editing_tree.type_weights(d, "R", {"p": 0.75, "q": 0.25})))
    assert effect["movers"] == [[ids[1], 50, 25, "BBB", "B", 2], [ids[0], 60, 80, "BBB", "A", -1]]
    assert sorted(effect["moves"]) == [["A", "A", 1], ["BBB", "A", 1], ["BBB", "B", 1]]
    assert (effect["count"], effect["gaps"]) == (3, [])


def test_new_and_changed_indicators_are_left_out_and_named(cast, book):
    def change(definition):
        definition = editing_tree.add_node(definition, "R", {"code": "n", "missing": "worst"})
        definition = editing_tree.update_node(definition, "p", {"source": {"kind": "ratio", "key": "quick_ratio"}})
        return editing_tree.type_weights(definition, "R", {"p": 1, "q": 1, "n": 1})

    effect = impact.effect_of(edit(cast, book[0], change))
    assert effect["gaps"] == [["p", "source", 3], ["n", "new", 3]]
    assert sorted(mover[2] for mover in effect["movers"]) == [20, 100]


def test_a_rescaled_method_moves_nobody_and_another_method_cannot_use_the_scores(cast, book):
    draft = edit(cast, book[0], lambda d: editing_scale.set_evaluation(d, {"values": [5, 1]}, carry_grades=True))
    assert sorted(impact.effect_of(draft)["moves"]) == [["A", "A", 1], ["BBB", "BBB", 2]]
    draft = edit(cast, draft, lambda d: editing_scale.set_evaluation(d, {"method": "fuzzy"}, carry_grades=True))
    assert impact.effect_of(draft)["gaps"] == [["q", "method", 3]]


@pytest.mark.parametrize("key", PRESET_KEYS)
def test_an_unchanged_draft_differs_in_nothing_and_moves_nobody(cast, key):
    first = builders.published(cast, key)
    master = builders.rating(cast, first).grade.name
    draft = editing.start_from_version(actor=cast.admin, version=first)
    assert differences.between(first, draft) == []
    assert impact.effect_of(draft)["moves"] == [[master, master, 1]]


def test_the_job_belongs_to_one_revision_of_the_draft(cast, book):
    draft = book[0]
    assert impact.request(actor=cast.admin, version=draft) == impact.request(actor=cast.admin, version=draft)
    builders.run_jobs()
    assert impact.latest_job(draft).result["count"] == 3
    assert impact.latest_job(edit(cast, draft, lambda d: editing_tree.shift_node(d, "q", -1))) is None


def test_differences_show_what_was_changed_and_what_followed(cast):
    first = builders.published(cast, definition=small_system())

    def change(definition):
        definition = editing_tree.update_node(editing_tree.delete_node(definition, "q"), "p", {"levels": [20, 0]})
        definition["grades"][0]["from"] = 75
        return definition

    draft = edit(cast, editing.start_from_version(actor=cast.admin, version=first), change)
    found = {(each.place, each.what): (each.before, each.after) for each in differences.between(first, draft)}
    assert found.pop(("Q", "Removed"))[1] == ""
    assert found == {
        ("Grade A", "From score"): ("70", "75"),
        ("P", "Weight"): ("50.00%", "100.00%"),
        ("P", "Levels and points"): ("10 → 100, 0 → 0", "20 → 100, 0 → 0"),
    }
