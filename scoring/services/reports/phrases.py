"""How a report writes its answers, scores and lists."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from scoring.files import figures, labels
from scoring.methods.case import Answer, Cap, Evaluation, Node, System
from scoring.methods.grading import format_score, score_digits
from scoring.methods.wording import Message
from scoring.models.ratings import Rating
from scoring.services.systems import versions

MOST_SCORES_LISTED = 12


def listed(items: Iterable[object]) -> str:
    return pgettext("between the items of a list", ", ").join(map(str, items))


def named(node: Node) -> str:
    return f"{node.code} {node.name}".strip()


def day(moment: date | None) -> str:
    if isinstance(moment, datetime):
        return f"{timezone.localtime(moment):%Y-%m-%d %H:%M}"
    return moment.isoformat() if moment else figures.BLANK


def yuan(amount: Decimal) -> str:
    return figures.money(amount, 0 if amount == amount.to_integral_value() else 2)


def points(amount: float | None, system: System) -> str:
    return figures.number(amount, score_digits(system))


def signed(amount: float, system: System) -> str:
    figure = points(abs(amount), system)
    return figure if figure == points(0, system) else f"{'+' if amount > 0 else '−'}{figure}"


def share_of_draws(share: float) -> str:
    """Never 0% or 100% for a share that is not."""
    return "<0.1%" if 0 < share < 0.001 else ">99.9%" if 0.999 < share < 1 else figures.percent(share)


def stored_score(rating: Rating) -> str:
    return figures.BLANK if rating.score is None else format_score(rating.score, versions.load(rating.version).system)


def level_names(evaluation: Evaluation) -> list[str]:
    return [str(name) for name in evaluation.level_names] or [f"{value:g}" for value in evaluation.values]


def answer_text(leaf: Node, answer: Answer | None, system: System) -> str:
    answer = answer or Answer()
    if answer.worst is not None:
        return _("Counted as worst")
    if answer.value is not None:
        return figures.in_unit(float(answer.value[0]), leaf.unit)
    if answer.votes is not None:
        votes = zip(level_names(system.evaluation), answer.votes[0], strict=True)
        return listed(f"{name}\N{NO-BREAK SPACE}×{count:g}" for name, count in votes if count)
    if answer.scores is None:
        return _("Missing, counted as worst") if leaf.missing == "worst" else _("Missing")
    scores = sorted(answer.scores[0].tolist(), reverse=True)
    if system.evaluation.method == "weighted":
        return points(sum(scores) / len(scores), system)
    if len(scores) > MOST_SCORES_LISTED:
        return listed(f"{score:g} ×{scores.count(score)}" for score in dict.fromkeys(scores))
    return listed(f"{score:g}" for score in scores)


def levels_text(leaf: Node) -> Message:
    levels = [figures.in_unit(level, leaf.unit) for level in leaf.levels]
    if not leaf.points:
        return Message("Levels, best to worst: %(levels)s", levels=" / ".join(levels))
    pairs = (f"{level} → {point:.0%}" for level, point in zip(levels, leaf.points, strict=True))
    return Message("Levels and their share of full marks: %(levels)s", levels=" / ".join(pairs))


def cap_text(cap: Cap, system: System) -> Message:
    return Message(
        "%(fact)s: no better than %(grade)s", fact=labels.CAP_FACTS[cap.fact], grade=system.grade_named(cap.grade).name
    )


def some_of(nodes: Sequence[Node], most: int = 6) -> object:
    if len(nodes) <= most:
        return listed(nodes)
    return Message("%(names)s and %(count)s more", names=listed(nodes[: most - 1]), count=len(nodes) - most + 1)
