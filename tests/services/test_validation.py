from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.files.base import ContentFile
from django.utils import timezone

from scoring.files.cases import walk_document
from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.models.indexes import IndexVersion
from scoring.models.validation import Validation
from scoring.presets import load_example, load_preset
from scoring.services.borrowers import events
from scoring.services.systems import editing, publishing, validation, validation_history, versions
from tests import builders
from tests.histories import system_document
from tests.validations import done, finished, started

LONG_AGO = datetime(2021, 3, 1, 4, tzinfo=UTC)


def rated(cast, version, debt, *, defaulted_on=None, subject=None, **fields):
    """The more debt, the lower the score."""
    answers = {**load_example("wu")["answers"], "U41": {"value": debt}}
    rating = builders.rating(cast, version, subject, answers=answers, **{"decided_at": LONG_AGO, **fields})
    if defaulted_on:
        events.record(actor=cast.officer, enterprise=rating.enterprise, kind="default", date=defaulted_on)
    return rating


def on_history(cast, version, source, kind="backtest"):
    return done(validation.start(actor=cast.admin, kind=kind, version=version, source=source, horizon_months=12))


@pytest.fixture
def version(cast):
    """Its two defaults rank below three and two of its three survivors: an AUC of 5/6."""
    version = builders.published(cast)
    rated(cast, version, 0.5, override_reason="other")
    rated(cast, version, 0.6, state="superseded")
    rated(cast, version, 0.7, defaulted_on=date(2021, 9, 1))
    rated(cast, version, 0.8, defaulted_on=date(2022, 9, 1))
    rated(cast, version, 0.9, defaulted_on=date(2022, 3, 1))
    return version


def next_draft(cast, version, **changes):
    definition = load_preset("wu")
    next(node for node in walk_document(definition["tree"]) if node["code"] == "U41").update(changes)
    return versions.create_draft(actor=cast.admin, definition=definition, system=version.system)


def test_own_history_uses_only_ratings_that_can_be_followed_up_and_counts_the_rest(cast, version, monkeypatch):
    monkeypatch.setattr(validation_history, "_BLOCK_ROWS", 2)
    first = version.ratings.earliest("pk").enterprise
    rated(cast, version, 0.9, subject=first, state="superseded", decided_at=LONG_AGO + timedelta(days=90))
    rated(cast, version, 0.9, state="returned")
    rated(cast, version, 0.5, defaulted_on=date(2020, 1, 1))
    # In the bank's time zone, this was approved on the day of the default.
    rated(cast, version, 0.5, decided_at=datetime(2021, 3, 1, 20, tzinfo=UTC), defaulted_on=date(2021, 3, 2))
    rated(cast, version, 0.5, decided_at=timezone.now() - timedelta(days=30), defaulted_on=timezone.localdate())
    rated(cast, builders.published(cast), 0.5)

    record = on_history(cast, version, "ratings")
    assert (record.count, record.defaults, record.auc) == (5, 2, pytest.approx(5 / 6))
    assert record.report["override_rate"] == 0.2
    counts = {"found": 10, "undecided": 1, "in_default": 2, "unfinished": 1, "unfinished_defaults": 1, "repeated": 1}
    assert record.selection.items() >= {**counts, "used": 5, "first_day": "2021-03-01", "versions": [[1, 5]]}.items()


def test_a_draft_is_tried_on_the_answers_of_earlier_ratings(cast, version):
    record = on_history(cast, next_draft(cast, version, levels=[0.95, 0.45]), "answers")
    assert record.auc == pytest.approx(1 / 6)
    assert record.report["override_rate"] is None


def test_an_indicator_that_now_measures_something_else_is_blank_in_earlier_ratings(cast, version):
    record = on_history(cast, next_draft(cast, version, source={"kind": "ratio", "key": "cash_ratio"}), "answers")
    assert record.auc == 0.5
    assert str(record.warnings[0]).endswith("count as blank in its ratings: U41.")


def test_a_later_version_has_no_ratings_of_its_own_and_the_page_says_so(cast, version, client_of):
    later = publishing.publish(actor=cast.admin, version=next_draft(cast, version))
    record = on_history(cast, later, "ratings")
    page = client_of(cast.admin).get(f"/validation/{record.pk}/").text
    assert record.report is None
    assert "No rating can be used yet" in page
    assert "Ratings found" in page


