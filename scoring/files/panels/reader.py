"""Reading a table with a row per expert and a column per pair, or a workbook with a matrix per sheet."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from scoring.files.matrices import MatrixFile, matrix_from_sheet, parse_judgement, read_matrix
from scoring.files.matrices.grid import find_grid
from scoring.files.tables import Cell, Sheet, cell_name, is_blank, read_tables
from scoring.methods.case import Judgement, Node
from scoring.methods.limits import MAX_EXPERTS
from scoring.methods.pairs import fill_gaps, from_upper, upper_of
from scoring.methods.wording import Message, Refusal

from .names import AGREED, AGREED_WORDS, PERSON_HEADINGS, PairHeadings, Person, key, places_in, position, text

_TITLE_ROWS = 20
_NOTE_HEADINGS = {"note", "notes", "remark", "remarks", "备注", "说明"}
_SUMMARY = re.compile(
    r"((grand)?totals?|sum|(geometric)?mean|average|median|合计|总计|小计|(几何|算术)?平均值?|均值|中位数):?"
)
Pair = tuple[Node, int, int]


@dataclass(frozen=True)
class Entered:
    person: Person
    node: Node
    judgement: Judgement


@dataclass
class JudgementFile:
    entries: list[Entered] = field(default_factory=list)
    # The names of the sheets that held no judgements.
    passed_over: list[str] = field(default_factory=list)


def read_agreed(content: bytes, node: Node) -> Judgement:
    """A matrix file as a judgement of this node's children, in their order."""
    return _ordered(read_matrix(content), node)


def read_judgements(content: bytes, nodes: Sequence[Node], chosen: Node | None = None) -> JudgementFile:
    """`chosen` is the node meant by headings such as a12, and by matrices without labels."""
    sheets = read_tables(content)
    reading = _Reading(nodes, chosen or (nodes[0] if len(nodes) == 1 else None))
    headers = [reading.header_row(sheet) for sheet in sheets]
    # Beside a table of pairs, other sheets are workings, such as those of an export.
    has_table = any(header is not None for header in headers)
    for sheet, header in zip(sheets, headers, strict=True):
        entries, faults = len(reading.found.entries), len(reading.faults)
        try:
            if header is not None:
                reading.table(sheet, header)
            elif not has_table:
                reading.matrix(sheet)
        except Refusal as refusal:
            reading.faults += refusal.messages
        if (entries, faults) == (len(reading.found.entries), len(reading.faults)):
            reading.found.passed_over.append(sheet.name)
        if len(sheets) > 1:
            reading.faults[faults:] = [
                Message("Sheet “%(sheet)s”: %(problem)s", sheet=sheet.name, problem=fault)
                for fault in reading.faults[faults:]
            ]
    if reading.faults:
        raise Refusal.listing(reading.faults)
    if not reading.found.entries:
        raise Refusal(
            "No judgements were found. The file needs a row per expert under a heading per pair, or a matrix per "
            "sheet. Start from a template."
        )
    return reading.found


