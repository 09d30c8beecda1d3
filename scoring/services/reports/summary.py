"""The report's first screen: the verdict, and for a deal its limit and chain."""

from django.utils.translation import gettext as _

from scoring.files import labels
from scoring.files.charts.report import Band, scale_chart
from scoring.files.charts.svg import BAND_COLOURS, MUTED
from scoring.files.figures import BLANK, percent
from scoring.files.outline import (
    Block,
    Chart,
    Fact,
    Facts,
    Heading,
    Link,
    Paragraph,
    Section,
    Split,
    Tile,
    Tiles,
    bullets,
    fact,
)
from scoring.methods.case import Grade
from scoring.methods.explanation.highlights import strengths, weaknesses
from scoring.methods.grading import format_score
from scoring.methods.rating import NodeResult
from scoring.methods.wording import Message
from scoring.models.chains import Deal
from scoring.services.grading import rating_inputs

from . import phrases
from .marks import notices
from .phrases import day, listed, points, yuan
from .report import Lending, Report


def summary(report: Report) -> Section:
    result = report.result
    strong = [_strength(each, report) for each in strengths(result)]
    weak = [_weakness(each, report) for each in weaknesses(result)]
    highlights = Split(
        [Heading(_("Main strengths")), bullets(strong) if strong else Paragraph(_("No indicator stands out."))],
        [Heading(_("Main weaknesses")), bullets(weak) if weak else Paragraph(_("No indicator stands out."))],
    )
    grade: list[Block] = [Tiles(_verdict_tiles(report)), _scale(report)]
    if report.firmness.varied:
        grade.append(Paragraph(_("The bracket under the scale holds the score in nine draws out of ten."), "note"))
    return Section("summary", _("Verdict"), [Split(grade, [Facts(verdict_facts(report))]), highlights])


def _verdict_tiles(report: Report) -> list[Tile]:
    evaluation, final, model = report.system.evaluation, report.final_grade, report.model_grade
    score = format_score(report.score, report.system)
    scale = Message("on a scale of %(worst)s to %(best)s", worst=f"{evaluation.worst:g}", best=f"{evaluation.best:g}")
    if report.rating.overridden:
        return [
            Tile(_("Final grade"), final.name, report.band(final), note=_("after an override")),
            Tile(_("Model grade"), model.name, report.band(model), score, scale),
        ]
    label = _("Final grade") if report.once_approved else _("Model grade")
    return [Tile(label, final.name, report.band(final), score, scale)]


def colour_of(grade: Grade, report: Report) -> str:
    return BAND_COLOURS.get(report.band(grade), MUTED)


def _scale(report: Report) -> Chart:
    system, firmness = report.system, report.firmness
    score = format_score(report.score, system)
    return scale_chart(
        Message("The score %(score)s among the grades", score=score),
        [
            Band(grade.name, grade.start, colour_of(grade, report), grade == report.model_grade)
            for grade in system.grades
        ],
        (system.evaluation.worst, system.evaluation.best),
        report.score,
        score,
        (firmness.low, firmness.high) if firmness.varied else None,
    )


def _advice_text(grade: Grade) -> object:
    if grade.advice == "lend-share" and grade.share is not None:
        return Message("Lend up to %(share)s of a deal's amount", share=f"{grade.share * 100:g}%")
    return labels.ADVICE.get(grade.advice) or _("This index system gives no advice for the grade.")


def lending_facts(lending: Lending, remark: object = None) -> list[Fact]:
    barred = lending.in_default and _("The borrower is in default, so the grade's own advice does not apply.")
    facts = [fact(_("Lending advice"), _advice_text(lending.grade), barred or remark)]
    if limit := lending.limit:
        working = Message(
            "Deal amount %(amount)s × %(share)s for the grade %(grade)s",
            amount=yuan(limit.amount),
            share=f"{limit.share * 100:g}%",
            grade=lending.grade.name,
        )
        facts.append(fact(_("Suggested limit"), yuan(limit.limit), not barred and working))
    return facts


def verdict_facts(report: Report) -> list[Fact]:
    rating, system, result = report.rating, report.system, report.result
    bars = [notice.mark for notice in notices(report) if notice.tone != "info"]
    void = bars and Message("Not in force: %(reasons)s", reasons=listed(bars))
    facts = lending_facts(report.lending, void)
    validity = Message("%(start)s to %(end)s", start=day(rating.as_of), end=day(rating.valid_until))
    facts.append(fact(_("Validity"), validity if report.once_approved else _("None until it is approved")))
    master = rating.grade or report.masters.get(report.final_grade.master)
    facts.append(fact(_("Master scale"), master.name if master else BLANK, master and master.description))
    if rating.overridden:
        facts.append(fact(_("Reason for the override"), rating.get_override_reason_display(), rating.decision_note))
    if result.caps:
        effect: object = _("The score alone gives no better grade.")
        if result.uncapped_grade != result.grade:
            effect = Message("The score alone would give %(grade)s.", grade=result.uncapped_grade.name)
        facts.append(fact(_("Caps that apply"), listed(phrases.cap_text(cap, system) for cap in result.caps), effect))
    return [*facts, _firmness_fact(report), _coverage_fact(report)]