def test_own_history_can_be_calibrated_on(cast, version):
    for step in range(4):
        rated(cast, version, 0.85 + step / 100, defaulted_on=date(2021, 9, 1))
        rated(cast, version, 0.5 + step / 100)
    record = done(validation.calibrate_on_same_data(actor=cast.admin, record=on_history(cast, version, "ratings")))
    assert (record.kind, record.source, record.count, record.defaults) == ("calibration", "answers", 13, 6)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"horizon_months": 0}, "horizon_months", "from 1 to 120"),
        ({"source": "table"}, "table", "Choose the table"),
        ({"source": "ratings"}, "source", "A draft has no ratings"),
        ({"source": "ratings", "kind": "calibration"}, "source", "cannot be done"),
        ({"table": ContentFile(b"1", "a.csv")}, "source", "A file was chosen"),
    ],
)
def test_a_request_that_cannot_work_is_refused_at_its_field(cast, changes, field, words):
    asked = {"kind": "backtest", "source": "answers", "horizon_months": 12, **changes}
    with pytest.raises(Refusal, match=words) as refused:
        validation.start(actor=cast.admin, version=builders.draft(cast), **asked)
    assert refused.value.field == field
    assert not Validation.objects.exists()


def test_a_draft_without_weights_is_refused(cast):
    definition = system_document()
    del definition["tree"]["judgements"]
    with pytest.raises(Refusal, match="cannot rate yet"):
        started(cast, version=builders.draft(cast, definition=definition))


def test_only_an_admin_may_start(cast):
    with pytest.raises(Refusal, match="Only an admin"):
        validation.start(
            actor=cast.officer, kind="backtest", version=builders.draft(cast), source="answers", horizon_months=12
        )


def test_cancelled_work_leaves_no_result(cast):
    record = started(cast)
    validation.cancel(actor=cast.admin, record=record)
    assert (done(record).job.state, record.report) == ("cancelled", None)
    with pytest.raises(Refusal, match="already ended"):
        validation.cancel(actor=cast.admin, record=record)


@pytest.mark.parametrize("cut_offs", [True, False])
def test_a_calibration_becomes_one_new_draft_and_changes_nothing_else(cast, cut_offs):
    record = finished(cast, "calibration")
    assert IndexVersion.objects.count() == 1
    draft = validation.make_draft(actor=cast.admin, record=record, cut_offs=cut_offs)

    assert (draft.state, draft.system, draft.number) == ("draft", record.version.system, 2)
    assert IndexVersion.objects.get(number=1).definition == system_document()
    # The experts gave `noise` 5/9 of the whole.
    assert versions.load(draft).weights.overall["noise"] < 0.3
    proposed = [row["start"] for row in record.report["grades"]]
    assert proposed != [70, 40, 0]
    assert [grade["from"] for grade in draft.definition["grades"]] == (proposed if cut_offs else [70, 40, 0])
    assert "made-up.csv" in draft.definition["note_en"]
    assert AuditEntry.objects.filter(action__startswith="validation.", target_id=record.pk).count() == 3
    assert "make it look better" in str(finished(cast, version=draft).warnings[0])
    with pytest.raises(Refusal, match="already been made"):
        validation.make_draft(actor=cast.admin, record=record, cut_offs=cut_offs)


def test_a_record_outlives_the_draft_that_it_tested(cast):
    record = started(cast, "calibration")
    editing.delete_draft(actor=cast.admin, version=record.version)
    assert done(record).version is None
    assert validation.make_draft(actor=cast.admin, record=record, cut_offs=True).number == 1


def test_model_health_ignores_a_backtest_made_before_the_last_edit(cast):
    draft, table = builders.draft(cast), b"U41,defaulted\n0.5,0\n0.9,1\n"
    stale = finished(cast, version=draft, content=table)
    draft = versions.save_draft(actor=cast.admin, version=draft, definition=draft.definition, revision=None)
    version = publishing.publish(actor=cast.admin, version=draft)
    assert Validation.objects.get(pk=stale.pk).is_outdated
    assert validation.latest_backtests() == [(version, None)]

    finished(cast, version=version, content=table)
    latest = finished(cast, version=version, content=table)
    started(cast, version=version, content=table)
    assert validation.latest_backtests() == [(version, latest)]
