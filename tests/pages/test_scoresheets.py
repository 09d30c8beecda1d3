from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from scoring.demo import scoresheets as demo
from scoring.methods.wording import Message, Refusal
from scoring.models.panels import Assignment, Expert
from scoring.models.ratings import Rating
from scoring.services.experts import answering, links, scoresheets
from tests import batching, builders, experts
from tests.rating_steps import small_version
from tests.statement_builders import LAST_YEAR, store


def codes_of(sheet):
    return [leaf.code for leaf in answering.scored_leaves(answering.system_of(sheet))]


def give(client, sheet, **fields):
    data = {"key": codes_of(sheet)[0], "revision": 0, **fields}
    return client.post(reverse("experts:save_score", args=[sheet.pk]), data)


def hand_in(sheet, score):
    scoresheets.save(assignment=sheet, scores=dict.fromkeys(codes_of(sheet), score), revision=None)
    answering.submit(assignment=sheet)


@pytest.fixture
def rating(cast):
    return builders.rating(cast, builders.published(cast, "mou"), state="draft")


def test_an_officer_asks_from_the_directory_and_adds_someone_and_alone_sees_the_links(cast, client_of, rating):
    url, known = reverse("scoresheets:overview", args=[rating.pk]), Expert.objects.create(name="Known expert")
    data = {"experts": [known.pk], "name": "New expert", "due_on": timezone.localdate()}
    page = client_of(cast.officer).post(url, data, follow=True).text
    assert sorted(str(each.expert) for each in rating.assignments.all()) == ["Known expert", "New expert"]
    assert all(links.token_of(each) in page for each in rating.assignments.all())
    assert "/expert/open/" not in client_of(cast.approver).get(url).text


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        ({}, "Tick an expert"),
        ({"email": "new@example.com"}, "Give the new expert"),
        ({"name": "Twin", "email": "KNOWN@example.com"}, "Known expert is already in the directory"),
        ({"name": "Late", "due_on": timezone.localdate() - timedelta(days=2)}, "from today"),
    ],
)
def test_a_faulty_request_asks_nobody(cast, client_of, rating, data, fault):
    Expert.objects.create(name="Known expert", email="known@example.com")
    url = reverse("scoresheets:overview", args=[rating.pk])
    assert fault in client_of(cast.officer).post(url, {"due_on": timezone.localdate(), **data}).text
    assert not Assignment.objects.exists()


@pytest.mark.parametrize(
    ("preset", "fields", "stored", "wrong"),
    [
        ("zhu", {"score": "８５"}, 85, [{"score": each} for each in ("101", "nan", "inf", "", "1\0")]),
        ("luo", {"choice": "0"}, 0, [{"choice": "5"}, {}]),
        ("mou", {"choice": "2.5"}, 2.5, [{"choice": "2.2"}]),
        ("mou", {"choice": "cannot"}, None, [{"choice": "3", "key": "no such"}]),
    ],
)
def test_a_sheet_takes_the_answers_that_its_method_needs(cast, preset, fields, stored, wrong):
    sheet = experts.sheet(cast, preset)
    client = experts.holder(sheet)
    assert {give(client, sheet, **each).status_code for each in wrong} == {422}
    assert give(client, sheet, **fields).status_code == 200
    assert answering.scores_of(sheet) == {codes_of(sheet)[0]: stored}


def test_a_stale_tab_cannot_overwrite_a_score(cast):
    sheet = experts.sheet(cast)
    client = experts.holder(sheet)
    assert [give(client, sheet, choice=choice).status_code for choice in "332"] == [200, 200, 409]
    assert list(answering.scores_of(sheet).values()) == [3]


def test_only_submitted_scores_are_collected(cast, rating):
    sheets = [experts.sheet(cast, rating=rating) for _ in range(4)]
    for sheet, score in zip(sheets, (4, None, 2.5), strict=False):
        hand_in(sheet, score)
    scoresheets.save(assignment=sheets[3], scores={codes_of(sheets[3])[0]: 1}, revision=None)
    with pytest.raises(Refusal, match="Score every indicator"):
        answering.submit(assignment=sheets[3])
    assert scoresheets.collected(rating) == {code: [4, 2.5] for code in codes_of(sheets[0])}


def test_the_sheet_shows_guidance_and_facts_but_no_one_elses_scores(cast):
    firm = builders.enterprise(cast, staff=1234)
    rating = builders.rating(cast, builders.published(cast, "zhu"), firm, state="draft")
    mine, colleague = experts.sheet(cast, rating=rating), experts.sheet(cast, rating=rating, name="A colleague")
    hand_in(colleague, 73.25)
    leaf = answering.scored_leaves(answering.system_of(mine))[0]
    rating.inputs["answers"][leaf.code] = {"scores": [73.25]}
    rating.inputs["sources"] = {leaf.code: {"kind": "expert", "lines": [Message("Quick ratio 1.37").as_data()]}}
    rating.save()
    page = experts.holder(mine).get(reverse("experts:task", args=[mine.pk])).text
    assert all(words in page for words in ("1,234", "Quick ratio 1.37", str(leaf.guidance)[:20]))
    assert "73.25" not in page
    assert "A colleague" not in page


def test_the_sheet_for_a_batchs_draft_shows_the_reference_ratio(cast):
    source = {"key": "debt_ratio"}
    leaves = [
        {"code": "D", "levels": [0, 1], "source": {**source, "kind": "ratio"}},
        {"code": "O", "source": {**source, "kind": "expert"}},
    ]
    version = small_version(cast, tree={"code": "T", "weights": [0.9, 0.1], "children": leaves})
    store(builders.enterprise(cast), {LAST_YEAR: {"total_assets": 100, "total_liabilities": 40, "total_equity": 60}})
    sheet = experts.sheet(cast, rating=batching.rated(cast, version).ratings.get())
    assert "Debt ratio: 40" in experts.holder(sheet).get(reverse("experts:task", args=[sheet.pk])).text


def test_a_submitted_rating_takes_no_scores_and_shows_no_more_facts(cast, rating):
    sheet = experts.sheet(cast, rating=rating)
    client = experts.holder(sheet)
    Rating.objects.filter(pk=rating.pk).advance(
        state="submitted", submitted_by=cast.officer, submitted_at=timezone.now()
    )
    assert "takes no more answers" in give(client, sheet, choice="3").json()["error"]
    assert "Manufacturing" not in client.get(reverse("experts:task", args=[sheet.pk])).text
    with pytest.raises(Refusal, match="cannot change"):
        experts.sheet(cast, rating=rating)


def test_a_request_can_be_withdrawn_only_before_the_scores_are_in(cast, client_of, rating):
    done, waiting = (experts.sheet(cast, rating=rating) for _ in range(2))
    hand_in(done, 1)
    for sheet in (done, waiting):
        client_of(cast.officer).post(reverse("scoresheets:withdraw", args=[rating.pk, sheet.pk]))
    assert list(rating.assignments.all()) == [done]


def test_the_demo_asks_its_expert_to_score_a_draft(cast, rating):
    Expert.objects.get_or_create(user=cast.expert, defaults={"name": "expert"})
    demo.load(cast)
    assert [task.assignment.rating for task in answering.tasks_of(cast.expert)] == [rating]
