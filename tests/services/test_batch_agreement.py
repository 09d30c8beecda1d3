"""A batch's draft is the draft that an officer would get by starting the same rating singly."""

from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.methods.wording import Refusal
from scoring.models.enterprises import CreditEvent
from scoring.models.ratings import Rating
from scoring.services.grading import approvals, rating_sources, ratings
from scoring.services.operations import verification
from tests import builders
from tests.batching import left_out, rated
from tests.rating_steps import days_ago, small_version
from tests.statement_builders import LAST_YEAR, benchmark, store

LEVELS = [100, 70, 40, 0]
# Each method's settings, its best score, and what its experts can answer.
METHODS = {
    "weighted": (
        {"values": [100, 0]},
        100,
        st.fixed_dictionaries({"scores": st.lists(st.floats(0, 100), min_size=1, max_size=4)}),
    ),
    "fuzzy": (
        {"values": LEVELS},
        100,
        st.fixed_dictionaries({"votes": st.lists(st.integers(0, 5), min_size=4, max_size=4).filter(any)}),
    ),
    "grey": (
        {"values": [4, 3, 2, 1]},
        4,
        st.fixed_dictionaries({"scores": st.lists(st.integers(2, 8).map(lambda n: n / 2), min_size=1, max_size=4)}),
    ),
}


def ratio(code, key, levels, **more):
    return {"code": code, "name": code, "levels": levels, "source": {"kind": "ratio", "key": key, **more}}


TREE = {
    "code": "T",
    "name": "Total",
    "weights": [0.6, 0.4],
    "children": [
        {
            "code": "F",
            "name": "Figures",
            "weights": [0.4, 0.3, 0.2, 0.1],
            "children": [
                ratio("D", "debt_ratio", [-0.5, 0, 0.6], benchmark="difference"),
                ratio("E", "debt_to_equity", [0, 1, 4]),
                ratio("B", "breaches_12m", [0, 3]),
                {"code": "V", "name": "Typed", "levels": [10, 0], "missing": "worst"},
            ],
        },
        {"code": "Q", "name": "Quality", "weights": [0.7, 0.3], "children": [{"code": c, "name": c} for c in "OP"]},
    ],
}


def borrowers(expert_answers):
    value = st.fixed_dictionaries({"value": st.floats(-2, 12), "reason": st.just("Made up")})
    typed = st.fixed_dictionaries({}, optional={"V": value, "E": value, "O": expert_answers, "P": expert_answers})
    # The debt against assets of 100 (or no statements), the defaults, and what was typed for the last rating.
    return st.lists(st.tuples(st.none() | st.integers(0, 130), st.integers(0, 1), typed), min_size=1, max_size=4)


def prepare(cast, version, debt, defaults, typed):
    """The firm, and the entries of its current rating if it could be given one."""
    firm = builders.enterprise(cast)
    if debt is not None:
        store(firm, {LAST_YEAR: {"total_assets": 100, "total_liabilities": debt, "total_equity": 100 - debt}})
    for _ in range(defaults):
        CreditEvent.objects.create(
            enterprise=firm, kind="default", date=days_ago(9), amount=Decimal(5), created_by=cast.officer
        )
    draft = ratings.start(actor=cast.officer, enterprise=firm, version=version, as_of=days_ago(1), typed=typed)
    try:
        approvals.submit(actor=cast.officer, rating=draft, revision=None)
    except Refusal:
        return firm, {}
    approvals.approve(actor=cast.approver, rating=draft, revision=None)
    return firm, typed


@pytest.mark.parametrize("method", METHODS)
def test_batch_and_single_ratings_agree(cast, method):
    evaluation, best, expert_answers = METHODS[method]
    bands = {"AA": 0.8, "A": 0.7, "BBB": 0.6, "BB": 0.52, "B": 0}
    version = small_version(
        cast,
        tree=TREE,
        evaluation={"method": method, **evaluation},
        grades=[
            {"name": name, "from": start * best, "master": name, "advice": "decline"} for name, start in bands.items()
        ],
        rules={
            "min_coverage": 0.5,
            "caps": [{"fact": "defaults_12m", "grade": "BB"}, {"fact": "negative_equity", "grade": "B"}],
        },
    )
    benchmark(year=2000)
    seen = set()

    @given(borrowers(expert_answers))
    @settings(max_examples=10)
    @transaction.atomic
    def check(rows):
        firms = [prepare(cast, version, *row) for row in rows]
        batch = rated(cast, version, another=True)
        for firm, typed in firms:
            single = ratings.start(
                actor=cast.officer, enterprise=firm, version=version, as_of=days_ago(0), typed=typed, another=True
            )
            faults, draft = approvals.faults(single), batch.ratings.filter(enterprise=firm).first()
            seen.add(bool(faults))
            if faults:
                assert draft is None and left_out(batch.steps.get())[firm].startswith(" ".join(map(str, faults)))
            else:
                assert_alike(draft, Rating.objects.get(pk=single.pk))
        transaction.set_rollback(True)

    check()
    assert seen == {True, False}


def assert_alike(draft, single):
    assert (draft.model_grade, draft.grade, draft.typed) == (single.model_grade, single.grade, single.typed)
    assert (draft.score, draft.coverage) == pytest.approx((single.score, single.coverage), abs=1e-10)
    assert draft.result == {**single.result, "scores": pytest.approx(single.result["scores"], abs=1e-10)}
    for part in ("answers", "facts", "statements", "warnings"):
        assert draft.inputs[part] == single.inputs[part]
    assert all(rating_sources.sources_of(draft)[code] == single.inputs["sources"][code] for code in "DB")
    assert approvals.drift(draft) is None and verification.mismatch(draft) is None
