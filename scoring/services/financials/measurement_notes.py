"""The sentences that say where a measured value came from. They are stored, and worded when shown."""

from datetime import date
from functools import cache

from django.utils import translation

from scoring.files.figures import BLANK, in_unit, money, number
from scoring.methods.case import Source
from scoring.methods.financials.deal_facts import DEAL_FACTS
from scoring.methods.financials.indicators import STALE_MONTHS, Average, Indicator, is_stale
from scoring.methods.financials.measures import Input
from scoring.methods.financials.ratios import RATIOS
from scoring.methods.financials.statement_items import ITEMS
from scoring.methods.wording import Message, Text
from scoring.models.enterprises import Industry, SizeClass

from .measurement_rows import Books, Loaded

_COMPARISONS = {
    "relative": Message("The value is (own − average) ÷ |average|."),
    "difference": Message("The value is own − average."),
}


def warnings_about(books: Books, as_of: date) -> list[Message]:
    if books.period is None:
        return [Message("There are no statements up to the rating date.")]
    warnings = []
    if is_stale(books.period, as_of):
        warnings.append(
            Message(
                "The statements to %(date)s are more than %(months)s months old. Ask for newer ones.",
                date=books.period.isoformat(),
                months=STALE_MONTHS,
            )
        )
    if books.latest and books.latest > books.period:
        warnings.append(
            Message(
                "The statements to %(date)s are not used, because they lack a balance sheet or an income statement.",
                date=books.latest.isoformat(),
            )
        )
    return warnings


def explain(source: Source, found: Indicator, loaded: Loaded) -> list[Message]:
    """The figure and its formula, the inputs, any rule, the benchmark and the period."""
    fact = DEAL_FACTS.get(source.key) if source.kind in ("deal", "expert") else None
    ratio = RATIOS.get(fact.core_ratio if fact else source.key) if source.kind != "formula" else None
    named = fact or ratio
    unit = named.unit if named else ""
    lines = []
    if named and found.own.value is not None:
        lines.append(Message("%(name)s: %(value)s", name=named.name, value=_figure(found.own.value, unit)))
    if formula := (source.formula if source.kind == "formula" else ratio and ratio.formula):
        lines.append(Message("Formula: %(formula)s", formula=formula))
    lines += map(describe_input, found.own.inputs)
    lines += dict.fromkeys(filter(None, (found.own.rule, found.result.rule)))
    if found.average:
        lines += [describe_average(found.average, loaded.subject.industry, unit), _COMPARISONS[source.benchmark]]
    books = loaded.core_books if fact else loaded.books
    if books and books.period and any(each.item in ITEMS for each in found.own.inputs):
        lines += [_period_line(books), *warnings_about(books, loaded.subject.facts.rating_date)]
    return lines


def describe_input(given: Input) -> Message:
    amount = (
        BLANK if given.amount is None else number(given.amount, 0) if given.item == "staff" else money(given.amount)
    )
    return Message("%(item)s, %(date)s: %(amount)s", item=given.name, date=given.period.isoformat(), amount=amount)


def describe_average(average: Average, industry: str, unit: str) -> Message:
    return Message(
        "Industry average %(value)s (%(industry)s, %(size)s, %(year)s). Source: %(source)s",
        value=_figure(average.value, unit),
        industry=_in_both_languages(Industry(industry)),
        size=_in_both_languages(SizeClass(average.size_class)) if average.size_class else Message("All sizes"),
        year=str(average.year),
        source=average.source,
    )


def _period_line(books: Books) -> Message:
    if books.audited:
        return Message("From the audited statements to %(date)s.", date=str(books.period))
    return Message("From the unaudited statements to %(date)s.", date=str(books.period))


def _figure(value: float, unit: str) -> str:
    # A unit with a name would fix the sentence in one language.
    return in_unit(value, unit if unit in ("percent", "yuan", "times") else "")


@cache
def _in_both_languages(choice: Industry | SizeClass) -> Text:
    with translation.override("zh-hans"):
        chinese = str(choice.label)
    with translation.override("en"):
        return Text(chinese, str(choice.label))