def _firmness_fact(report: Report) -> Fact:
    firmness, system, grade = report.firmness, report.system, report.result.grade
    if not firmness.varied:
        return fact(_("Firmness"), _("Not measured: there are no experts' answers to vary"))
    held = Message(
        "%(grade)s in %(share)s of draws; 90%% range %(low)s to %(high)s",
        grade=grade.name,
        share=phrases.share_of_draws(firmness.shares[system.grades.index(grade)]),
        low=format_score(firmness.low, system),
        high=format_score(firmness.high, system),
    )
    sensitive = any(other.grade != grade for other in firmness.alternatives)
    return fact(
        _("Firmness"),
        held,
        sensitive and _("Another priority method or panel rule would change the grade."),
        _("This measures how far the experts disagree. It is not a probability of default."),
    )


def _coverage_fact(report: Report) -> Fact:
    system, result = report.system, report.result
    unrated = [leaf for leaf in system.leaves if result.nodes[leaf.code].score is None]
    answers = report.rating.inputs.get("answers", {})
    at_worst = [
        leaf
        for leaf in system.leaves
        if (answer := answers.get(leaf.code) or {}).get("counted_as_worst")
        or (leaf.missing == "worst" and all(part is None for part in answer.values()))
    ]
    sources = report.rating.inputs.get("sources", {})
    typed_over = [leaf for leaf in system.leaves if "computed" in sources.get(leaf.code, {})]
    covered = Message(
        "%(share)s of the weight; %(rated)s of %(count)s indicators",
        share=percent(result.coverage),
        rated=len(system.leaves) - len(unrated),
        count=len(system.leaves),
    )
    return fact(
        _("Coverage"),
        covered,
        result.coverage < system.min_coverage - 1e-9
        and Message("This is under the minimum of %(share)s.", share=percent(system.min_coverage)),
        unrated and Message("Missing and left out: %(names)s", names=phrases.some_of(unrated)),
        at_worst and Message("Counted as worst: %(names)s", names=phrases.some_of(at_worst)),
        typed_over and Message("Typed in place of computed values: %(names)s", names=phrases.some_of(typed_over)),
        *rating_inputs.warnings(report.rating.inputs),
    )


def _subject(each: NodeResult, report: Report) -> object:
    """The indicator's name, with its value where it has one."""
    answer = report.result.case.answers.get(each.node.code)
    if answer and answer.value is None and answer.worst is None:
        return each.node
    return Message("%(name)s (%(value)s)", name=each.node, value=phrases.answer_text(each.node, answer, report.system))


def _strength(each: NodeResult, report: Report) -> Message:
    return Message(
        "%(indicator)s scores %(score)s and carries %(weight)s of the weight.",
        indicator=_subject(each, report),
        score=points(each.score, report.system),
        weight=percent(each.share),
    )


def _weakness(each: NodeResult, report: Report) -> Message:
    return Message(
        "%(indicator)s scores %(score)s, which costs %(lost)s points.",
        indicator=_subject(each, report),
        score=points(each.score, report.system),
        lost=points(each.points_lost, report.system),
    )


def supply_chain(report: Report, deal: Deal) -> Section:
    system, alone, model = report.system, report.alone, report.model_grade
    tiles = [Tile(_("In its supply chain"), model.name, report.band(model), format_score(report.score, system))]
    blocks: list[Block] = [Tiles(tiles)]
    if alone:
        tiles.insert(
            0,
            Tile(
                _("The borrower alone"), alone.grade.name, report.band(alone.grade), format_score(alone.score, system)
            ),
        )
        comparison = Message(
            "The supply chain and its setting move the score by %(points)s. The score alone comes from this "
            "same rating, counting only: %(groups)s.",
            points=phrases.signed(report.score - alone.score, system),
            groups=listed(alone.nodes),
        )
        blocks.append(Paragraph(comparison))
    else:
        blocks.append(Paragraph(_("No rated indicator is marked as the borrower's own, so it has no score alone.")))
    tiles.append(_own_tile(report))
    blocks.append(Paragraph(_("A deal's grade never replaces the borrower's own."), "note"))
    terms, core = report.rating.inputs.get("deal", {}), deal.chain.core
    rated = [fact(_("Deal"), terms.get("reference", deal.reference), dict(Deal.Kind.choices).get(terms.get("kind")))]
    if "term_months" in terms:
        rated.append(fact(_("Term (months)"), terms["term_months"]))
    if terms.get("support") in Deal.Support.values:
        rated.append(fact(_("Core enterprise's support"), Deal.Support(terms["support"]).label))
    if share := float(terms.get("guarantee_share") or 0):
        rated.append(fact(_("Share covered"), percent(share)))
    today = [
        fact(_("Supply chain"), deal.chain),
        # Its name and grade only, since it may belong to another branch.
        fact(_("Core enterprise"), core),
        fact(_("Its grade today"), core.grade or _("Not rated")),
    ]
    return Section("chain", _("Alone and in the supply chain"), [*blocks, Split([Facts(rated)], [Facts(today)])])


def _own_tile(report: Report) -> Tile:
    label, grade, own = _("The borrower's own grade today"), report.rating.enterprise.grade, report.own_rating
    if grade is None:
        return Tile(label, BLANK, "none", note=_("Not rated"))
    if own is None or report.lending.in_default:
        return Tile(label, grade.name, grade.band, note=grade.description)
    note = f"{own.version} · {day(own.as_of)}" + (f" · {_('Expired')}" if own.is_expired else "")
    return Tile(label, grade.name, grade.band, note=note, link=Link("reports:detail", own.pk))
