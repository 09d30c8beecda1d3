"""A table with a row per enterprise and a column per leaf of an index system."""

import contextlib
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from scoring.methods import grey
from scoring.methods.arrays import Floats
from scoring.methods.case import Answer, Case, Evaluation, Node, System
from scoring.methods.wording import Message, Refusal

from .tables import Cell, Sheet, cell_name, parse_number, read_tables

# For each column that is not a leaf's, the headings that it may have.
Headings = Mapping[str, Collection[str]]
IDENTITY_HEADINGS: Headings = {
    "id": ("id", "no.", "code", "credit code", "编号", "序号", "企业编号", "客户编号", "客户号", "统一社会信用代码"),
    "name": ("name", "enterprise", "company", "名称", "企业", "企业名称", "客户名称"),
}
MOST_FAULTS_A_COLUMN = 5
NO_COLUMN = Message("These indicators have no column, and count as blank: %(nodes)s.").template
_HEADER_WITHIN_ROWS = 30
# Few enough rows to stay in the processor's cache while each of their columns is read.
_BLOCK_ROWS = 1024


@dataclass(frozen=True)
class Column:
    heading: str
    place: int
    cells: list[Cell]


@dataclass(frozen=True, eq=False)
class LeafTable:
    case: Case
    # The columns that are not leaves', by their key in the headings.
    others: dict[str, Column]
    # Each enterprise's row in the sheet, from zero.
    rows: list[int]
    # Bad cells, which `case` holds as blanks. The caller adds those of its own columns and refuses them together.
    faults: list[Message]
    warnings: list[Message]
    # If asked for: the leaves' own columns by code, for a caller that needs every bad cell.
    cells: dict[str, Column]


def read_leaf_table(
    content: bytes, system: System, others: Headings = IDENTITY_HEADINGS, *, with_cells: bool = False
) -> LeafTable:
    """A fault in the headings is refused here; those in the cells are returned in `faults`."""
    meanings = _meanings(system, others)
    sheet, top = _find_header(read_tables(content), meanings, system)
    header, width = sheet.rows[top], len(sheet.rows[top])
    rows = [at for at, row in enumerate(sheet.rows) if at > top and (any(row) or row.count(None) < width)]
    body = [sheet.rows[at] for at in rows]
    places = _match_columns(header, top, body, meanings)
    if not body:
        raise Refusal("The table has headings but no rows.")

    leaves = {leaf: places[leaf] for leaf in system.leaves if leaf in places}
    answers, faults, warnings = {}, list[Message](), list[Message]()
    for (leaf, place), (values, unread) in zip(leaves.items(), _read_numbers(body, leaves.values()), strict=True):
        heading = _text(header[place])
        faults += [
            Message(
                "Cell %(cell)s, column “%(column)s”: “%(found)s” is not a number.",
                cell=cell_name(rows[at], place),
                column=heading,
                found=_text(body[at][place]),
            )
            for at in unread[:MOST_FAULTS_A_COLUMN]
        ]
        if leaf.measured:
            answers[leaf.code] = Answer(value=values)
            warnings += _warn_of_unit(leaf, heading, values)
            continue
        worst, best = scale_of(system.evaluation)
        outside = np.flatnonzero((values < worst) | (values > best))
        faults += [
            Message(
                "Cell %(cell)s, column “%(column)s”: %(found)s is outside the scale from %(worst)s to %(best)s.",
                cell=cell_name(rows[at], place),
                column=heading,
                found=f"{values[at]:g}",
                worst=f"{worst:g}",
                best=f"{best:g}",
            )
            for at in outside[:MOST_FAULTS_A_COLUMN].tolist()
        ]
        values[outside] = np.nan
        answers[leaf.code] = answer_from_scores(values, system.evaluation)
    if absent := [leaf.code for leaf in system.leaves if leaf not in leaves]:
        warnings.append(Message(NO_COLUMN, nodes=", ".join(absent)))

    def column(place: int) -> Column:
        return Column(_text(header[place]), place, list(map(itemgetter(place), body)))

    columns = {key: column(places[key]) for key in others if key in places}
    cells = {leaf.code: column(place) for leaf, place in leaves.items() if with_cells}
    return LeafTable(Case(system, answers, size=len(body)), columns, rows, faults, warnings, cells)


def answer_from_scores(scores: Floats, evaluation: Evaluation) -> Answer:
    """An expert-scored leaf's answer from one score a row, which may be a panel's mean. NaN is a blank."""
    if evaluation.method == "weighted":
        return Answer(scores=scores[:, None])
    if evaluation.method == "grey":
        # As shares of the classes, since the engine takes experts' own scores in halves only.
        shares = grey.whiten(scores, evaluation.whitening)
    else:
        rising = evaluation.values[::-1]
        shares = np.array([np.interp(scores, rising, level[::-1]) for level in np.eye(len(rising))])
    return Answer(votes=np.nan_to_num(shares).T)


def plain(cell: Cell) -> str:
    """A cell's text without the differences of case, width and spacing that people do not mean."""
    return "".join(unicodedata.normalize("NFKC", _text(cell)).casefold().replace("_", " ").split())


def _text(cell: Cell) -> str:
    return "" if cell is None else (f"{cell:.15g}" if isinstance(cell, float) else str(cell))[:200]


