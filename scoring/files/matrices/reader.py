"""From a matrix's cells to one judgement a pair."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from scoring.files.tables import Cell, Sheet, cell_name, read_tables
from scoring.methods.case import Judgement
from scoring.methods.pairs import fill_gaps, from_upper
from scoring.methods.wording import Message, Refusal

from .grid import Grid, find_grid
from .judgements import Bounds, date_readings, is_unanswered, parse_judgement, shown, written_bounds

_RECIPROCAL_TOLERANCE = 0.05 + 1e-9
_SKIPPED = (math.nan, math.nan)


@dataclass(frozen=True)
class MatrixFile:
    """Items without a label are numbered from 1. The judgement's expert is the sheet's name."""

    labels: list[str]
    judgement: Judgement


def read_matrix(content: bytes) -> MatrixFile:
    """The file's one matrix. Sheets of notes beside it are passed over."""
    sheets = [sheet for sheet in read_tables(content) if _has_matrix(sheet)]
    if len(sheets) > 1:
        raise Refusal(
            "Several sheets hold a table of numbers: %(sheets)s. Keep only the one with the matrix.",
            sheets=", ".join(sheet.name or str(number) for number, sheet in enumerate(sheets, 1)),
        )
    return matrix_from_sheet(sheets[0] if sheets else Sheet("", []))


def matrix_from_sheet(sheet: Sheet) -> MatrixFile:
    grid = find_grid(sheet)
    if grid is None:
        raise Refusal("No judgement matrix was found. It should be a square grid of numbers from 1/9 to 9.")
    cells, size = _Cells(sheet, grid), len(grid.labels)
    for item in range(size):
        cells.check_diagonal(item)
    low, high = np.array([cells.pair(first, second) for first, second in combinations(range(size), 2)]).T
    try:
        fill_gaps(from_upper(low, size), grid.labels)
    except Refusal as refusal:
        cells.faults += refusal.messages
    if cells.faults:
        raise Refusal.listing(cells.faults)
    return MatrixFile(grid.labels, Judgement(sheet.name, low, high))


def _has_matrix(sheet: Sheet) -> bool:
    try:
        return find_grid(sheet) is not None
    except Refusal:
        return True


class _Cells:
    """A grid's cells by item, and the faults met in reading them."""

    def __init__(self, sheet: Sheet, grid: Grid) -> None:
        self.sheet, self.grid = sheet, grid
        self.faults: list[Message] = []

    def check_diagonal(self, item: int) -> None:
        cell = self._cell(item, item)
        is_one = written_bounds(cell) == (1, 1) or (1, 1) in date_readings(cell)
        if not is_one and not is_unanswered(cell):
            self._fault(item, item, Message("an item against itself must be 1, not %(found)s.", found=shown(cell)))

    def pair(self, first: int, second: int) -> Bounds:
        before = len(self.faults)
        upper, lower = self._read(first, second), self._read(second, first)
        if len(self.faults) > before:
            # A faulty pair still counts as answered, or the items would be reported as unlinked too.
            return 1, 1
        if upper is None or lower is None:
            return upper or (_inverse(lower) if lower else _SKIPPED)
        if not _reciprocal(upper, lower):
            problem = Message(
                "%(found)s is not the reciprocal of %(mirror)s in cell %(cell)s.",
                found=shown(self._cell(first, second)),
                mirror=shown(self._cell(second, first)),
                cell=self._name(second, first),
            )
            self._fault(first, second, problem)
        # The larger of the two has lost less to rounding.
        low, high = (ours if ours >= theirs else 1 / theirs for ours, theirs in zip(upper, lower[::-1], strict=True))
        return min(low, high), max(low, high)

    def _read(self, row: int, column: int) -> Bounds | None:
        cell, mirror = self._cell(row, column), written_bounds(self._cell(column, row))
        for reading in date_readings(cell):
            if mirror and _reciprocal(reading, mirror):
                return reading
        try:
            return parse_judgement(cell)
        except Refusal as refusal:
            self._fault(row, column, refusal.messages[0])
            return None

    def _cell(self, row: int, column: int) -> Cell:
        return self.sheet.rows[self.grid.rows[row]][self.grid.columns[column]]

    def _name(self, row: int, column: int) -> str:
        return cell_name(self.grid.rows[row], self.grid.columns[column])

    def _fault(self, row: int, column: int, problem: Message) -> None:
        self.faults.append(
            Message(
                "Cell %(cell)s (%(first)s against %(second)s): %(problem)s",
                cell=self._name(row, column),
                first=self.grid.labels[row],
                second=self.grid.labels[column],
                problem=problem,
            )
        )


def _inverse(bounds: Bounds) -> Bounds:
    return 1 / bounds[1], 1 / bounds[0]


def _reciprocal(bounds: Bounds, mirror: Bounds) -> bool:
    return all(
        abs(ours * theirs - 1) <= _RECIPROCAL_TOLERANCE for ours, theirs in zip(bounds, mirror[::-1], strict=True)
    )
