"""What saving an upload would do: its files as read, and each statement beside the one that is stored."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256

from scoring.files.statements import Reading, read_statements
from scoring.methods.financials.statement_checks import check_amounts, check_scale
from scoring.methods.financials.statement_items import STATEMENTS, amounts_of
from scoring.methods.wording import Message, Refusal
from scoring.models.enterprises import Enterprise
from scoring.models.statements import SourceFile, Statement, StatementUpload

from . import statement_corrections, statements
from .statement_analysis import Difference, differences
from .statements import Entry


@dataclass
class FileReading:
    file: SourceFile
    reading: Reading
    faults: list[Message] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        return not (self.faults or self.reading.needs_unit or self.reading.needs_period)


@dataclass
class Proposal:
    """One statement found in the files."""

    entry: Entry
    stored: Statement | None
    # Other files of the upload that give other figures for it.
    rivals: list[SourceFile]
    # The stored statement of this kind that is nearest in time.
    neighbour: Statement | None

    @property
    def name(self) -> Message:
        return STATEMENTS[self.entry.kind]

    @cached_property
    def token(self) -> str:
        """Changes with the figures and with what they would replace, so that only what was seen can be saved."""
        digest = sha256(repr((self.entry.amounts, self.stored and self.stored.pk)).encode()).hexdigest()
        return f"{self.entry.kind}:{self.entry.period_end}:{digest[:16]}"

    @cached_property
    def faults(self) -> list[Message]:
        try:
            statements.check(self.entry)
        except Refusal as refusal:
            return refusal.messages
        return []

    @property
    def warnings(self) -> list[Message]:
        failed = check_amounts(self.entry.amounts, self.entry.step)
        jumps = check_scale(self.entry.amounts, self.neighbour.amounts) if self.neighbour else []
        return [each.message for each in (*failed, *jumps) if not each.blocking]

    @cached_property
    def differences(self) -> list[Difference]:
        return differences(self.stored.amounts, self.entry.amounts) if self.stored else []

    @property
    def is_stored(self) -> bool:
        """Whether the stored statement has the same figures. A comparative column need not repeat all of them."""
        news = [each for each in self.differences if each.after is not None or not self.entry.comparative]
        return self.stored is not None and not news

    @property
    def can_be_kept(self) -> bool:
        return not (self.faults or self.is_stored)

    @property
    def caution(self) -> Message | None:
        """Why it replaces the stored statement only if the officer asks for that."""
        if self.stored is None or not self.can_be_kept:
            return None
        if self.stored.audited:
            return Message("The stored statement is audited. Tick this one only if it is a restatement.")
        if len(self.stored.figures) > len(self.entry.amounts):
            return Message("The stored statement has more lines. Tick this one only if it is a restatement.")
        if self.entry.comparative:
            return Message("This is only a comparative column. Tick it only if it is a restatement.")
        return None

    @property
    def is_suggested(self) -> bool:
        return self.can_be_kept and not self.caution


@dataclass
class Preview:
    upload: StatementUpload
    files: list[FileReading]
    # Latest period first.
    proposals: list[Proposal]

    @property
    def is_complete(self) -> bool:
        return all(each.is_complete for each in self.files)


def corrections_for(enterprise: Enterprise, pending: Mapping[str, list[str]]) -> dict[str, str]:
    """By label, as the reader takes them."""
    remembered = {row.key: [row.label, row.item] for row in statement_corrections.applying_to(enterprise)}
    return {pair[0]: pair[1] for pair in {**remembered, **pending}.values()}


def read(file: SourceFile, corrections: Mapping[str, str]) -> FileReading:
    try:
        content = bytes(file.content)
        reading = read_statements(content, corrections=corrections, unit=file.unit, period_end=file.period_end)
    except Refusal as refusal:
        faults = [Message("%(file)s: %(fault)s", file=file.name, fault=fault) for fault in refusal.messages]
        return FileReading(file, Reading([]), faults)
    return FileReading(file, reading)


def preview(upload: StatementUpload, files: list[SourceFile] | None = None) -> Preview:
    corrections = corrections_for(upload.enterprise, upload.corrections)
    readings = [read(file, corrections) for file in files or upload.files.all()]
    found: dict[tuple, list[Entry]] = {}
    for each in readings:
        for entry in _entries(each):
            found.setdefault((entry.period_end, entry.kind), []).append(entry)
    stored = {(row.period_end, row.kind): row for row in upload.enterprise.statements.current()}
    proposals = []
    for day, kind in sorted(found, key=lambda key: (-key[0].toordinal(), list(STATEMENTS).index(key[1]))):
        # A period's own statement goes before a later one's comparative column, and a fuller one before a shorter.
        best, *others = sorted(found[day, kind], key=lambda entry: (entry.comparative, -len(entry.amounts)))
        rivals = [other.source for other in others if other.source and other.amounts.items() - best.amounts.items()]
        alike = [row for row in stored.values() if row.kind == kind]
        neighbour = min(alike, key=lambda row: abs(row.period_end - best.period_end), default=None)
        proposals.append(Proposal(best, stored.get((day, kind)), rivals, neighbour))
    return Preview(upload, readings, proposals)


def _entries(each: FileReading) -> Iterator[Entry]:
    reading = each.reading
    for kind in STATEMENTS:
        periods = {day: own for day, amounts in reading.periods.items() if (own := amounts_of(kind, amounts))}
        for day, amounts in periods.items():
            yield Entry(kind, day, amounts, comparative=day < max(periods), step=reading.steps[day], source=each.file)
