"""Puts a file's sheets together: what one does not state, another or the user may."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import TypeVar

from scoring.files.tables import read_tables
from scoring.methods.financials.statement_checks import check_amounts
from scoring.methods.financials.statement_items import BALANCE, INCOME, ITEMS, STATEMENTS
from scoring.methods.wording import Message, Refusal

from .conventions import settle
from .labels import Matcher, plain
from .layout import TITLE_ROWS, Layout
from .lines import SheetReader
from .periods import EARLIEST_YEAR, Title, choose_columns, read_title, row_text
from .results import Reading
from .units import find_unit, parse_unit

T = TypeVar("T")

_SHARE_OF = {"parent_equity": BALANCE, "parent_profit": INCOME, "minority_profit": INCOME}
_COVER_LINE = re.compile("所属期|报告期|会计期间|报表日期|单位|period|unit")


def read_statements(
    content: bytes,
    *,
    corrections: Mapping[str, str] | None = None,
    unit: str | int | None = None,
    period_end: date | None = None,
) -> Reading:
    """`corrections` maps a label to an item's key or IGNORE. `unit` and `period_end` serve where the file is silent."""
    given_unit = parse_unit(unit) if unit else None
    if period_end and not EARLIEST_YEAR <= period_end.year < 2100:
        raise Refusal("%(date)s cannot be the end of a period.", date=period_end.isoformat())
    matcher = Matcher(corrections or {})
    everything = [SheetReader(Layout(sheet, matcher)) for sheet in read_tables(content)]
    readers = [reader for reader in everything if reader.result.statements]
    if not readers:
        raise _no_statement([reader.layout for reader in everything])
    cover = [line for reader in everything if not reader.layout.has_labels for line in _cover_lines(reader.layout)]
    titles, units = [_titles(reader.layout) for reader in readers], [_units(reader) for reader in readers]
    file_end = _agreed(title.end for each in titles for title in each) or read_title(cover).end
    file_unit = _agreed(unit for each in units for unit in each) or _agreed(map(find_unit, cover))
    for reader, own_titles, own_units in zip(readers, titles, units, strict=True):
        if file_end and not all(title.end for title in own_titles) and _has_relative_headings(reader.layout):
            reader.result.note(Message("The period is taken from another sheet of the file."))
        own_titles[:] = [_with_end(title, file_end or period_end) for title in own_titles]
        reader.read(own_titles, [each or file_unit or given_unit for each in own_units])
        if file_unit and not all(own_units):
            reader.result.note(Message("The unit is taken from another sheet of the file."))
        if given_unit and reader.result.unit not in (None, given_unit):
            reader.result.note(Message("The sheet states its own unit, which is used."))
        if period_end and reader.result.periods and period_end not in reader.result.periods:
            reader.result.note(Message("The sheet states its own period, which is used."))
    if not any(reader.filled for reader in readers):
        tables = (
            pair
            for each, own in zip(readers, titles, strict=True)
            for pair in zip(each.layout.tables, own, strict=True)
        )
        if not any(choose_columns(table.headings, title) for table, title in tables):
            raise Refusal("No column holds a closing balance or a year-to-date amount for a period that ends a month.")
        raise Refusal("The form is unfilled: every closing and year-to-date amount is blank or zero.")
    return _combine(readers)


def _no_statement(layouts: list[Layout]) -> Refusal:
    if any(layout.has_labels and not layout.tables for layout in layouts):
        return Refusal(
            "No column heading names a period. Head the amounts with dates, or with 期末余额 or 本年累计金额."
        )
    return Refusal("This is not a financial statement: it has no lines such as total assets or revenue with amounts.")


def _agreed(values: Iterable[T | None]) -> T | None:
    stated = {value for value in values if value is not None}
    return stated.pop() if len(stated) == 1 else None


def _cover_lines(layout: Layout) -> list[str]:
    """What a cover sheet, or the small table above one saved as HTML, says of all the statements."""
    return [text for text in map(row_text, layout.rows[: 2 * TITLE_ROWS]) if _COVER_LINE.search(text)]


def _has_relative_headings(layout: Layout) -> bool:
    return any(not heading.day for table in layout.tables for heading in table.headings.values())


def _with_end(title: Title, end: date | None) -> Title:
    return title if title.end else replace(title, end=end)


def _titles(layout: Layout) -> list[Title]:
    titles = []
    inherited = Title(end=read_title([plain(layout.name)]).end)
    for table in layout.tables:
        title = read_title(table.title)
        days = [heading.day for heading in table.headings.values() if heading.day and not heading.year_only]
        if days:
            title = replace(title, end=max(days))
        elif not title.end:
            title = replace(title, start=title.start or inherited.start, end=inherited.end)
        titles.append(title)
        inherited = title
    return titles


def _units(reader: SheetReader) -> list[int | None]:
    units: list[int | None] = []
    for table in reader.layout.tables:
        stated = next(filter(None, map(find_unit, reversed(table.title))), None)
        units.append(stated or (units[-1] if units else None))
    if all(units):
        return units
    footers = (text for text in reader.layout.texts() if re.search("单位|unit|amounts|figures", text))
    elsewhere = reader.label_unit() or _agreed(map(find_unit, [reader.layout.name, *footers]))
    return [unit or elsewhere for unit in units]


def _combine(readers: list[SheetReader]) -> Reading:
    reading = Reading([reader.result for reader in readers])
    for reader in readers:
        for kind in reader.result.statements:
            if kind not in reader.filled:
                reader.result.note(Message("%(statement)s: unfilled, so it is left out.", statement=STATEMENTS[kind]))
    if reading.needs_unit or reading.needs_period:
        return reading
    found = [(reader, copy, each) for reader in readers for (copy, *_key), each in reader.statements.items()]
    consolidated = {(each.day, each.kind) for _reader, _copy, each in found if not each.of_parent}
    for reader, copy, statement in found:
        day, step, name = statement.day, statement.step, STATEMENTS[statement.kind]
        if statement.of_parent and (day, statement.kind) in consolidated:
            reader.result.note(
                Message("%(statement)s: the consolidated one is used, not the parent company's.", statement=name)
            )
            continue
        amounts, lines = reader.amounts(statement)
        shares = {key: each for key, each in reader.shares[copy, day].items() if _SHARE_OF[key] == statement.kind}
        for message in settle(amounts, shares, step):
            reader.result.note(message)
        known = reading.periods.setdefault(day, {})
        if any(abs(known[key] - amounts[key]) > step for key in known.keys() & amounts.keys()):
            reader.result.note(
                Message(
                    "%(statement)s: the file has two for %(date)s that differ. The first is used.",
                    statement=name,
                    date=day.isoformat(),
                )
            )
            continue
        reading.periods[day] = amounts | known
        reading.steps[day] = max(step, reading.steps.get(day, step))
        for line in lines:
            line.used = True
    reading.periods = {
        day: {key: amounts[key] for key in ITEMS if key in amounts}
        for day, amounts in sorted(reading.periods.items(), reverse=True)
    }
    for day, amounts in reading.periods.items():
        if failed := check_amounts(amounts, reading.steps[day]):
            reading.failed_checks[day] = failed
    return reading
