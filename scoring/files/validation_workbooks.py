"""A back-test's or a calibration's report as Excel sheets."""

from collections.abc import Iterable, Iterator, Sequence

from django.utils.translation import gettext as _

from scoring.files.charts.curve import curve_of
from scoring.methods.case import System
from scoring.methods.validation.backtest import Backtest
from scoring.methods.validation.calibration import CalibrationReport
from scoring.methods.validation.default_rates import GradeRate

from .workbooks import Table, write_tables

Facts = Iterable[Sequence[object]]
_SHARE, _INDEX = "0.00%", "0.000"


def backtest_workbook(system: System, report: Backtest, facts: Facts) -> bytes:
    """`facts` are the first rows of the summary: what was tested, on what, and the warnings."""
    low, high = report["auc_interval"] or (None, None)
    figures = [
        ("AUC", report["auc"]),
        (_("AUC interval, from"), low),
        (_("AUC interval, to"), high),
        (_("Gini"), report["gini"]),
        ("KS", report["ks"]),
        (_("Default rates in order"), _("Yes") if report["in_order"] else _("No")),
        (_("Herfindahl index"), report["herfindahl"]),
        (_("Share of the largest grade"), report["largest_share"]),
        (_("Override rate"), report["override_rate"]),
    ]
    periods = Table(
        _("Periods"),
        [_("Period"), _("Rows"), _("Defaulted rows"), "AUC", "PSI", *(grade.name for grade in system.grades)],
        [
            [row["period"], row["count"], row["defaults"], row["auc"], row["psi"], *row["grade_counts"]]
            for row in report["periods"]
        ],
        formats={3: _INDEX, 4: _INDEX},
    )
    indicators = Table(
        _("Indicators"),
        [_("Code"), _("Indicator"), "AUC", _("Blanks")],
        [[row["code"], system.nodes[row["code"]], row["auc"], row["blanks"]] for row in report["indicators"]],
        widths={1: 36},
        formats={2: _INDEX},
    )
    roc = Table(
        _("ROC curve"),
        [_("Survivors turned away"), _("Defaults caught")],
        report["roc"],
        {0: 24},
        {0: _SHARE, 1: _SHARE},
    )
    return write_tables([_summary(facts, figures), _grades(system, report["grades"]), periods, indicators, roc])


def calibration_workbook(system: System, report: CalibrationReport, facts: Facts) -> bytes:
    figures = [
        (_("Cross-validated AUC before"), report["auc_before"]),
        (_("Cross-validated AUC after"), report["auc_after"]),
        (_("Default rates in order"), _("Yes") if report["in_order"] else _("No")),
    ]
    weights = Table(
        _("Weights"),
        [_("Code"), _("Indicator"), _("Experts' weight"), _("Fitted weight"), _("Entropy weight")],
        [
            [row["code"], system.nodes[row["code"]], row["expert_weight"], row["fitted_weight"], row["entropy_weight"]]
            for row in report["leaves"]
        ],
        widths={1: 36},
        formats=dict.fromkeys((2, 3, 4), _SHARE),
    )
    levels = Table(
        _("Levels and points"),
        [_("Code"), _("Indicator"), _("Before or after"), _("Indicator's value"), _("Points")],
        _level_rows(system, report),
        widths={1: 36},
    )
    cut_offs = [[row["start_before"], row["start"]] for row in report["grades"]]
    grades = _grades(system, report["grades"])
    grades.header = [*grades.header, _("Present cut-off"), _("Proposed cut-off")]
    grades.rows = [[*row, *starts] for row, starts in zip(grades.rows, cut_offs, strict=True)]
    return write_tables([_summary(facts, figures), weights, levels, grades])


def _summary(facts: Facts, figures: Facts) -> Table:
    return Table(_("Summary"), [_("Item"), _("Value")], [*facts, *figures], widths={0: 60, 1: 60})


def _grades(system: System, rates: Sequence[GradeRate]) -> Table:
    header = [_("Grade"), _("Rows"), _("Share of rows"), _("Defaulted rows"), _("Default rate")]
    rows = [
        [grade.name, row["count"], row["share"], row["defaults"], row["rate"], *(row["interval"] or (None, None))]
        for grade, row in zip(system.grades, rates, strict=True)
    ]
    bounds = [_("Interval, from"), _("Interval, to")]
    return Table(_("Default rate by grade"), header + bounds, rows, formats=dict.fromkeys((2, 4, 5, 6), _SHARE))


def _level_rows(system: System, report: CalibrationReport) -> Iterator[list[object]]:
    for row in report["leaves"]:
        leaf = system.nodes[row["code"]]
        before = curve_of(leaf)
        after = zip(row["levels"], row["points"], strict=True) if row["points"] else before
        for when, pairs in ((_("Before calibration"), before), (_("After calibration"), after)):
            yield from ([leaf.code, leaf, when, level, round(100 * points, 8)] for level, points in pairs)
