"""The report's sections on the rating's history and provenance."""

from django.utils.translation import gettext as _

from scoring.files import labels
from scoring.files.charts.report import Point, history_chart
from scoring.files.charts.svg import BAND_COLOURS
from scoring.files.figures import BLANK, number, percent
from scoring.files.outline import (
    Block,
    Bullets,
    Cell,
    Column,
    Fact,
    Facts,
    Heading,
    Link,
    Paragraph,
    Row,
    Section,
    Split,
    Table,
    fact,
    row,
)
from scoring.methods.financials.statement_items import STATEMENTS
from scoring.methods.wording import Message
from scoring.models.audit import AuditEntry
from scoring.models.ratings import Rating
from scoring.services import audit
from scoring.services.systems import versions

from . import phrases
from .phrases import day, signed
from .report import Report

MOST_SHIFTS = 10
MOST_ROWS_IN_ONE_COLUMN = 8


def history(report: Report) -> Section:
    title = _("History")
    if not report.earlier:
        return Section("history", title, [Paragraph(_("There is no earlier approved rating to compare with."))])
    ratings = [*report.earlier, report.rating]
    points = [
        Point(
            day(each.as_of),
            each.grade.rank,
            phrases.stored_score(each),
            BAND_COLOURS[each.grade.band],
            each is not report.rating or report.once_approved,
        )
        for each in ratings
        if each.grade
    ]
    chart = history_chart(
        _("Grades on the master scale, with scores"), points, {each.rank: each.name for each in report.masters.values()}
    )
    columns = [Column(_("Rating date")), Column(_("Index system"), 1), Column(_("Score")), Column(_("Grade"))]
    table = Table(title, columns, [_history_row(each, report) for each in reversed(ratings)])
    return Section("history", title, [Split([chart], [table]), *_movement(report)])


def _history_row(rating: Rating, report: Report) -> Row:
    system, this = versions.load(rating.version).system, rating is report.rating
    override = Message("Overridden from %(grade)s", grade=system.grade_named(rating.model_grade).name)
    return row(
        Cell(day(rating.as_of), link=None if this else Link("reports:detail", rating.pk)),
        Cell(rating.version, [override] if rating.overridden else []),
        phrases.stored_score(rating),
        system.grade_named(rating.final_grade or rating.model_grade).name,
        strong=this,
    )


def _movement(report: Report) -> list[Block]:
    moved, system, last = report.movement, report.system, report.earlier[-1]
    heading = Heading(Message("What moved since %(date)s", date=day(last.as_of)))
    if moved is None or moved.obstacle == "scale":
        why = _(
            "That rating used another method or scale, so the scores cannot be compared. Compare the master grades."
        )
        return [heading, Paragraph(why)]
    if moved.obstacle:
        why = _("The two ratings have too few indicators in common to split the change into inputs and model.")
        return [heading, Paragraph(why)]
    same_model = last.version_id == report.rating.version_id
    if same_model and not moved.shifts:
        return [heading, Paragraph(_("Neither the indicators' answers nor the model changed."))]
    rows = [row(_("Changed inputs"), "", "", signed(moved.from_inputs, system), strong=True)]
    for shift in moved.shifts[:MOST_SHIFTS]:
        before, after = (phrases.answer_text(shift.leaf, each, system) for each in (shift.before, shift.after))
        rows.append(row(phrases.named(shift.leaf), before, after, signed(shift.points, system), depth=2))
    if rest := moved.shifts[MOST_SHIFTS:]:
        others = Message("Other indicators (%(count)s)", count=len(rest))
        rows.append(row(others, "", "", signed(sum(shift.points for shift in rest), system), depth=2))
    models = (f"v{last.version.number}", f"v{report.rating.version.number}")
    if last.version.system_id != report.rating.version.system_id:
        models = (str(last.version), str(report.rating.version))
    scores = (phrases.stored_score(last), phrases.stored_score(report.rating))
    rows += [
        row(
            _("Same model") if same_model else _("Changed model"),
            *models,
            signed(moved.from_model, system),
            strong=True,
        ),
        row(_("Score"), *scores, signed(moved.from_inputs + moved.from_model, system), strong=True),
    ]
    columns = [Column(_("Cause"), 3), Column(_("Last rating"), 2), Column(_("This rating"), 2), Column(_("Effect"))]
    return [heading, Table(heading.text, columns, rows)]


def provenance(report: Report) -> Section:
    used = Bullets(statements_used(report) or [Cell(_("No statements"))])
    model: list[Block] = [Facts(model_facts(report)), Heading(_("Statements used")), used]
    blocks: list[Block] = [Split([Facts(rating_facts(report))], model), *_consistency(report)]
    if report.trail:
        columns = [Column(_("Time")), Column(_("Who"), 1), Column(_("Action"), 3)]
        rows = [
            row(
                day(entry.at),
                entry.actor or entry.actor_name or BLANK,
                Cell(audit.describe(entry.action), reasons(entry)),
            )
            for entry in report.trail
        ]
        blocks += [Heading(_("Audit trail")), Table(_("Audit trail"), columns, rows)]
    return Section("provenance", _("Provenance"), blocks)


