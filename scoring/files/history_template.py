"""An empty history table for an index system, with a sheet that says what goes in each column."""

from django.utils.translation import gettext

from scoring.methods.case import Evaluation, Node, System
from scoring.methods.wording import Text

from .leaf_table import scale_of
from .workbooks import Table, write_tables

_ID, _DATE, _OUTCOME = Text("编号", "id"), Text("评级日期", "date"), Text("是否违约", "defaulted")


def history_template(system: System) -> bytes:
    headings = [_heading(leaf) for leaf in system.leaves]
    notes = [
        [_ID, gettext("Optional. Anything that tells you which enterprise the row is.")],
        [_DATE, gettext("Optional. The day of the rating, such as 2024-12-31. It lets periods be compared.")],
        [_OUTCOME, gettext("Whether the borrower defaulted within the horizon after the rating: yes or no, 1 or 0.")],
        # With the colon, the reader cannot take this sheet for the table.
        *([f"{leaf.code}: {leaf}", _describe(leaf, system.evaluation), leaf.guidance] for leaf in system.leaves),
    ]
    return write_tables(
        [
            Table(
                gettext("Rows"), [_ID, _DATE, _OUTCOME, *headings], [], dict.fromkeys(range(3, len(headings) + 3), 24)
            ),
            Table(
                gettext("How to fill it in"),
                [gettext("Column"), gettext("What to write"), gettext("Guidance")],
                notes,
                widths={0: 36, 1: 90, 2: 80},
            ),
        ]
    )


def _heading(leaf: Node) -> str:
    name = str(leaf.name)
    return f"{leaf.code} {name}" if 0 < len(name) <= 100 else leaf.code


def _describe(leaf: Node, evaluation: Evaluation) -> str:
    if not leaf.measured:
        worst, best = scale_of(evaluation)
        sentence = gettext(
            "One score from %(worst)s to %(best)s, such as the experts' mean. Leave it empty if unknown."
        )
        return sentence % {"worst": f"{worst:g}", "best": f"{best:g}"}
    if leaf.source.benchmark == "relative":
        return gettext("(Own value − industry average) ÷ |industry average|. Leave it empty if unknown.")
    if leaf.source.benchmark:
        return gettext("Own value − industry average. Leave it empty if unknown.")
    if leaf.unit == "percent":
        return gettext("A percentage with its sign, or a fraction such as 0.45. Leave it empty if unknown.")
    return gettext("The value as it was known on the day of the rating. Leave it empty if unknown.")
