import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from scoring.files.calibrated import with_calibration
from scoring.files.cases import read_case
from scoring.methods.case import Answer
from scoring.methods.evaluate import position
from scoring.methods.rating import rate_many
from scoring.methods.validation.calibration import calibrate, entropy_weights, take_rows
from scoring.methods.validation.curves import lay_curve
from scoring.methods.validation.discrimination import auc_of_rated
from scoring.methods.validation.logistic import fit_logistic
from scoring.methods.wording import Refusal
from tests.histories import draw_history, system_document


def unseen_auc(system, document):
    case, defaulted = draw_history(5000, 99, document)
    return auc_of_rated(rate_many(replace(case, system=system)).score, defaulted)


def fitted_weights(report):
    return {leaf["code"]: leaf["fitted_weight"] for leaf in report["leaves"]}


@pytest.mark.parametrize(
    "document",
    [
        system_document(),
        system_document("fuzzy"),
        system_document("fuzzy", operator="min-max"),
        system_document("grey"),
        system_document("grey", whitening="mou"),
    ],
    ids=["weighted", "fuzzy", "min-max", "grey", "mou"],
)
def test_the_written_system_ranks_unseen_rows_better_and_grades_as_reported(document):
    case, defaulted = draw_history(1500, 1, document)
    report = json.loads(json.dumps(calibrate(case, defaulted).report, allow_nan=False))
    system = read_case(with_calibration(document, report)).system
    assert unseen_auc(system, document) > unseen_auc(case.system, document) + 0.1
    assert report["auc_after"] == pytest.approx(unseen_auc(system, document), abs=0.04)
    grades = rate_many(replace(case, system=system)).grade
    assert [row["count"] for row in report["grades"]] == np.bincount(grades).tolist()
    assert [row["defaults"] for row in report["grades"]] == np.bincount(grades[defaulted]).tolist()
    assert report["in_order"]
    assert fitted_weights(report)["cover"] > 3 * fitted_weights(report)["noise"] > 0
    assert not system.nodes["board"].measured


def test_stated_directions_and_a_best_middle_survive_data_that_disagrees():
    case, defaulted = draw_history(1500, 2)
    case.answers["debt"].value[:] = 1.2 - case.answers["debt"].value
    case.answers["growth"].value[defaulted] = 0.1
    nodes = calibrate(case, defaulted).system.nodes
    assert (np.diff(position(np.linspace(-1, 9, 200), nodes["cover"])) >= 0).all()
    assert (np.diff(position(np.linspace(0, 2, 200), nodes["debt"])) <= 0).all()
    assert position(np.array([0.05, 0.1, 0.15]), nodes["growth"]).tolist() == [1, 1, 1]
    assert position(np.array([-1, 1]), nodes["growth"]).max() < 1


def test_a_quantile_next_to_a_level_makes_no_cliff():
    system = draw_history(1, 0)[0].system
    # The median, 2.01, lies beside the level at 2.
    knots = lay_curve(system.nodes["cover"], Answer(value=np.linspace(0, 4.02, 1001)), system.evaluation).knots
    assert [knot for knot in knots if 1.5 < knot < 2.5] == [2]


def test_outcomes_that_are_noise_show_no_gain_and_hold_the_fit_closer():
    case, defaulted = draw_history(1500, 3)
    real = calibrate(case, defaulted).report
    noise = [calibrate(case, np.random.default_rng(seed).permutation(defaulted)).report for seed in range(3)]
    assert np.mean([report["auc_after"] for report in noise]) < 0.54
    assert max(report["freedom"] for report in noise) < real["freedom"]


