"""A report's workings as a workbook, with every figure unrounded."""

from collections.abc import Iterator
from itertools import combinations

from django.utils.translation import gettext as _

from scoring.files.workbooks import Table, write_tables
from scoring.methods.case import Answer

from .. import audit
from . import breakdown, marks, phrases, record, summary, trust
from .case_file import expert_numbers
from .report import Report

Rows = Iterator[list[object]]
_SHARE, _FIGURE = "0.00%", "0.0000"


def workings(report: Report) -> bytes:
    levels = phrases.level_names(report.system.evaluation) if report.result.membership else []
    nodes = [_("Code"), _("Indicator"), _("Group"), _("Weight among siblings"), _("Weight"), _("Score")]
    nodes += [_("Contribution"), _("Points lost"), *levels]
    inputs = [_("Code"), _("Indicator"), _("Value"), _("Source and levels"), _("Value, scores, or votes best first")]
    weights = [
        _("Group"),
        _("Expert"),
        _("Share in the panel"),
        "λmax",
        "CR",
        _("Indicator"),
        _("Weight among siblings"),
    ]
    pairs = [_("Group"), _("Expert"), _("Indicator"), _("Compared with"), _("Lower bound"), _("Upper bound")]
    node_formats = {3: _SHARE, 4: _SHARE, **dict.fromkeys(range(5, len(nodes)), _FIGURE)}
    return write_tables(
        [
            Table(_("Verdict"), [_("Item"), _("Value"), _("Remarks")], _verdict(report), {0: 28, 1: 56, 2: 70}),
            Table(_("Indicators"), nodes, _nodes(report), {0: 10, 1: 44, 2: 10}, node_formats),
            Table(_("Inputs"), inputs, _inputs(report), {0: 10, 1: 44, 2: 28, 3: 70}),
            Table(
                _("Experts' weights"),
                weights,
                _weights(report),
                {5: 44},
                {2: _SHARE, 3: _FIGURE, 4: _FIGURE, 6: _SHARE},
            ),
            Table(
                _("Judgements"),
                [*pairs, _("Repaired by AGA-CAHP")],
                _judgements(report),
                {6: 24},
                dict.fromkeys((4, 5, 6), _FIGURE),
            ),
            Table(_("Firmness"), [_("Item"), _("Value"), _("Grade")], _firmness(report), {0: 70}, {1: _FIGURE}),
            Table(
                _("Audit trail"),
                [_("Time"), _("Who"), _("Action"), _("Remarks")],
                _trail(report),
                {0: 20, 2: 40, 3: 60},
            ),
        ]
    )


def _verdict(report: Report) -> Rows:
    for notice in marks.notices(report):
        yield [notice.mark, notice.text]
    yield [_("Final grade"), report.final_grade.name if report.once_approved else None]
    yield [_("Model grade"), report.model_grade.name]
    yield [_("Score"), report.score]
    if report.alone:
        yield [_("The borrower alone"), report.alone.score, report.alone.grade.name]
    for fact in (*summary.verdict_facts(report), *record.rating_facts(report), *record.model_facts(report)):
        yield [fact.label, fact.value.text, " | ".join(map(str, fact.value.notes))]
    for used in record.statements_used(report):
        yield [_("Statements used"), used.text]


def _nodes(report: Report) -> Rows:
    parents = {child.code: branch.code for branch in report.system.branches for child in branch.children}
    for code, each in report.result.nodes.items():
        name = f"{'  ' * report.system.depths[code]}{each.node}"
        figures = [each.weight, each.share, each.score, each.contribution, each.points_lost]
        yield [code, name, parents.get(code), *figures, *(each.membership or ())]


def _inputs(report: Report) -> Rows:
    for leaf in report.system.leaves:
        answer = report.result.case.answers.get(leaf.code, Answer())
        kind, lines = breakdown.source_of(leaf, report)
        source = [kind, *([phrases.levels_text(leaf)] if leaf.measured else []), *lines]
        given = [part for part in (answer.value, answer.scores, answer.votes) if part is not None]
        numbers = given[0].ravel().tolist() if given else []
        yield [
            leaf.code,
            leaf,
            phrases.answer_text(leaf, answer, report.system),
            " | ".join(map(str, source)),
            *numbers,
        ]


def _weights(report: Report) -> Rows:
    numbers = expert_numbers(report.system)
    for code, panel in report.result.weights.panels.items():
        for number, expert, share in zip(numbers[code], panel.experts, panel.shares.tolist(), strict=True):
            for child, weight in zip(report.system.nodes[code].children, expert.weights.tolist(), strict=True):
                yield [code, number, share, expert.lambda_max, expert.cr, phrases.named(child), weight]


def _judgements(report: Report) -> Rows:
    for code, numbers in expert_numbers(report.system).items():
        branch = report.system.nodes[code]
        for number, each in zip(numbers, branch.judgements, strict=True):
            for pair, (first, second) in enumerate(combinations(branch.children, 2)):
                repaired = float(each.repair.upper[pair]) if each.repair else None
                yield [code, number, first.code, second.code, float(each.low[pair]), float(each.high[pair]), repaired]


def _firmness(report: Report) -> Rows:
    found = report.firmness
    if not found.varied:
        yield [_("Not measured: there are no experts' answers to vary")]
        return
    yield [_("5th percentile of the score"), found.low]
    yield [_("95th percentile of the score"), found.high]
    for grade, share in zip(report.system.grades, found.shares, strict=True):
        yield [_("Share of draws in each grade"), share, grade.name]
    for other in found.alternatives:
        yield [trust.alternative_name(other), other.score, other.grade.name]
    yield from ([line] for line in trust.varied(report))
    yield [_("This measures how far the experts disagree. It is not a probability of default.")]


def _trail(report: Report) -> Rows:
    for entry in report.trail:
        yield [entry.at, entry.actor or entry.actor_name, audit.describe(entry.action), *record.reasons(entry)]
