"""A stored report, joined with the names and charts that its page needs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from scoring.files.charts.curve import curve_of
from scoring.files.charts.validation import curves_chart, default_rate_chart, roc_chart
from scoring.methods.case import System
from scoring.methods.validation.backtest import Backtest
from scoring.methods.validation.calibration import CalibrationReport, LeafFit
from scoring.models.indexes import MasterGrade
from scoring.models.validation import Validation
from scoring.services.systems import version_wording as wording

# A table may give every row a period of its own. The workbook has them all.
MOST_PERIODS = 40


def backtest_context(system: System, report: Backtest) -> dict[str, Any]:
    names = {grade.key: grade.name for grade in system.grades}
    return {
        **_grades(system, report),
        "roc_chart": roc_chart(report["roc"]),
        "inversions": [
            {**each, "better": names[each["better"]], "worse": names[each["worse"]]} for each in report["inversions"]
        ],
        "periods": report["periods"][-MOST_PERIODS:],
        "indicators": [{**row, "leaf": system.nodes[row["code"]]} for row in report["indicators"]],
    }


def calibration_context(system: System, report: CalibrationReport) -> dict[str, Any]:
    heaviest = max(max(row["expert_weight"], row["fitted_weight"], row["entropy_weight"]) for row in report["leaves"])
    return {
        **_grades(system, report),
        "weights": [
            {
                "leaf": system.nodes[row["code"]],
                "cells": [
                    (weight, weight / heaviest)
                    for weight in (row["expert_weight"], row["fitted_weight"], row["entropy_weight"])
                ],
            }
            for row in report["leaves"]
        ],
        "curves": [_curve(system, row) for row in report["leaves"] if row["points"]],
    }


def left_out(record: Validation) -> Iterator[tuple[str, int]]:
    """Each reason for which ratings of the bank's own history were not used, with their number."""
    if not (selection := record.selection):
        return
    yield _("Left out: never approved"), selection["undecided"]
    yield _("Left out: the borrower was in default on the day of approval"), selection["in_default"]
    yield _("Left out: the horizon has not ended"), selection["unfinished"]
    yield _("Left out: within the horizon of an earlier rating of the same borrower"), selection["repeated"]
    if record.count is not None and record.count < selection["used"]:
        yield _("Left out: no answer that this version can use"), selection["used"] - record.count


def summary_rows(record: Validation) -> Iterator[tuple[object, object]]:
    """What the page says of the record, for the first sheet of its workbook."""
    yield _("Record"), record
    yield _("Data"), record.data_name
    yield _("Horizon (months)"), record.horizon_months
    yield _("Asked for by"), record.created_by
    yield _("Date"), record.created_at
    if record.selection:
        yield _("Ratings found"), record.selection["found"]
        yield from left_out(record)
        yield _("Approved between"), "{first_day} – {last_day}".format(**record.selection)
    yield _("Rows"), record.count
    yield _("Defaulted rows"), record.defaults
    for warning in record.warnings:
        yield _("Warning"), warning


def _grades(system: System, report: Backtest | CalibrationReport) -> dict[str, Any]:
    masters = MasterGrade.objects.in_bulk(field_name="name")
    return {
        "grades": [
            {**row, "name": grade.name, "master": masters.get(grade.master)}
            for grade, row in zip(system.grades, report["grades"], strict=True)
        ],
        "rate_chart": default_rate_chart(report["grades"], {grade.key: grade.name for grade in system.grades}),
    }


def _curve(system: System, row: LeafFit) -> dict[str, Any]:
    before = system.nodes[row["code"]]
    after = replace(before, levels=tuple(row["levels"]), points=tuple(row["points"]))
    unit = wording.unit_of(before.source, before.unit)
    return {
        "leaf": before,
        "sides": [wording.curve_words(sorted(curve_of(leaf)), unit) for leaf in (before, after)],
        "chart": curves_chart(before, after, unit),
    }
