"""Ratings, scores and index systems. On the small system the score is 0.5 M + 0.3 O + 0.2 P."""

import io

import pytest
from pypdf import PdfReader

from creditweb.api.v1.scores import Facts
from scoring.files.cases import read_case
from scoring.files.labels import CAP_FACTS
from scoring.methods.rating import rate
from scoring.models.audit import AuditEntry
from scoring.models.ratings import Rating
from scoring.presets import load_example
from scoring.services.grading import approvals
from tests import builders, rating_steps

# M scores 50, so the total is 25 + 24 + 18 = 67.
ANSWERS = {"M": {"value": 0.1}, "O": {"scores": [70, 90]}, "P": {"scores": [90]}}


def test_a_rating_goes_from_draft_through_a_return_to_an_override(cast, officer, approver, version):
    firm = f"/enterprises/{builders.enterprise(cast).pk}"
    draft = officer.send(f"{firm}/ratings", {"version_id": version.pk}, 201)
    path = f"/ratings/{draft['id']}"
    assert (draft["state"], draft["score"], draft["result"]) == ("draft", None, None)
    assert "M Margin is required and has no answer." in draft["faults"]
    assert officer.refused(f"{path}/submit", {"revision": 0})
    officer.read(f"{path}/pdf", 422)

    saved = officer.change(path, {"revision": 0, "answers": ANSWERS})
    assert (saved["score"], saved["grade"], saved["faults"], saved["answers"]) == (
        pytest.approx(67),
        "BBB",
        [],
        ANSWERS,
    )
    assert saved["typed_answers"] == ANSWERS
    contributions = {node["code"]: node["contribution"] for node in saved["result"]["nodes"]}
    assert contributions == pytest.approx({"T": 67, "M": 25, "O": 24, "P": 18})
    assert "saved this rating" in officer.refused(f"{path}/submit", {"revision": 0})[None]
    officer.send(f"{path}/submit", {"revision": 1})
    assert approver.ids("/ratings", state="submitted") == [draft["id"]]
    assert approver.send(f"{path}/return", {"revision": 2, "reason": "Check P"})["state"] == "returned"
    officer.send(f"{path}/submit", {"revision": 3})

    override = {"revision": 4, "reason": "support", "note": "The parent guarantees it"}
    assert list(approver.refused(f"{path}/override", {**override, "grade": "AAA"})) == ["grade"]
    final = approver.send(f"{path}/override", {**override, "grade": "A"})
    assert (final["model_grade"], final["grade"], final["decided_by"]) == ("BBB", "A", "approver")
    assert final == officer.read(path)
    assert officer.read(firm)["grade"] == "A"
    assert officer.refused(path, {"revision": 5, "answers": {}}, "patch")


def test_a_deals_rating_gives_a_limit_and_leaves_the_borrowers_grade_alone(cast, officer, approver, version):
    grades = [{"name": "A", "from": 0, "master": "A", "advice": "lend-share", "share": 0.7}]
    for_deals, deal = rating_steps.small_version(cast, subject="deal", grades=grades, rules={}), builders.deal(cast)
    path = f"/deals/{deal.pk}"
    assert list(officer.refused(f"{path}/ratings", {"version_id": version.pk})) == ["version_id"]
    rating = officer.send(f"{path}/ratings", {"version_id": for_deals.pk, "answers": ANSWERS})
    officer.send(f"/ratings/{rating['id']}/submit", {"revision": 0})
    assert approver.send(f"/ratings/{rating['id']}/approve", {"revision": 1})["result"]["limit"] == "700000.00"
    assert (officer.read(path)["grade"], officer.read(f"/enterprises/{deal.borrower_id}")["grade"]) == ("A", None)
    assert officer.ids(f"{path}/ratings") == [rating["id"]]
    assert officer.ids(f"/enterprises/{deal.borrower_id}/ratings") == []


def test_each_faulty_answer_is_named(cast, officer, version):
    answers = {"M": {"scores": [1]}, "O": {"scores": [101]}, "P": {"scores": [5]}, "X": {"value": 1}}
    body = {"version_id": version.pk, "answers": answers}
    for path in (f"/enterprises/{builders.enterprise(cast).pk}/ratings", "/score"):
        assert list(officer.refused(path, body)) == ["answers.M", "answers.O", "answers.X"]
    cases = [{"answers": ANSWERS}, {"answers": {"O": {}}}]
    assert list(officer.refused("/score-many", {"version_id": version.pk, "cases": cases})) == ["cases.1.answers.O"]
    assert not Rating.objects.exists()


