"""What reading a file gives: the amounts, and all that a preview shows of how they were found."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from scoring.methods.financials.statement_checks import FailedCheck
from scoring.methods.wording import Message


@dataclass
class Line:
    label: str
    key: str  # the normalised label, under which a correction is kept
    cell: str
    item: str | None
    corrected: bool  # with no item, the correction was to ignore it
    written: dict[str, Decimal] = field(default_factory=dict)  # by column heading, in the file's unit
    amounts: dict[date, Decimal] = field(default_factory=dict)  # in yuan; empty while the unit or period is needed
    memo: bool = False  # a breakdown or a note, known to need no item
    used: bool = False  # false also where another line gave the same item


@dataclass
class SheetReading:
    name: str
    statements: list[str] = field(default_factory=list)
    periods: list[date] = field(default_factory=list)
    unit: int | None = None  # in yuan
    lines: list[Line] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    needs_unit: bool = False
    needs_period: bool = False

    @property
    def unmatched(self) -> list[Line]:
        """The lines with an amount that nothing accounts for."""
        open_lines = (line for line in self.lines if not (line.item or line.corrected or line.memo))
        return [line for line in open_lines if any(line.written.values())]

    def note(self, message: Message) -> None:
        if repr(message) not in map(repr, self.notes):
            self.notes.append(message)


@dataclass
class Reading:
    """`periods` is empty while anything is needed, so that half a file cannot be saved."""

    sheets: list[SheetReading]
    periods: dict[date, dict[str, Decimal]] = field(default_factory=dict)  # latest first; in yuan, by item key
    steps: dict[date, Decimal] = field(default_factory=dict)  # what the amounts were rounded to, in yuan
    failed_checks: dict[date, list[FailedCheck]] = field(default_factory=dict)

    @property
    def needs_unit(self) -> bool:
        return any(sheet.needs_unit for sheet in self.sheets)

    @property
    def needs_period(self) -> bool:
        return any(sheet.needs_period for sheet in self.sheets)