class _Reading:
    def __init__(self, nodes: Sequence[Node], chosen: Node | None) -> None:
        self.nodes, self.chosen, self.headings = nodes, chosen, PairHeadings(nodes)
        self.found = JudgementFile()
        self.faults: list[Message] = []
        self._seen: set[tuple[Person, str]] = set()

    def header_row(self, sheet: Sheet) -> int | None:
        """The first row with a pair's heading. A matrix's items may be called A11 and A12, but it has no experts."""
        people = set().union(*PERSON_HEADINGS.values())
        for number, row in enumerate(sheet.rows[:_TITLE_ROWS]):
            cells = [cell for cell in row if cell is not None]
            if len(cells) > 1 and any(map(self.headings.find, cells)):
                return number
            # Pairs of another index system are headings too, so that they can be refused by name.
            like_pairs = any(map(position, cells)) or sum("/" in key(cell) for cell in cells) > 1
            if like_pairs and key(cells[0]) in people:
                return number
        return None

    def table(self, sheet: Sheet, header: int) -> None:
        who, pairs = self._columns(sheet, header)
        rows = [
            (number, row)
            for number, row in enumerate(sheet.rows[header + 1 :], header + 1)
            if not all(is_blank(row[column]) for column in pairs)
            and not any(_SUMMARY.fullmatch(key(row[column])) for column in who.values())
        ]
        if len(rows) > MAX_EXPERTS + 1:
            raise Refusal("A panel has at most %(limit)s experts.", limit=MAX_EXPERTS)
        for number, row in rows:
            person = self._person(number, {part: text(row[column]) for part, column in who.items()})
            name = text(row[who["name"]])
            given: dict[Node, dict[tuple[int, int], tuple[float, float]]] = {}
            for column, (node, first, second) in pairs.items():
                if bounds := self._cell(row[column], cell_name(number, column), name, (node, first, second)):
                    low, high = bounds
                    turned = (low, high) if first < second else (1 / high, 1 / low)
                    given.setdefault(node, {})[min(first, second), max(first, second)] = turned
            for node, cells in given.items():
                order = combinations(range(len(node.children)), 2)
                lows, highs = np.array([cells.get(pair, (math.nan, math.nan)) for pair in order]).T
                try:
                    fill_gaps(from_upper(lows, len(node.children)), node.children)
                    if person:
                        self._add(person, node, Judgement(name, lows, highs))
                except Refusal as refusal:
                    self._row_fault(number, refusal.messages[0])

    def matrix(self, sheet: Sheet) -> None:
        grid = find_grid(sheet)
        if grid is None:
            return
        cells = [sheet.rows[row][column] for row in grid.rows for column in grid.columns]
        if sum(not is_blank(cell) for cell in cells) == len(grid.rows) and all(
            not is_blank(cell) for cell in cells[:: len(grid.rows) + 1]
        ):
            return  # A template's sheet that was left with its diagonal only.
        found = matrix_from_sheet(sheet)
        node = self._node_of(found)
        name = _expert_on(sheet, grid.rows[0], node)
        if not name:
            raise Refusal("Whose matrix is this? Write “Expert” in a cell above it, and the name in the next cell.")
        if person := self._person(0, {"name": name}):
            self._add(person, node, _ordered(found, node))

    def _node_of(self, found: MatrixFile) -> Node:
        matches = [sum(place is not None for place in places_in(node, found.labels)) for node in self.nodes]
        if max(matches) and matches.count(max(matches)) == 1:
            return self.nodes[matches.index(max(matches))]
        if self.chosen is None:
            raise Refusal(
                "The labels %(labels)s do not tell which node is meant. Use the indicators' codes, or choose the node.",
                labels=", ".join(found.labels),
            )
        return self.chosen

    def _columns(self, sheet: Sheet, header: int) -> tuple[dict[str, int], dict[int, Pair]]:
        who: dict[str, int] = {}
        pairs: dict[int, Pair] = {}
        before = len(self.faults)
        for column, cell in enumerate(sheet.rows[header]):
            part = next((part for part, words in PERSON_HEADINGS.items() if key(cell) in words), None)
            pair = self.headings.find(cell) or self._by_position(cell)
            where = cell_name(header, column)
            if (pair and {pair, (pair[0], pair[2], pair[1])} & set(pairs.values())) or part in who:
                self.faults.append(
                    Message("Cell %(cell)s repeats the heading “%(found)s”.", cell=where, found=text(cell))
                )
            elif pair:
                pairs[column] = pair
            elif part:
                who[part] = column
            elif key(cell) not in _NOTE_HEADINGS and not all(is_blank(row[column]) for row in sheet.rows[header + 1 :]):
                self.faults.append(
                    Message(
                        "Cell %(cell)s: the heading “%(found)s” is no pair of indicators that this panel compares.",
                        cell=where,
                        found=text(cell),
                    )
                )
        if "name" not in who and "number" not in who:
            del self.faults[before:]
            raise Refusal("Row %(row)s needs a column headed “Expert”.", row=header + 1)
        return {"name": who.get("number", 0), **who}, pairs

    def _by_position(self, cell: Cell) -> Pair | None:
        places = position(cell)
        if places is None:
            return None
        if self.chosen is None:
            raise Refusal("Headings such as “%(found)s” do not tell which node is meant. Choose it.", found=text(cell))
        fits = places[0] != places[1] and all(0 <= place < len(self.chosen.children) for place in places)
        return (self.chosen, *places) if fits else None

    def _person(self, row: int, parts: dict[str, str]) -> Person | None:
        person = Person(parts["name"], parts.get("organisation", ""), parts.get("email", ""))
        if key(person.name) in AGREED_WORDS:
            return AGREED
        if not 0 < len(person.name) <= 100 or len(person.organisation) > 200 or "\0" in "".join(parts.values()):
            self._row_fault(row, Message("the expert needs a name of at most 100 characters (organisation: 200)."))
            return None
        if person.email and not _is_email(person.email):
            self._row_fault(row, Message("“%(found)s” is not an email address.", found=person.email[:60]))
        return person

    def _cell(self, cell: Cell, where: str, expert: str, pair: Pair) -> tuple[float, float] | None:
        try:
            return parse_judgement(cell)
        except Refusal as refusal:
            node, first, second = pair
            self.faults.append(
                Message(
                    "Cell %(cell)s (%(expert)s: %(first)s against %(second)s): %(problem)s",
                    cell=where,
                    expert=expert,
                    first=node.children[first],
                    second=node.children[second],
                    problem=refusal.messages[0],
                )
            )
            # It still counts as answered, or the items would be reported as unlinked too.
            return 1.0, 1.0

    def _row_fault(self, row: int, problem: Message) -> None:
        self.faults.append(Message("Row %(row)s: %(problem)s", row=row + 1, problem=problem))

    def _add(self, person: Person, node: Node, judgement: Judgement) -> None:
        if (person, node.code) in self._seen:
            raise Refusal(
                "%(expert)s judges %(node)s twice.", expert=person.name or Message("Agreed matrix"), node=node
            )
        self._seen.add((person, node.code))
        self.found.entries.append(Entered(person, node, judgement))


