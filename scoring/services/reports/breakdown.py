"""The report's sections on where the score comes from."""

from django.utils.translation import gettext as _

from scoring.files import labels
from scoring.files.charts.report import Bar, bar_chart, radar_chart
from scoring.files.charts.svg import MUTED, PRIMARY, WARN
from scoring.files.figures import BLANK, percent
from scoring.files.outline import Block, Cell, Column, Heading, Paragraph, Row, Section, Split, Table, row
from scoring.methods.case import Node
from scoring.methods.evaluate import score_range
from scoring.methods.explanation.highlights import rated_leaves
from scoring.methods.grading import TOLERANCE, format_score
from scoring.methods.rating import NodeResult
from scoring.methods.wording import Message
from scoring.services.grading import rating_inputs

from . import phrases
from .phrases import listed, named, points
from .report import Report

MOST_BARS = 10
MOST_LEVELS_BESIDE = 5


def groups(report: Report) -> Section:
    system, result = report.system, report.result
    rows = [row(named(group), *_figures(result.nodes[group.code], report)) for group in system.tree.children]
    rows.append(row(_("Total"), *_figures(result.nodes[system.tree.code], report), strong=True))
    blocks: list[Block] = [
        Split(_radar(report), _points_lost(report)),
        Table(_("Groups"), [Column(_("Group"), 1), *_figure_columns()], rows),
        Paragraph(_how_it_adds_up(report), "note"),
    ]
    return Section("groups", _("Where the score comes from"), blocks + _membership(report))


def indicators(report: Report) -> Section:
    scored = [leaf for leaf in report.system.leaves if not leaf.measured and leaf.code in report.result.case.answers]
    sources = [[str(line) for line in source_of(leaf, report)[1]] for leaf in scored]
    # Who scored is usually the same throughout, so it is said once.
    common = [line for line in sources[0] if all(line in lines for lines in sources)] if len(sources) > 1 else []
    rows = [_indicator_row(each, report, common) for each in report.result.nodes.values()]
    columns = [Column(_("Indicator"), 4), Column(_("Value"), 3), Column(_("Source and levels"), 7), *_figure_columns()]
    note = _("A weight is a share of the whole score, after missing indicators' weight has passed to their siblings.")
    notes = [Paragraph(" ".join([note, *common]), "note")]
    return Section("indicators", _("Indicators"), [*notes, Table(_("Indicators"), columns, rows[1:] or rows)])


def _figure_columns() -> list[Column]:
    return [Column(_("Weight")), Column(_("Score")), Column(_("Contribution")), Column(_("Points lost"))]


def _figures(each: NodeResult, report: Report) -> list[str]:
    system = report.system
    if each.score is None:
        return [BLANK] * 4
    if each.node is system.tree:
        score = format_score(each.score, system)
        return [percent(each.share), score, score, points(each.points_lost, system)]
    return [percent(each.share), *(points(part, system) for part in (each.score, each.contribution, each.points_lost))]


def _indicator_row(each: NodeResult, report: Report, said: list[str]) -> Row:
    leaf, system = each.node, report.system
    depth = system.depths[leaf.code]
    if leaf.children:
        return row(named(leaf), "", "", *_figures(each, report), depth=depth, strong=True)
    answer = report.result.case.answers.get(leaf.code)
    kind, lines = source_of(leaf, report)
    # The verdict gives the warnings about the statements once, for all indicators.
    repeated = {*map(str, rating_inputs.warnings(report.rating.inputs)), *(() if leaf.measured else said)}
    lines = [line for line in lines if str(line) not in repeated]
    notes: list[object] = [phrases.levels_text(leaf)] if leaf.measured else []
    if system.evaluation.method == "weighted" and answer and answer.scores is not None:
        scores = answer.scores[0].tolist()
        if len(scores) > phrases.MOST_SCORES_LISTED:
            notes.append(Message("The mean of %(count)s scores", count=len(scores)))
        elif len(scores) > 1:
            notes.append(Message("The mean of %(scores)s", scores=listed(f"{score:g}" for score in scores)))
    # Why a value is missing, or was typed over a computed one, is too important to fold away.
    if answer is None or answer.worst is not None:
        notes, lines = [*notes, *lines], []
    elif kind != labels.SOURCE_KINDS[leaf.source.kind]:
        notes, lines = [*notes, *lines[:2]], lines[2:]
    value = phrases.answer_text(leaf, answer, system)
    return row(named(leaf), value, Cell(kind, notes, lines), *_figures(each, report), depth=depth)


