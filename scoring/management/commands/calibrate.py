import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from scoring.files.calibrated import with_calibration
from scoring.files.cases import Document, dump_document
from scoring.files.history import History
from scoring.management.file_command import format_table
from scoring.management.history_command import HistoryCommand, describe_order, figure, grade_rows
from scoring.methods.validation.calibration import Calibration, calibrate
from scoring.methods.wording import Refusal


class Command(HistoryCommand):
    help = "Fit an index system's levels, points, weights and grade cut-offs to a history table."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--out", required=True, metavar="FILE", help="the case file to write")
        parser.add_argument("--keep-grades", action="store_true", help="show the proposed cut-offs, but write the old")

    def process(
        self, document: Document, history: History, options: dict[str, Any]
    ) -> tuple[dict[str, Any], Iterable[str]]:
        out = Path(options["out"])
        if out.resolve() in (Path(options["system"]).resolve(), Path(options["history"]).resolve()):
            raise Refusal("%(file)s is one of the inputs. Write the result to another file.", file=str(out))
        calibration = calibrate(history.case, history.defaulted)
        fitted = with_calibration(document, calibration.report, cut_offs=not options["keep_grades"])
        _write_whole(out, dump_document(fitted))
        return {"out": options["out"], **calibration.report}, _describe(calibration, out)


def _write_whole(path: Path, content: bytes) -> None:
    partial = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise Refusal("Cannot write %(file)s: %(reason)s.", file=str(path), reason=error.strerror) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def _describe(calibration: Calibration, out: Path) -> Iterator[str]:
    report = calibration.report
    yield _("%(count)s rows, of which %(defaults)s defaulted") % report
    yield _("Cross-validated AUC: %(before)s before, %(after)s after") % {
        "before": figure(report["auc_before"]),
        "after": figure(report["auc_after"]),
    }
    rows = [[_("Indicator"), _("Experts' weight"), _("Fitted weight"), _("Entropy weight")]]
    for leaf in report["leaves"]:
        weights = (leaf["expert_weight"], leaf["fitted_weight"], leaf["entropy_weight"])
        rows.append([f"{leaf['code']} {calibration.system.nodes[leaf['code']].name}", *map(figure, weights)])
    yield ""
    yield from format_table(rows)
    starts = [_("Proposed cut-off"), *(f"{grade['start']:g}" for grade in report["grades"])]
    yield ""
    yield from format_table([[*row, start] for row, start in zip(grade_rows(report["grades"]), starts, strict=True)])
    yield describe_order(report["in_order"])
    yield ""
    yield _("Written to %(file)s") % {"file": out}