def _is_email(address: str) -> bool:
    try:
        validate_email(address)
    except ValidationError:
        return False
    return len(address) <= 254


def _expert_on(sheet: Sheet, first_row: int, node: Node) -> str:
    """The name after "Expert" above the matrix. Without that word, the sheet's name less the node's code."""
    for row in sheet.rows[:first_row]:
        cells = [text(cell) for cell in row if not is_blank(cell)] + [""]
        word, *rest = re.split("[:：]", cells[0], maxsplit=1)
        if key(word) in PERSON_HEADINGS["name"]:
            return "".join(rest).strip() or cells[1]
    if re.fullmatch(r"(sheet|工作表)\d*", key(sheet.name)):
        return ""
    code = re.escape(node.code)
    return re.sub(rf"^{code}([\s_-]+|$)|[\s_-]+{code}$", "", sheet.name).strip()


def _ordered(found: MatrixFile, node: Node) -> Judgement:
    size = len(node.children)
    numbered = found.labels == [str(item + 1) for item in range(len(found.labels))]
    places = places_in(node, found.labels)
    if numbered and None in places:
        places = list(range(len(found.labels)))
    faults = [
        Message("“%(label)s” is not the code or name of an indicator under %(node)s.", label=label, node=node)
        for label, place in zip(found.labels, places, strict=True)
        if place is None
    ]
    if len(places) != size or (not faults and len(set(places)) != size):
        faults.append(
            Message(
                "The matrix must have one row for each indicator under %(node)s: %(children)s.",
                node=node,
                children=", ".join(f"{child.code} {child.name}" for child in node.children),
            )
        )
    if faults:
        raise Refusal.listing(faults)
    order = np.argsort(np.array(places))
    low, high = found.judgement.low, found.judgement.high
    lower, upper = from_upper(low, size, high), from_upper(high, size, low)
    return Judgement("", upper_of(lower[np.ix_(order, order)]), upper_of(upper[np.ix_(order, order)]))