def source_of(leaf: Node, report: Report) -> tuple[object, list[Message]]:
    """The name of the kind of source, and the lines that the rating stored about it."""
    source = report.sources.get(leaf.code, {})
    kind: object = labels.SOURCE_KINDS.get(source.get("kind", "")) or labels.SOURCE_KINDS[leaf.source.kind]
    for origin in report.rating.inputs.get("origins", ()):
        if leaf.code in origin["codes"]:
            kind = _("Carried forward") if "rating" in origin else _("From an uploaded table")
    return kind, [Message.from_data(line) for line in source.get("lines", ())]


def _radar(report: Report) -> list[Block]:
    system = report.system
    nodes = list(system.tree.children or [system.tree])
    # A radar needs three spokes, so a tree with fewer groups shows the level below.
    while len(nodes) < 3 and any(node.children for node in nodes):
        nodes = [child for node in nodes for child in node.children or [node]]
    lowest, highest = score_range(system.evaluation)
    scores = [report.result.nodes[node.code].score for node in nodes]
    spokes = [
        (node, None if score is None else (score - lowest) / (highest - lowest), points(score, system))
        for node, score in zip(nodes, scores, strict=True)
    ]
    title = _("Score by group")
    if 3 <= len(spokes) <= 15:
        return [Heading(title), radar_chart(title, spokes)]
    return [Heading(title), bar_chart(title, [Bar(name, place or 0, score) for name, place, score in spokes], 1)]


def _points_lost(report: Report) -> list[Block]:
    losing = sorted(
        (each for each in rated_leaves(report.result) if each.points_lost > TOLERANCE), key=lambda e: -e.points_lost
    )
    title = _("Points lost by indicator")
    if not losing:
        return [Heading(title), Paragraph(_("Every rated indicator is at its best."))]
    bars = [Bar(each.node, each.points_lost, points(each.points_lost, report.system), WARN) for each in losing]
    blocks: list[Block] = [Heading(title), bar_chart(title, bars[:MOST_BARS])]
    if rest := losing[MOST_BARS:]:
        lost = points(sum(each.points_lost for each in rest), report.system)
        blocks.append(Paragraph(Message("Other indicators (%(count)s): %(lost)s", count=len(rest), lost=lost), "note"))
    return blocks


def _how_it_adds_up(report: Report) -> Message:
    evaluation = report.system.evaluation
    best = points(score_range(evaluation)[1], report.system)
    if evaluation.method == "fuzzy" and evaluation.operator != "product-sum":
        return Message(
            "Under the operator %(operator)s, contributions and points lost do not add up to the total. They show "
            "each indicator's weight and score only.",
            operator=labels.OPERATORS[evaluation.operator],
        )
    return Message(
        "Contributions add up to the score, and points lost to its distance from the best possible, %(best)s.",
        best=best,
    )


def _membership(report: Report) -> list[Block]:
    system, result = report.system, report.result
    if not result.membership:
        return []
    names, top = phrases.level_names(system.evaluation), max(result.membership)
    greatest = [name for name, share in zip(names, result.membership, strict=True) if share >= top - TOLERANCE]
    bars = [
        Bar(name, share, percent(share), PRIMARY if name in greatest else MUTED)
        for name, share in zip(names, result.membership, strict=True)
    ]
    rows = [
        row(node, *(percent(share) for share in shares))
        for node in system.tree.children
        if (shares := result.nodes[node.code].membership)
    ]
    title = _("Membership by level")
    verdict = Paragraph(Message("The level of greatest membership: %(level)s.", level=listed(greatest)))
    table = Table(title, [Column(_("Group"), 1), *(Column(name) for name in names)], rows)
    overall: list[Block] = [bar_chart(title, bars, 1), verdict]
    return [Heading(title), *([Split(overall, [table])] if len(names) <= MOST_LEVELS_BESIDE else [*overall, table])]