def reasons(entry: AuditEntry) -> list[str]:
    """The approver's words, at the step that gave them."""
    note, earlier = ((each or {}).get("decision_note") for each in (entry.after, entry.before))
    return [note] if note and note != earlier else []


def rating_facts(report: Report) -> list[Fact]:
    rating, enterprise = report.rating, report.rating.enterprise
    facts = [
        fact(_("Enterprise"), enterprise, enterprise.credit_code),
        fact(_("Branch"), enterprise.branch),
        fact(_("Rating date"), day(rating.as_of)),
    ]
    if rating.batch_id:
        facts.append(fact(_("Made by"), _("Batch %(number)s") % {"number": rating.batch_id}, day(rating.created_at)))
    if rating.submitted_by:
        facts.append(fact(_("Submitted by"), rating.submitted_by, day(rating.submitted_at)))
    if rating.decided_by and report.once_approved:
        facts.append(fact(_("Approved by"), rating.decided_by, day(rating.decided_at)))
    return facts


def statements_used(report: Report) -> list[Cell]:
    return [
        Cell(
            Message(
                "%(kind)s, %(date)s, revision %(revision)s, %(audited)s",
                kind=STATEMENTS[used["kind"]],
                date=used["period_end"],
                revision=used["revision"],
                audited=_("audited") if used["audited"] else _("unaudited"),
            ),
            link=Link("statements:detail", used["id"]),
        )
        for used in report.rating.inputs.get("statements", ())
    ]


def model_facts(report: Report) -> list[Fact]:
    version, weighting, evaluation = report.rating.version, report.system.weighting, report.system.evaluation
    detail = {"fuzzy": labels.OPERATORS[evaluation.operator], "grey": labels.WHITENINGS[evaluation.whitening]}
    published = Message("Published by %(who)s at %(when)s", who=version.published_by, when=day(version.published_at))
    facts = [
        Fact(_("Index system"), Cell(version, [published], link=Link("systems:detail", version.pk))),
        fact(_("Evaluation"), labels.METHODS[evaluation.method], detail.get(evaluation.method)),
    ]
    panels = report.result.weights.panels.values()
    if not panels:
        return [*facts, fact(_("Panel"), _("None: the weights were typed"))]
    experts = [expert for panel in panels for expert in panel.experts]
    ranged = any(expert.interval_test for expert in experts)
    ranges = Message("Answers in ranges: %(rule)s", rule=labels.INTERVAL_RULES[weighting.interval])
    facts.append(fact(_("Priority method"), labels.PRIORITIES[weighting.priority], ranged and ranges))
    panel = getattr(version, "panel", None)
    adopted = panel and panel.adopted_at and Message("Adopted at %(when)s", when=day(panel.adopted_at))
    if max(len(each.experts) for each in panels) == 1:
        return [*facts, fact(_("Panel"), _("One agreed matrix for each group"), adopted)]
    rule: object = labels.GROUP_RULES[weighting.group]
    if weighting.group_threshold and weighting.group in ("cluster", "filter"):
        rule = Message("%(rule)s, threshold %(threshold)s", rule=rule, threshold=f"{weighting.group_threshold:g}")
    size = Message("%(count)s experts", count=len({expert.expert for expert in experts}))
    return [*facts, fact(_("Panel"), size, rule, adopted)]


def _consistency(report: Report) -> list[Block]:
    rows = []
    for code, panel in report.result.weights.panels.items():
        highest = max(expert.cr for expert in panel.experts)
        counts = {
            _("CR of 0.1 or more"): sum(not expert.consistent for expert in panel.experts),
            _("Repaired by AGA-CAHP"): sum(expert.repaired for expert in panel.experts),
            _("Dropped as outlying"): int((panel.shares == 0).sum()),
            _("Skipped pairs"): sum(expert.skipped for expert in panel.experts),
        }
        rows.append(
            row(
                Cell(phrases.named(report.system.nodes[code]), [f"{what} ×{n}" for what, n in counts.items() if n]),
                len(panel.experts),
                # Never rounded up to the limit that it passes.
                number(min(highest, 0.099) if highest < 0.1 else highest, 3),
                percent(panel.consensus),
            )
        )
    if not rows:
        return []
    title = _("Consistency of the judgements")
    columns = [Column(_("Group"), 1), Column(_("Matrices")), Column(_("Highest CR")), Column(_("Consensus"))]
    note = Message(
        "A matrix passes when its consistency ratio (CR) is under 0.1. Random indexes: %(table)s.",
        table=labels.RANDOM_INDEXES[report.system.weighting.ri],
    )
    table: Block = Table(title, columns, rows)
    if len(rows) > MOST_ROWS_IN_ONE_COLUMN:
        half = (len(rows) + 1) // 2
        table = Split([Table(title, columns, rows[:half])], [Table(title, columns, rows[half:])])
    return [Heading(title), Paragraph(note, "note"), table]
