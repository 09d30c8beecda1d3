"""The report's sections on how firm the grade is and what would change it."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from scoring.files import labels
from scoring.files.charts.report import Bar, bar_chart
from scoring.files.outline import (
    Block,
    Column,
    Heading,
    Paragraph,
    Row,
    Section,
    Split,
    Table,
    bullets,
    row,
)
from scoring.methods.explanation.firmness import Alternative
from scoring.methods.explanation.improvements import Crossing, Way
from scoring.methods.grading import format_score
from scoring.methods.wording import Message

from . import phrases, trials
from .report import Report
from .summary import colour_of


def firmness(report: Report) -> Section:
    found, system = report.firmness, report.system
    title = _("How firm the grade is")
    if not found.varied:
        nothing = _(
            "Nothing could be varied: the weights were typed, and no indicator has more than one scorer. That does not "
            "make the grade certain. The next section shows how near it is to its neighbours."
        )
        return Section("firmness", title, [Paragraph(nothing)])
    bars = [
        Bar(grade.name, share, phrases.share_of_draws(share), colour_of(grade, report))
        for grade, share in zip(system.grades, found.shares, strict=True)
    ]
    spread = Message(
        "In 90%% of %(draws)s seeded draws, the score lies between %(low)s and %(high)s.",
        draws=f"{found.draws:,}",
        low=format_score(found.low, system),
        high=format_score(found.high, system),
    )
    caveat = _("This measures how far the experts disagree. It is not a probability of default.")
    shares = _("Share of draws in each grade")
    left: list[Block] = [
        Heading(shares),
        bar_chart(shares, bars, 1),
        Paragraph(spread),
        Paragraph(caveat, "note"),
    ]
    right: list[Block] = [Heading(_("What was varied")), bullets(varied(report))]
    if fixed := held_fixed(report):
        right += [Heading(_("What was not")), bullets(fixed)]
    return Section("firmness", title, [Split(left, right), *_alternatives(report)])


def _names(codes: Sequence[str], report: Report) -> object:
    return phrases.some_of([report.system.nodes[code] for code in codes], most=4)


def varied(report: Report) -> list[object]:
    found, weights = report.firmness, report.firmness.weights
    lines: list[object] = []
    if weights.resampled:
        lines.append(
            Message(
                "The panel's experts were drawn with replacement and combined by the rule “%(rule)s”: %(groups)s.",
                rule=labels.GROUP_RULES[report.system.weighting.group],
                groups=_names(weights.resampled, report),
            )
        )
    if weights.panels < found.draws:
        lines.append(
            Message("The panel is large, so %(count)s drawn panels serve all the draws.", count=weights.panels)
        )
    if weights.stepped:
        lines.append(
            Message(
                "Where there is only one agreed matrix, each judgement moved at random by up to one step: %(groups)s.",
                groups=_names(weights.stepped, report),
            )
        )
    if found.rescored and report.system.evaluation.method == "fuzzy":
        lines.append(
            Message(
                "The voters were drawn with replacement, for each voted indicator on its own (%(count)s in all).",
                count=len(found.rescored),
            )
        )
    elif found.rescored:
        lines.append(
            Message(
                "The scorers were drawn with replacement, for the scored indicators (%(count)s in all).",
                count=len(found.rescored),
            )
        )
    return lines


def held_fixed(report: Report) -> list[object]:
    found, answers = report.firmness, report.result.case.answers
    measured = [code for code, answer in answers.items() if answer.value is not None]
    scored = [code for code, answer in answers.items() if answer.scores is not None or answer.votes is not None]
    lines: list[object] = []
    if found.weights.typed:
        lines.append(Message("Typed weights: %(groups)s.", groups=_names(found.weights.typed, report)))
    if measured:
        lines.append(Message("Measured values and their levels (%(count)s in all).", count=len(measured)))
    if lone := [code for code in scored if code not in found.rescored]:
        lines.append(Message("Answers with no second scorer to draw: %(names)s.", names=_names(lone, report)))
    return lines


def alternative_name(other: Alternative) -> Message:
    if other.setting == "priority":
        return Message("Priority method: %(name)s", name=labels.PRIORITIES[other.choice])
    return Message("Panel rule: %(name)s", name=labels.GROUP_RULES[other.choice])


def _alternatives(report: Report) -> list[Block]:
    others, grade = report.firmness.alternatives, report.result.grade
    if not others:
        return []
    verdict = Paragraph(_("No other priority method or panel rule changes the grade."))
    if any(other.grade != grade for other in others):
        verdict = Paragraph(_("Another priority method or panel rule would change the grade."), "warning")
    rows = [
        row(
            alternative_name(each), format_score(each.score, report.system), each.grade.name, strong=each.grade != grade
        )
        for each in others
    ]
    title = _("Under other methods")
    return [
        Heading(title),
        verdict,
        Table(title, [Column(_("Method"), 1), Column(_("Score")), Column(_("Grade"))], rows),
    ]


def changes(report: Report) -> Section:
    blocks: list[Block] = []
    if report.rating.overridden:
        blocks.append(Paragraph(_("These changes are measured from the model's grade, not the override."), "note"))
    if up := report.improvement:
        blocks += [Heading(Message("To reach %(grade)s", grade=up.grade.name)), *_crossing(up, report, most=5)]
    else:
        blocks.append(Paragraph(_("The model's grade is already the best.")))
    if down := report.slip:
        blocks += [Heading(Message("To slip to %(grade)s", grade=down.grade.name)), *_crossing(down, report, most=3)]
    else:
        blocks.append(Paragraph(_("The model's grade is already the lowest.")))
    return Section("changes", _("What would change it"), blocks)


def _crossing(crossing: Crossing, report: Report, most: int) -> list[Block]:
    system, ways = report.system, crossing.ways[:most]
    if crossing.barred_by:
        caps = phrases.listed(phrases.cap_text(cap, system) for cap in crossing.barred_by)
        return [Paragraph(Message("No score reaches it while a cap applies (%(caps)s).", caps=caps))]
    if not ways:
        return [Paragraph(_("No change to the rated indicators leads there."))]
    slots = {"gap": phrases.points(abs(crossing.edge - report.result.score), system), "edge": f"{crossing.edge:g}"}
    if len(ways[0].moves) == 1:
        lead = Message(
            "The score is %(gap)s from the boundary at %(edge)s. Any one of these is enough; the smallest comes first.",
            **slots,
        )
    else:
        lead = Message(
            "The score is %(gap)s from the boundary at %(edge)s. No single indicator is enough; these together are.",
            **slots,
        )
    columns = [Column(_("Indicator"), 3), Column(_("As rated"), 2), Column(_("Changed to"), 2), Column(_("New score"))]
    return [Paragraph(lead), Table(crossing.grade.name, columns, [each for way in ways for each in _rows(way, report)])]


def _rows(way: Way, report: Report) -> list[Row]:
    """A row for each move. The last gives the score after all of them."""
    system, answers = report.system, report.result.case.answers
    return [
        row(
            phrases.named(move.leaf),
            phrases.answer_text(move.leaf, answers.get(move.leaf.code), system),
            phrases.answer_text(move.leaf, move.answer, system),
            format_score(way.score, system) if move is way.moves[-1] else "",
            trial=trials.query(way.moves, system) if move is way.moves[-1] else "",
        )
        for move in way.moves
    ]
