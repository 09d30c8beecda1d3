from datetime import date

import numpy as np
import pytest

from scoring.files.cases import read_case
from scoring.services.grading import rating_rules
from tests.rating_steps import small_system

SYSTEM = read_case(small_system()).system


@pytest.mark.parametrize(
    ("as_of", "months", "last_day"),
    [
        (date(2026, 3, 15), 12, date(2027, 3, 14)),
        (date(2026, 1, 1), 12, date(2026, 12, 31)),
        (date(2024, 2, 29), 12, date(2025, 2, 28)),
        (date(2023, 3, 1), 12, date(2024, 2, 29)),
        (date(2026, 8, 31), 6, date(2027, 2, 28)),
        (date(2026, 6, 30), 6, date(2026, 12, 29)),
    ],
)
def test_validity_runs_for_the_configured_months(settings, as_of, months, last_day):
    settings.RATING_VALID_MONTHS = months
    assert rating_rules.valid_until(as_of) == last_day


def test_coverage_that_misses_only_by_a_rounding_error_is_enough():
    assert 0.7 + 0.1 < 0.8
    assert rating_rules.covers(SYSTEM, np.array([0.7 + 0.1, 0.7999, 1])).tolist() == [True, False, True]


def test_coverage_just_short_is_not_shown_as_the_minimum():
    [fault] = rating_rules.submission_faults(SYSTEM, {"answers": {"M": {"value": 0}}}, 0.79996)
    assert "cover 79.9% of the weight" in str(fault)


@pytest.mark.parametrize(
    ("answer", "missing"),
    [(None, ["M"]), ({"value": None}, ["M"]), ({"value": 0}, []), ({"counted_as_worst": True}, [])],
)
def test_zero_and_a_rule_s_worst_level_both_answer_a_required_indicator(answer, missing):
    assert [leaf.code for leaf in rating_rules.missing_required(SYSTEM, {"M": answer})] == missing


@pytest.mark.parametrize(
    ("notches", "model", "facts", "allowed"),
    [
        (1, "BBB", {}, ["A", "BB", "B"]),
        (2, "BBB", {}, ["AA", "A", "BB", "B"]),
        (0, "BBB", {}, ["BB", "B"]),
        (9, "AA", {"defaults_12m": 0}, ["AAA", "A", "BBB", "BB", "B"]),
        (2, "BB", {"defaults_12m": 1}, ["B"]),
        (2, "B", {"defaults_12m": 1}, ["BB"]),
    ],
)
def test_an_override_rises_within_the_notches_and_the_caps_and_falls_freely(settings, notches, model, facts, allowed):
    settings.OVERRIDE_MAX_NOTCHES_UP = notches
    assert [grade.key for grade in rating_rules.override_grades(SYSTEM, model, facts)] == allowed


@pytest.mark.parametrize(("overdues", "cap"), [(0, None), (1, "A"), (3, "BB")])
def test_the_tightest_cap_that_is_met_holds(overdues, cap):
    caps = [
        {"fact": "overdues_12m", "at_least": 1, "grade": "A"},
        {"fact": "overdues_12m", "at_least": 3, "grade": "BB"},
    ]
    found = rating_rules.capped_at(read_case(small_system(rules={"caps": caps})).system, {"overdues_12m": overdues})
    assert (found and found.key) == cap
