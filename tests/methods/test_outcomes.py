from datetime import date

import numpy as np
import pytest

from scoring.methods.validation.outcomes import Dated, Use, add_months, follow_up, label_periods

TODAY = date(2025, 6, 30)


def days(*written):
    return np.array(written, dtype="datetime64[D]")


def dated(rows):
    return Dated(np.array([row[0] for row in rows], dtype=np.intp), days(*(row[1] for row in rows)))


def followed(ratings, events=()):
    is_default = np.array([kind == "default" for _borrower, _day, kind in events], dtype=bool)
    outcomes = follow_up(dated(ratings), dated(events), is_default, 12, TODAY)
    return list(zip(outcomes.uses.tolist(), outcomes.defaulted.tolist(), strict=True))


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([], (Use.USED, False)),
        ([(1, "2023-03-16", "default")], (Use.USED, True)),
        ([(1, "2024-03-15", "default")], (Use.USED, True)),
        ([(1, "2024-03-16", "default")], (Use.USED, False)),
        ([(1, "2023-06-01", "default"), (1, "2023-07-01", "cure")], (Use.USED, True)),
        ([(0, "2020-01-01", "default"), (2, "2023-06-01", "default")], (Use.USED, False)),
        ([(1, "2020-01-01", "default")], (Use.IN_DEFAULT, False)),
        ([(1, "2023-03-15", "default"), (1, "2023-03-15", "cure")], (Use.IN_DEFAULT, False)),
        ([(1, "2021-01-01", "cure"), (1, "2020-01-01", "default")], (Use.USED, False)),
        ([(1, "2021-01-01", "cure"), (1, "2021-01-01", "default")], (Use.IN_DEFAULT, False)),
    ],
)
def test_a_rating_meets_only_its_own_borrowers_later_defaults_within_the_horizon(events, expected):
    assert followed([(1, "2023-03-15")], events) == [expected]


def test_an_unfinished_horizon_is_left_out_even_if_the_borrower_has_defaulted():
    ratings = [(1, "2024-06-29"), (2, "2024-06-30"), (3, "2025-01-01")]
    assert followed(ratings, [(3, "2025-02-01", "default")]) == [
        (Use.USED, False),
        (Use.UNFINISHED, False),
        (Use.UNFINISHED, True),
    ]


def test_one_default_is_counted_once_against_the_earliest_rating():
    ratings = [(1, "2022-09-01"), (1, "2021-03-01"), (1, "2021-09-01"), (1, "2022-03-01"), (2, "2021-09-01")]
    assert followed(ratings, [(1, "2022-10-01", "default")]) == [
        (Use.REPEATED, True),
        (Use.USED, False),
        (Use.REPEATED, False),
        (Use.USED, True),
        (Use.USED, False),
    ]


def test_a_rating_that_is_left_out_does_not_block_the_next():
    events = [(1, "2021-01-01", "default"), (1, "2021-06-01", "cure")]
    assert followed([(1, "2021-03-01"), (1, "2021-09-01")], events) == [(Use.IN_DEFAULT, False), (Use.USED, False)]


def test_a_month_without_the_date_ends_the_horizon_on_its_last_day():
    later = add_months(days("2023-08-31", "2024-08-31", "2023-07-15"), 6)
    assert later.tolist() == [date(2024, 2, 29), date(2025, 2, 28), date(2024, 1, 15)]


def test_periods_are_years_or_the_quarters_of_a_single_year():
    assert label_periods(days("2024-01-01", "2023-12-31")) == ["2024", "2023"]
    assert label_periods(days("2024-04-01", "2024-03-31")) == ["2024Q2", "2024Q1"]
