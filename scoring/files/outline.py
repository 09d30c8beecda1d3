"""A report's content, worded but not laid out. The page and the PDF each show every block of it.

Words are anything that `str` turns into plain text. Each block's `kind` tells the two templates how to draw it.
"""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Paragraph:
    text: object
    # "note" for small print; "warning", "danger" or "info" for a notice.
    tone: str = ""
    kind: str = "paragraph"


@dataclass(frozen=True)
class Heading:
    text: object
    kind: str = "heading"


@dataclass(frozen=True)
class Chart:
    svg: str
    # The same, drawn for a phone.
    narrow: str
    kind: str = "chart"


@dataclass(frozen=True)
class Link:
    """Where words lead on the page: a route's name, and the id that it takes."""

    route: str
    id: int


@dataclass(frozen=True)
class Cell:
    text: object = ""
    # Small print under the text, and further lines that the page folds away.
    notes: Sequence[object] = ()
    details: Sequence[object] = ()
    link: Link | None = None


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Cell]
    kind: str = "bullets"


@dataclass(frozen=True)
class Fact:
    label: object
    value: Cell


@dataclass(frozen=True)
class Facts:
    facts: Sequence[Fact]
    kind: str = "facts"


@dataclass(frozen=True)
class Column:
    title: object
    # Its share of the width that the figures leave. A column of figures has none.
    width: int = 0


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    depth: int = 0
    strong: bool = False
    # The query that opens the what-if form with this row's changes.
    trial: str = ""


@dataclass(frozen=True)
class Table:
    title: object
    columns: Sequence[Column]
    rows: Sequence[Row]
    kind: str = "table"

    @property
    def has_trials(self) -> bool:
        return any(row.trial for row in self.rows)

    def lines(self) -> list[tuple[Row, list[tuple[Column, Cell]]]]:
        return [(row, list(zip(self.columns, row.cells, strict=True))) for row in self.rows]


@dataclass(frozen=True)
class Tile:
    """A grade in large letters, on the colour of its band of the master scale."""

    label: object
    grade: object
    band: str
    score: str = ""
    note: object = ""
    link: Link | None = None


@dataclass(frozen=True)
class Tiles:
    tiles: Sequence[Tile]
    kind: str = "tiles"


@dataclass(frozen=True)
class Split:
    """Two runs of blocks, side by side where there is room."""

    left: Sequence["Block"]
    right: Sequence["Block"]
    kind: str = "split"


Block = Paragraph | Heading | Bullets | Chart | Facts | Table | Tiles | Split


@dataclass(frozen=True)
class Section:
    key: str
    title: object
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Notice:
    """What the reader must know first. `mark` says it in a few words, for the top of each printed page."""

    mark: object
    text: object
    tone: str


@dataclass(frozen=True)
class Outline:
    title: object
    subject: object
    about: object
    notices: Sequence[Notice]
    sections: Sequence[Section]


def bullets(items: Sequence[object]) -> Bullets:
    return Bullets([Cell(item) for item in items])


def fact(label: object, text: object, *notes: object) -> Fact:
    return Fact(label, Cell(text, [note for note in notes if note]))


def row(*cells: object, depth: int = 0, strong: bool = False, trial: str = "") -> Row:
    return Row([cell if isinstance(cell, Cell) else Cell(cell) for cell in cells], depth, strong, trial)
