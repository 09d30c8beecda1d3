import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from scoring.methods.validation.backtest import Observations, backtest, observe
from scoring.methods.validation.default_rates import jeffreys_interval, stability_index
from scoring.methods.validation.discrimination import Separation
from scoring.methods.wording import Message, Refusal
from tests.histories import draw_history, system_document


def tied_scores(seed, size=300):
    random = np.random.default_rng(seed)
    defaulted = random.random(size) < 0.2
    return (random.normal(size=size) - defaulted).round(seed % 3), defaulted


def book(*grades, **more):
    """Ratings from (count, defaults) for each grade, best first."""
    places = np.repeat(np.arange(len(grades)), [count for count, _ in grades])
    defaulted = np.concatenate([np.arange(count) < defaults for count, defaults in grades])
    return Observations(-places.astype(float), places, "ABCD"[: len(grades)], defaulted, **more)


def warnings_of(report):
    return " ".join(str(Message.from_data(each)) for each in report["warnings"])


@pytest.mark.parametrize("seed", range(6))
def test_auc_and_ks_agree_with_scipy_despite_ties(seed):
    scores, defaulted = tied_scores(seed)
    good, bad = scores[~defaulted], scores[defaulted]
    separation = Separation(scores, defaulted)
    assert separation.auc == pytest.approx(stats.mannwhitneyu(good, bad).statistic / len(good) / len(bad))
    assert separation.ks == pytest.approx(stats.ks_2samp(good, bad, method="asymp").statistic)


@pytest.mark.parametrize("seed", range(3))
def test_the_auc_interval_agrees_with_delong_worked_pair_by_pair(seed):
    scores, defaulted = tied_scores(seed)
    wins = (np.sign(scores[~defaulted][:, None] - scores[defaulted]) + 1) / 2
    variance = sum(wins.mean(axis=axis).var(ddof=1) / wins.shape[1 - axis] for axis in (0, 1))
    expected = stats.norm.interval(0.95, wins.mean(), math.sqrt(variance))
    assert Separation(scores, defaulted).auc_interval() == pytest.approx(expected)


def test_one_default_gives_no_auc_interval():
    assert backtest(book((5, 0), (5, 1)))["auc_interval"] is None


def test_scores_that_differ_by_rounding_error_are_tied():
    assert Separation(np.array([0.1 + 0.2, 0.3]), np.array([False, True])).auc == 0.5


def test_the_thinned_roc_keeps_its_ends_and_its_area():
    scores, defaulted = tied_scores(2, 20_000)
    separation = Separation(scores, defaulted)
    roc = separation.roc()
    assert len(roc) <= 200
    assert (roc[0], roc[-1]) == ([0, 0], [1, 1])
    assert np.trapezoid(*np.array(roc).T[::-1]) == pytest.approx(separation.auc, abs=1e-3)


def test_jeffreys_intervals_are_beta_quantiles_closed_at_the_ends():
    assert jeffreys_interval(3, 40) == pytest.approx(stats.beta(3.5, 37.5).interval(0.95))
    assert jeffreys_interval(0, 10) == pytest.approx([0, stats.beta(0.5, 10.5).ppf(0.975)])
    assert jeffreys_interval(10, 10) == pytest.approx([stats.beta(10.5, 0.5).ppf(0.025), 1])


def test_grades_give_rates_order_and_concentration():
    report = backtest(book((50, 1), (0, 0), (30, 3), (20, 6)))
    assert [row["rate"] for row in report["grades"]] == [0.02, None, 0.1, 0.3]
    assert report["in_order"]
    assert (report["herfindahl"], report["largest_share"]) == pytest.approx((0.25 + 0.09 + 0.04, 0.5))
    # Of 10 × 90 pairs, 1 × 24.5 + 3 × (49 + 13.5) + 6 × (76 + 7) = 710 are ranked rightly.
    assert report["gini"] == pytest.approx(2 * 710 / 900 - 1)
    assert "Too few" in warnings_of(report)


def test_an_inversion_is_significant_only_when_the_intervals_part():
    report = backtest(book((200, 60), (200, 10), (200, 9)))
    assert report["inversions"] == [
        {"better": "A", "worse": "B", "significant": True},
        {"better": "B", "worse": "C", "significant": False},
    ]
    assert (report["in_order"], report["warnings"]) == (False, [])


def test_stored_ratings_give_psi_and_the_override_rate():
    periods = ["2024"] * 20 + ["2023"] * 50 + ["2023"] * 50 + ["2024"] * 80
    report = backtest(book((70, 1), (130, 9), periods=periods, overridden=np.arange(200) < 10))
    assert [(row["period"], row["grade_counts"]) for row in report["periods"]] == [
        ("2023", [50, 50]),
        ("2024", [20, 80]),
    ]
    assert [row["psi"] for row in report["periods"]] == [None, pytest.approx(0.3 * math.log(2.5 * 1.6))]
    assert report["override_rate"] == 0.05


def test_an_emptied_grade_counts_half_a_rating_in_psi():
    expected = (0.5 - 1 / 21) * math.log(20)
    assert stability_index(np.array([5, 5, 0]), np.array([10, 0, 0])) == pytest.approx(expected)


@pytest.mark.parametrize("rule", ["skip", "worst"])
def test_only_blanks_that_predict_the_outcome_are_warned_of(rule):
    document = system_document()
    document["tree"]["children"][0]["children"][1]["missing"] = rule
    case, defaulted = draw_history(2000, 1, document)
    case.answers["debt"].value[np.flatnonzero(defaulted)[:40]] = np.nan
    case.answers["noise"].value[::7] = np.nan
    report = json.loads(json.dumps(backtest(observe(case, defaulted)), allow_nan=False))
    assert "Blanks in debt" in warnings_of(report)
    assert "noise" not in warnings_of(report)
    indicators = {row["code"]: row for row in report["indicators"]}
    assert indicators["debt"]["blanks"] == 40
    assert indicators["cover"]["auc"] > 0.7 > 0.56 > indicators["noise"]["auc"]


def test_unrated_rows_are_left_out_and_reported():
    seen = book((10, 2), (10, 5))
    report = backtest(replace(seen, scores=np.append(np.nan, seen.scores[1:])))
    assert (report["count"], report["defaults"], report["unrated"]) == (19, 6, 1)
    assert "nothing to rate: 1, of which 1" in warnings_of(report)


@pytest.mark.parametrize(("defaults", "words"), [(0, "None of the 10"), (10, "All of the 10")])
def test_one_outcome_is_refused(defaults, words):
    with pytest.raises(Refusal, match=words):
        backtest(book((10, defaults)))