@pytest.mark.parametrize("value", [1.7e308, -1.7e308, 5e-324])
def test_an_extreme_value_is_scored_on_the_scale_or_refused_by_its_field(cast, officer, version, value):
    body = {"version_id": version.pk, "answers": {"M": {"value": value}}}
    for path in (f"/enterprises/{builders.enterprise(cast).pk}/ratings", "/score"):
        reply = officer.post(f"/api/v1{path}", body, "application/json").json()
        assert reply.get("score") == pytest.approx(100 * (value > 1)) or reply["errors"][0]["field"] == "answers.M"


def test_a_second_draft_must_be_asked_for_and_can_be_discarded(cast, officer, version):
    first = rating_steps.drafted(cast, version)
    path = f"/enterprises/{first.enterprise_id}/ratings"
    assert list(officer.refused(path, {"version_id": version.pk})) == ["another"]
    second = officer.send(path, {"version_id": version.pk, "another": True})
    officer.send(f"/ratings/{second['id']}/discard", {"revision": 0})
    assert officer.ids("/ratings", enterprise_id=first.enterprise_id) == [first.pk]


def test_the_history_is_in_the_order_of_approval_not_of_creation(cast, officer, version):
    firm = builders.enterprise(cast)
    current = rating_steps.submitted(cast, version, firm)
    oldest, middle = (rating_steps.approved(cast, version, firm, ago=days) for days in (20, 10))
    approvals.approve(actor=cast.approver, rating=current, revision=1)
    rating_steps.drafted(cast, version, firm)
    assert officer.ids(f"/enterprises/{firm.pk}/ratings", limit=1) == [current.pk, middle.pk, oldest.pk]


def test_the_files_are_the_reports_own_and_are_audited(cast, officer, version):
    rating = rating_steps.approved(cast, version, score=75)
    assert rate(read_case(officer.read(f"/ratings/{rating.pk}/case-file"))).score == pytest.approx(75)
    pdf = officer.get(f"/api/v1/ratings/{rating.pk}/pdf", headers={"Accept-Language": "zh"})
    assert pdf["Content-Type"] == "application/pdf"
    assert "评级" in PdfReader(io.BytesIO(pdf.content)).pages[0].extract_text()
    assert [entry.actor for entry in AuditEntry.objects.filter(action="file.exported")] == [cast.officer] * 2


def test_scoring_applies_caps_says_what_is_missing_and_saves_nothing(approver, version):
    entries = AuditEntry.objects.count()
    cases = [
        {"answers": ANSWERS},
        {"answers": ANSWERS, "facts": {"defaults_12m": 1}},
        {"answers": {"O": {"scores": [95]}}},
        {"answers": {}},
    ]
    scores = approver.send("/score-many", {"version_id": version.pk, "cases": cases}, 200)["items"]
    assert [each["score"] for each in scores] == pytest.approx([67, 67, 95, None])
    assert [each["grade"] for each in scores] == ["BBB", "BB", "AAA", None]
    assert (scores[1]["uncapped_grade"], scores[1]["caps"]) == ("BBB", ["defaults_12m"])
    assert [len(each["faults"]) for each in scores] == [0, 0, 2, 2]
    for case, score in zip(cases, scores, strict=True):
        one = approver.send("/score", {"version_id": version.pk, **case})
        assert [node["score"] for node in one.pop("nodes")][:1] == ([score["score"]] if case["answers"] else [])
        assert one == score
    assert AuditEntry.objects.count() == entries
    assert Facts.model_fields.keys() == CAP_FACTS.keys()


@pytest.mark.parametrize("preset", ["luo", "mou", "zhu"])
def test_an_unsaved_score_is_the_saved_ratings_under_each_method(cast, officer, preset):
    version = builders.published(cast, preset)
    saved = builders.rating(cast, version)
    score = officer.send("/score", {"version_id": version.pk, "answers": load_example(preset)["answers"]})
    assert (score["score"], score["model_grade"]) == (pytest.approx(saved.score), saved.model_grade)


def test_a_version_says_what_each_indicator_takes_and_a_draft_is_not_shown(cast, officer, version):
    draft, path = builders.draft(cast), "/index-systems/versions"
    assert officer.ids(path) == [version.pk]
    nodes = officer.read(f"{path}/{version.pk}")["nodes"]
    assert [(node["code"], node["parent"], node["weight"], node["answer"], node["required"]) for node in nodes] == [
        ("T", None, 1, None, False),
        ("M", "T", 0.5, "value", True),
        ("O", "T", 0.3, "scores", False),
        ("P", "T", 0.2, "scores", False),
    ]
    assert officer.read(f"{path}/{version.pk}/case-file") == version.definition
    officer.read(f"{path}/{draft.pk}", 404)
    assert list(officer.refused("/score", {"version_id": draft.pk, "answers": {}})) == ["version_id"]