def test_twenty_defaults_do_no_harm_to_a_good_system():
    document = system_document()
    del document["tree"]["judgements"]
    document["tree"]["weights"] = [3, 1]
    document["tree"]["children"][0]["weights"] = [3, 2, 1.5]
    document["tree"]["children"][1]["weights"] = [1, 8]
    gains = []
    for seed in range(5):
        case, defaulted = draw_history(600, seed, document)
        rows = np.arange(np.flatnonzero(defaulted)[19] + 1)
        fitted = calibrate(take_rows(case, rows), defaulted[rows]).system
        gains.append(unseen_auc(fitted, document) - unseen_auc(case.system, document))
    assert np.mean(gains) > -0.005


@pytest.mark.parametrize("rule", ["skip", "worst"])
def test_blanks_that_give_the_outcome_away_earn_no_weight(rule):
    document = system_document()
    document["tree"]["children"][1]["children"][0]["missing"] = rule
    case, defaulted = draw_history(1500, 4, document)
    case.answers["noise"].value[np.flatnonzero(defaulted)[::2]] = np.nan
    report = calibrate(case, defaulted).report
    assert fitted_weights(report)["noise"] < 0.1
    assert report["warnings"][0]["slots"]["node"] == "noise"


def test_empty_constant_and_weightless_leaves_still_give_a_valid_system():
    document = system_document()
    document["tree"]["children"][1]["weights"] = [0, 1]
    case, defaulted = draw_history(600, 5, document)
    constant = Answer(value=np.full(600, 0.5), worst=np.arange(600) < 9)
    case = replace(case, answers={"cover": case.answers["cover"], "noise": case.answers["noise"], "debt": constant})
    system = read_case(with_calibration(document, calibrate(case, defaulted).report)).system
    assert system.nodes["growth"].levels == case.system.nodes["growth"].levels
    assert system.nodes["growth"].points == case.system.nodes["growth"].points


def test_a_fit_repeats_itself_and_reports_progress():
    case, defaulted = draw_history(400, 6)
    fractions = []
    assert calibrate(case, defaulted, fractions.append).report == calibrate(case, defaulted).report
    assert fractions == sorted(set(fractions))
    assert (fractions[0], fractions[-1]) == (0, 1)


def test_too_few_defaults_to_cross_validate_are_refused():
    with pytest.raises(Refusal, match="at least 5 of each outcome"):
        calibrate(draw_history(100, 7)[0], np.arange(100) < 4)


def test_entropy_weights_match_a_worked_example():
    # Over four rows the entropies are ln 1, ln 2 and ln 4, so 1 − e is 1, 1/2 and 0.
    merits = [np.array([1.0, 0, 0, 0]), np.array([1, 1, 0, 0, np.nan]), np.full(4, 0.3)]
    assert entropy_weights(merits) == pytest.approx([2 / 3, 1 / 3, 0])


def test_the_logistic_fit_agrees_with_a_general_optimiser_and_with_leaving_each_row_out():
    random = np.random.default_rng(0)
    features, penalty = random.normal(size=(150, 3)), np.diag([1.0, 2.0, 0.5])
    outcome = random.logistic(size=150) < 1 + features @ [1.5, 0.8, -1]
    weights, toll = np.where(outcome, 0.6, 1.0), np.array([2.0, 0.5, 0.0])

    def loss(slopes, intercept, rows):
        odds = features[rows] @ slopes + intercept
        return np.sum(weights[rows] * (np.log1p(np.exp(odds)) - outcome[rows] * odds))

    best = minimize(
        lambda x: loss(x[:3], x[3], slice(None)) + x[:3] @ penalty @ x[:3] / 2 + toll @ x[:3],
        np.zeros(4),
        bounds=[(0, None)] * 3 + [(None, None)],
    ).x
    fit = fit_logistic(features, outcome, weights, penalty, toll)
    assert [*fit.slopes, fit.intercept] == pytest.approx(best, abs=1e-3)
    refits = [
        fit_logistic(features[rest], outcome[rest], weights[rest], penalty, toll) for rest in ~np.eye(150, dtype=bool)
    ]
    exact = sum(loss(each.slopes, each.intercept, row) for row, each in enumerate(refits))
    assert fit.left_out_loss == pytest.approx(exact, abs=0.1)
