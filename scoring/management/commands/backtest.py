from collections.abc import Iterable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from scoring.files.cases import Document
from scoring.files.history import History
from scoring.management.file_command import format_table
from scoring.management.history_command import HistoryCommand, describe_order, figure, grade_rows
from scoring.methods.case import System
from scoring.methods.validation.backtest import Backtest, backtest, observe


class Command(HistoryCommand):
    help = "Measure how well an index system predicts the defaults in a history table."

    def process(
        self, document: Document, history: History, options: dict[str, Any]
    ) -> tuple[dict[str, Any], Iterable[str]]:
        report = backtest(observe(history.case, history.defaulted, history.periods))
        return dict(report), _describe(report, history.case.system)


def _describe(report: Backtest, system: System) -> Iterator[str]:
    yield _("%(count)s rows, of which %(defaults)s defaulted") % report
    yield _("AUC %(auc)s (95%% interval %(interval)s), Gini %(gini)s, KS %(ks)s") % {
        "auc": figure(report["auc"]),
        "interval": "–".join(map(figure, report["auc_interval"] or ())) or "–",
        "gini": figure(report["gini"]),
        "ks": figure(report["ks"]),
    }
    yield ""
    yield from format_table(grade_rows(report["grades"]))
    yield describe_order(report["in_order"])
    yield _("Concentration (Herfindahl index): %(index)s") % {"index": figure(report["herfindahl"])}
    if report["periods"]:
        rows = [
            [row["period"], str(row["count"]), str(row["defaults"]), figure(row["auc"]), figure(row["psi"])]
            for row in report["periods"]
        ]
        yield ""
        yield from format_table([[_("Period"), _("Rows"), _("Defaulted rows"), "AUC", "PSI"], *rows])
    rows = [
        [f"{row['code']} {system.nodes[row['code']].name}", figure(row["auc"]), str(row["blanks"])]
        for row in report["indicators"]
    ]
    yield ""
    yield from format_table([[_("Indicator"), "AUC", _("Blanks")], *rows])
