"""A panel's judgements and workings as a workbook. Its first sheet can be imported again."""

from collections.abc import Iterator
from itertools import combinations

from django.utils.translation import gettext as _

from scoring.files import labels
from scoring.files.panels import AGREED, Person, judgement_table, written
from scoring.files.workbooks import Table, write_tables
from scoring.methods.case import Judgement
from scoring.methods.panel import GROUP_RULES
from scoring.models.panels import Expert, Panel
from scoring.services.experts import comparisons

from . import panels
from .panel_tally import State, Tally, tally

Rows = Iterator[list[object]]


def workbook(panel: Panel) -> bytes:
    rounds = [tally(panel, each) for each in panel.rounds.order_by("number")]
    where = [_("Round"), _("Node")]
    pair = [_("First indicator"), _("Second indicator")]
    rules = [labels.GROUP_RULES[rule] for rule in GROUP_RULES]
    experts = [_("Expert"), _("State"), _("Skipped pairs"), "λmax", "CR", _("CR after repair"), "d", "CIC", "f", "g"]
    experts += [_("Cluster"), _("Deviation"), _("Counts for")]
    spread = [_("Answers"), _("Lowest"), _("Lower quartile"), _("Median"), _("Upper quartile"), _("Highest")]

    def sheet(name: str, header: list[object], rows: Rows, figures: range) -> Table:
        widths = dict.fromkeys(range(1, figures.start), 28)
        return Table(name, [*where, *header], rows, {0: 8, **widths}, dict.fromkeys(figures, "0.0000"))

    return write_tables(
        [
            _judgements(rounds[-1]),
            Table(_("Settings"), [_("Setting"), _("Value")], _settings(rounds[-1]), {0: 40, 1: 50}),
            sheet(_("Weights"), [_("Indicator"), _("Weight"), *rules, _("Consensus")], _weights(rounds), range(3, 9)),
            sheet(_("Consistency"), [*experts], _experts(rounds), range(5, 15)),
            sheet(_("Experts' weights"), [_("Expert"), _("Indicator"), _("Weight")], _own_weights(rounds), range(4, 5)),
            sheet(_("Disagreement"), [*pair, *spread], _spreads(rounds), range(5, 10)),
            sheet(
                _("All answers"), [_("Expert"), *pair, _("As given"), _("After repair")], _answers(rounds), range(6, 7)
            ),
        ]
    )


def table_template(panel: Panel) -> bytes:
    """A column per pair, and an empty row for each expert on the panel."""
    seats = panel.assignments.filter(left_out_because="").select_related("expert").order_by("pk")
    return write_tables([judgement_table(panels.covered(panel), {_person(seat.expert): {} for seat in seats})])


def _person(expert: Expert) -> Person:
    return Person(expert.name, expert.organisation, expert.email)


def _judgements(found: Tally) -> Table:
    """Only what was submitted and not left out, since an import counts as submitted."""
    rows: dict[Person, dict[str, Judgement]] = {
        _person(seat.assignment.expert): {} for seat in found.counted if seat.handed_in
    }
    for each in found.nodes:
        for matrix in each.having(State.USABLE, State.FAILING, State.OVERRULED):
            if matrix.judgement:
                person = _person(matrix.seat.assignment.expert) if matrix.seat else AGREED
                rows.setdefault(person, {})[each.node.code] = matrix.judgement
    return judgement_table([each.node for each in found.nodes], rows)


def _settings(found: Tally) -> Rows:
    panel, weighting = found.panel, found.weighting
    yield [_("Index system"), panel.version]
    yield [_("Round"), found.round.number]
    yield [_("Priority method"), labels.PRIORITIES[weighting.priority]]
    yield [_("Random index table"), labels.RANDOM_INDEXES[weighting.ri]]
    yield [_("Panel rule"), labels.GROUP_RULES[weighting.group]]
    yield [_("Threshold"), weighting.group_threshold or None]
    yield [_("Weights from ranges"), labels.INTERVAL_RULES[weighting.interval]]
    yield [_("When a matrix fails the consistency test"), panel.get_on_failure_display()]
    yield [_("After a repair"), labels.REPAIR_USES[weighting.repaired]]
    yield [_("Adopted"), panel.adopted_at]
    for seat in found.seats:
        if reason := seat.assignment.left_out_because:
            yield [f"{State.LEFT_OUT.label}: {seat}", reason]


def _weights(rounds: list[Tally]) -> Rows:
    for found in rounds:
        for each in found.nodes:
            if each.result:
                results = [result for result in (each.result, *each.by_rule.values()) if result]
                for place, child in enumerate(each.node.children):
                    weights = [float(result.weights[place]) for result in results]
                    yield [found.round.number, each.title, f"{child.code} {child}", *weights, each.result.consensus]


def _experts(rounds: list[Tally]) -> Rows:
    for found in rounds:
        for each in found.nodes:
            for matrix in each.matrices:
                row: list[object] = [found.round.number, each.title, matrix, matrix.state.label]
                if (given := matrix.given) and matrix.weighed:
                    outcome = matrix.outcome or {}
                    row += [given.skipped, given.lambda_max, given.cr, matrix.weighed.cr if outcome else None]
                    row += [outcome.get("d"), outcome.get("cic"), *(given.interval_test or (None, None))]
                if part := each.parts.get(matrix):
                    row += [str(part.cluster or ""), part.deviation, part.share]
                yield row


def _own_weights(rounds: list[Tally]) -> Rows:
    for found in rounds:
        for each in found.nodes:
            for matrix in each.matrices:
                if matrix.weighed:
                    for child, weight in zip(each.node.children, matrix.weighed.weights.tolist(), strict=True):
                        yield [found.round.number, each.title, matrix, f"{child.code} {child}", weight]


def _spreads(rounds: list[Tally]) -> Rows:
    for found in rounds:
        for each in found.nodes:
            for (first, second), spread in each.spreads.items():
                figures = [spread.count, spread.least, spread.low, spread.median, spread.high, spread.most]
                yield [found.round.number, each.title, f"{first.code} {first}", f"{second.code} {second}", *figures]


def _answers(rounds: list[Tally]) -> Rows:
    for found in rounds:
        for each in found.nodes:
            pairs = list(combinations(each.node.children, 2))
            for matrix in (matrix for matrix in each.matrices if matrix.answers):
                given = comparisons.judgement_from(matrix.cells)
                fixed = comparisons.judgement_from(matrix.repair["upper"]).low if matrix.repair else None
                for place, (first, second) in enumerate(pairs):
                    if fixed is not None or comparisons.is_answered(matrix.answers, first.code, second.code):
                        yield [
                            *(
                                found.round.number,
                                each.title,
                                matrix,
                                f"{first.code} {first}",
                                f"{second.code} {second}",
                            ),
                            written(float(given.low[place]), float(given.high[place])) or _("Skipped"),
                            None if fixed is None else float(fixed[place]),
                        ]
