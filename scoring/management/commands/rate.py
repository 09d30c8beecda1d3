from collections.abc import Iterable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from scoring.files.cases import load_document, read_case
from scoring.management.file_command import FileCommand, format_table
from scoring.methods.grading import format_score, score_digits
from scoring.methods.rating import Result, rate


class Command(FileCommand):
    help = "Rate case files."

    def process(self, content: bytes, options: dict[str, Any]) -> tuple[dict[str, Any], Iterable[str]]:
        result = rate(read_case(load_document(content)))
        return result.as_data(), _describe(result)


def _describe(result: Result) -> Iterator[str]:
    system = result.case.system
    yield _("Grade %(grade)s, score %(score)s, coverage %(coverage)s") % {
        "grade": result.grade.name,
        "score": format_score(result.score, system),
        "coverage": f"{result.coverage:.1%}",
    }
    if result.membership:
        shares = zip(system.evaluation.values, result.membership, strict=True)
        yield _("Membership") + "  " + "  ".join(f"{value:g}: {share:.4f}" for value, share in shares)
    rows = [[_("Indicator"), _("Weight"), _("Score"), _("Highest CR")]]
    for code, each in result.nodes.items():
        score = "–" if each.score is None else f"{each.score:.{score_digits(system)}f}"
        panel = result.weights.panels.get(code)
        rows.append(
            [
                f"{'  ' * system.depths[code]}{code} {each.node.name}",
                f"{each.weight:.4f}",
                format_score(result.score, system) if each.node is system.tree else score,
                f"{max(expert.cr for expert in panel.experts):.3f}" if panel else "",
            ]
        )
    yield from format_table(rows)