def _meanings(system: System, others: Headings) -> dict[str, list[Node | str]]:
    """What each heading may stand for. A code goes before a name, and a name before the other columns' headings."""
    by_code, by_name = defaultdict[str, list[Node | str]](list), defaultdict[str, list[Node | str]](list)
    for leaf in system.leaves:
        by_code[plain(leaf.code)].append(leaf)
        names = {plain(name) for name in (leaf.name.zh, leaf.name.en) if name}
        for heading in names | {plain(leaf.code) + name for name in names}:
            by_name[heading].append(leaf)
    fixed: dict[str, list[Node | str]] = {plain(each): [key] for key, headings in others.items() for each in headings}
    return fixed | by_name | by_code


def _find_header(sheets: list[Sheet], meanings: Mapping[str, list[Node | str]], system: System) -> tuple[Sheet, int]:
    def leaves_in(row: list[Cell]) -> int:
        return len({each for cell in row for each in meanings.get(plain(cell), ()) if isinstance(each, Node)})

    found = []
    for sheet in sheets:
        counts = [leaves_in(row) for row in sheet.rows[:_HEADER_WITHIN_ROWS]]
        # A sheet of notes that lists the indicators has one to a row.
        found.append((min(max(counts), 2), sheet, counts.index(max(counts))))
    best = max(count for count, _sheet, _top in found)
    tables = [(sheet, top) for count, sheet, top in found if count == best]
    if not best:
        raise Refusal(
            "No row of headings was found. Head each column with an indicator's code or name, such as %(node)s.",
            node=system.leaves[0].code,
        )
    if len(tables) > 1:
        raise Refusal(
            "Several sheets have indicators' columns: %(sheets)s. Put all the rows on one sheet.",
            sheets=", ".join(sheet.name or str(number) for number, (sheet, _top) in enumerate(tables, 1)),
        )
    return tables[0]


def _match_columns(
    header: list[Cell], top: int, body: list[list[Cell]], meanings: Mapping[str, list[Node | str]]
) -> dict[Node | str, int]:
    places: dict[Node | str, int] = {}
    faults = []
    for place, cell in enumerate(header):
        slots = {"cell": cell_name(top, place), "column": _text(cell)}
        meant = meanings.get(plain(cell), [])
        meant = [each for each in meant if isinstance(each, Node) and each.code == cell] or meant
        if cell is None:
            if any(row[place] is not None for row in body):
                faults.append(Message("Cell %(cell)s: this column has values but no heading.", cell=slots["cell"]))
        elif not meant:
            faults.append(
                Message(
                    "Cell %(cell)s: the column “%(column)s” is unknown. "
                    "Head it with an indicator's code or name, or delete it.",
                    **slots,
                )
            )
        elif len(meant) > 1:
            faults.append(Message("Cell %(cell)s: several indicators are called “%(column)s”. Use the code.", **slots))
        elif (first := places.setdefault(meant[0], place)) != place:
            faults.append(
                Message(
                    "Cell %(cell)s: the column “%(column)s” holds the same thing as the one at %(first)s. Delete one.",
                    first=cell_name(top, first),
                    **slots,
                )
            )
    if faults:
        raise Refusal.listing(faults[:20])
    return places


def _read_numbers(body: list[list[Cell]], places: Collection[int]) -> list[tuple[Floats, list[int]]]:
    """For each column, its numbers with NaN for blanks, and the first rows that hold something else."""
    columns = [(np.empty(len(body)), list[int]()) for _ in places]
    for start in range(0, len(body), _BLOCK_ROWS):
        block = list(zip(*body[start : start + _BLOCK_ROWS], strict=True))
        for place, (values, unread) in zip(places, columns, strict=True):
            if (numbers := _read_plain_numbers(block[place])) is not None:
                values[start : start + _BLOCK_ROWS] = numbers
                continue
            for at, cell in enumerate(block[place], start):
                try:
                    values[at] = parse_number(cell)
                except ValueError:
                    values[at] = np.nan
                    if len(unread) < MOST_FAULTS_A_COLUMN:
                        unread.append(at)
    return columns


def _read_plain_numbers(cells: Sequence[Cell]) -> Floats | None:
    """All at once, or None if any cell needs `parse_number`. NumPy alone would also take nan, inf and 1_0."""
    with contextlib.suppress(ValueError, TypeError):
        numbers = np.array(cells, dtype=float)
        blanks = np.flatnonzero(~np.isfinite(numbers)).tolist()
        if all(cells[at] is None for at in blanks) and "_" not in "".join([c for c in cells if isinstance(c, str)]):
            return numbers
    return None


def scale_of(evaluation: Evaluation) -> tuple[float, float]:
    if evaluation.method == "grey":
        return grey.LOWEST_SCORE, grey.HIGHEST_SCORE
    return evaluation.worst, evaluation.best


def _warn_of_unit(leaf: Node, heading: str, values: Floats) -> Iterator[Message]:
    given = np.abs(values[~np.isnan(values)][:10_000])
    if len(given) and np.median(given) > 10 * np.abs(leaf.levels).max():
        yield Message(
            "Most values in the column “%(column)s” are far beyond the indicator's levels. "
            "Check the unit: 45%% is written 45%% or 0.45, not 45.",
            column=heading,
        )
