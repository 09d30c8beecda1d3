"""Working out what a table of enterprises would change, without writing anything."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from django.conf import settings
from django.utils import translation

from scoring.files import enterprise_table as cells_of
from scoring.files.credit_codes import read_credit_code
from scoring.files.enterprise_table import EnterpriseTable, as_text, fold
from scoring.files.tables import Cell, is_blank
from scoring.methods.financials.size_class import size_class
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import Branch, User
from scoring.models.enterprises import MAX_STAFF, Enterprise, Industry

from . import enterprises, records

# Rows looked up, or written, at a time.
CHUNK = 900
# Faults past this many are counted but not listed, which bounds the memory that a wrong file can take.
MAX_FAULTS = 200_000
Values = dict[str, Any]
_OTHER_INDUSTRY_NAMES = {"制造业": "industry", "采矿业": "industry", "manufacturing": "industry", "农业": "agriculture"}


class Change(NamedTuple):
    row: int
    # Both are None for a new enterprise.
    enterprise_id: int | None
    before: Values | None
    after: Values


class Fault(NamedTuple):
    row: int
    column: str
    found: str
    message: Message


@dataclass
class Plan:
    ignored_columns: list[str]
    new: list[Change] = field(default_factory=list)
    changed: list[Change] = field(default_factory=list)
    unchanged: int = 0
    faults: list[Fault] = field(default_factory=list)
    faulty_rows: int = 0

    def digest(self) -> str:
        """The same for two plans only if they write the same."""
        digest = hashlib.sha256(str(self.faulty_rows).encode())
        for change in (*self.new, *self.changed):
            digest.update(repr(change).encode())
        return digest.hexdigest()


def make_plan(actor: User, content: bytes, progress: Callable[[float], None] = lambda done: None) -> Plan:
    records.require_officer(actor, actor.branch)
    table = cells_of.read_enterprise_table(content)
    planner = _Planner(actor, table)
    for start in range(0, len(table.rows), CHUNK):
        progress(start / len(table.rows))
        planner.add(table.rows[start : start + CHUNK])
    return planner.plan


def stored_values(rows: Any) -> dict[int, Values]:
    return {values.pop("pk"): values for values in rows.values("pk", *enterprises.AUDITED)}


class _Names:
    """What the words in a cell stand for. Each is looked up once, however many rows repeat it."""

    def __init__(self, actor: User) -> None:
        self.branches = {branch.pk: branch for branch in Branch.objects.visible_to(actor)}
        self._branches_named = defaultdict(set)
        for branch in self.branches.values():
            for name in filter(None, (branch.name, branch.name_en)):
                for written in (name, cells_of.branch_cell(branch.code, name)):
                    self._branches_named[fold(written)].add(branch.pk)
        self._industries = {**_OTHER_INDUSTRY_NAMES, **{fold(key): key for key in Industry.values}}
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                self._industries.update({fold(label): key for key, label in Industry.choices})
        self.users = User.objects.select_related("branch").in_bulk()
        self._usernames = {user.username.lower(): user.pk for user in self.users.values()}
        self.industry, self.branch = cache(self._industry), cache(self._branch)

    def _industry(self, cell: Cell) -> str:
        if industry := self._industries.get(fold(cell)):
            return industry
        raise Refusal("This is not one of the 16 industries. The template lists them.")

    def _branch(self, cell: Cell) -> int:
        written = as_text(cell)
        found = {pk for pk, branch in self.branches.items() if branch.code == written} or self._branches_named[
            fold(written)
        ]
        if len(found) > 1:
            raise Refusal("Several branches have this name. Write the branch's code.")
        if found:
            return min(found)
        if written.isdigit() and any(branch.code.lstrip("0") == written for branch in self.branches.values()):
            raise Refusal(
                "Excel dropped this code's leading zeros. Format the column as text, or write the branch's name."
            )
        raise Refusal("This is not your branch or one below it. Write its code or name.")

    def owner(self, cell: Cell) -> int:
        if owner := self._usernames.get(as_text(cell).lower()):
            return owner
        raise Refusal("Nobody has this username.")


class _Planner:
    def __init__(self, actor: User, table: EnterpriseTable) -> None:
        self.table, self.plan, self.names = table, Plan(table.ignored), _Names(actor)
        self.blank: Values = {
            **{name: Enterprise._meta.get_field(name).get_default() for name in enterprises.AUDITED},  # type: ignore[union-attr]
            "branch": actor.branch_id,
            "owner": actor.pk,
        }
        self.foreign_ids = {
            name.lower(): pk for name, pk in Enterprise.objects.filter(foreign=True).values_list("name", "pk")
        }
        # The row in which each credit code, foreign name or stored enterprise first came.
        self.first_rows: dict[object, int] = {}
        self.readers: dict[str, Callable[[Cell], object]] = {
            "name": lambda cell: cells_of.read_words(cell, 200),
            "name_en": lambda cell: cells_of.read_words(cell, 200),
            "credit_code": read_credit_code,
            "foreign": cells_of.read_answer,
            "industry": self.names.industry,
            "region": lambda cell: cells_of.read_words(cell, 100),
            "branch": self.names.branch,
            "owner": self.names.owner,
            "staff": lambda cell: cells_of.read_count(cell, MAX_STAFF),
            "revenue": lambda cell: cells_of.read_yuan(cell, table.columns["revenue"].scale),
            "total_assets": lambda cell: cells_of.read_yuan(cell, table.columns["total_assets"].scale),
        }

    def add(self, rows: list[tuple[int, list[Cell]]]) -> None:
        read = [self._read(cells) for _number, cells in rows]
        stored = stored_values(
            Enterprise.objects.filter(credit_code__in={given.get("credit_code") for given, _ in read})
        )
        ids_by_code = {values["credit_code"]: pk for pk, values in stored.items()}
        stored |= stored_values(Enterprise.objects.filter(pk__in={self._namesake(given) for given, _ in read}))
        for (number, cells), (given, faults) in zip(rows, read, strict=True):
            pk = ids_by_code.get(given.get("credit_code"))
            # A foreign firm is known by its name, unless the file and the register give it different codes.
            namesake = self._namesake(given)
            if (
                not pk
                and namesake
                and ("credit_code" not in given or (given.get("foreign") and not stored[namesake]["credit_code"]))
            ):
                pk = namesake
            before = stored[pk] if pk else None
            change = Change(number, pk, before, {**(before or self.blank), **given})
            self._check(change, faults)
            self._keep(change, cells, faults)

    def _namesake(self, given: Values) -> int | None:
        return self.foreign_ids.get(given.get("name", "").lower())

    def _read(self, cells: list[Cell]) -> tuple[Values, dict[str, Message]]:
        """The filled cells' values, and the faults by field."""
        given, faults = {}, {}
        for name, column in self.table.columns.items():
            if not is_blank(cell := cells[column.place]) and as_text(cell):
                try:
                    given[name] = self.readers[name](cell)
                except Refusal as refusal:
                    faults[name] = refusal.messages[0]
        if any(as_text(cell) for cell in self.table.strays(cells)):
            faults[""] = Message("This row has more cells than there are headings. A comma may have split one of them.")
        return given, faults

    def _check(self, change: Change, faults: dict[str, Message]) -> None:
        """Add the faults of the row as a whole. A cell's own fault comes first."""
        before, after = change.before, change.after
        known_by = "credit_code" if after["credit_code"] and not after["foreign"] else "name"
        if before and before["branch"] not in self.names.branches:
            faults.setdefault(known_by, enterprises.held_elsewhere().messages[0])
            return
        for name in ("name", "industry"):
            # With a faulty code, it is not known whether the enterprise is new.
            if not after[name] and (name in self.table.columns or "credit_code" not in faults):
                faults.setdefault(name, Message("A new enterprise needs this."))
        if not (after["credit_code"] or after["foreign"] or "foreign" in faults):
            faults.setdefault("credit_code", enterprises.code_needed().messages[0])
        foreign_name = after["name"].lower() if after["foreign"] else ""
        if self.foreign_ids.get(foreign_name, change.enterprise_id) != change.enterprise_id:
            faults.setdefault("name", Message("A foreign firm of this name is already registered, with another code."))
        for key in filter(None, (after["credit_code"], foreign_name, change.enterprise_id)):
            if (first := self.first_rows.setdefault(key, change.row)) != change.row:
                faults.setdefault(known_by, Message("The same enterprise is also in row %(row)s.", row=first))
        if "branch" not in faults and (not before or any(before[name] != after[name] for name in ("owner", "branch"))):
            try:
                enterprises.check_owner(self.names.users[after["owner"]], self.names.branches[after["branch"]])
            except Refusal as refusal:
                faults.setdefault("owner", refusal.messages[0])

    def _keep(self, change: Change, cells: list[Cell], faults: dict[str, Message]) -> None:
        plan, after = self.plan, change.after
        if faults:
            plan.faulty_rows += 1
            if len(plan.faults) < MAX_FAULTS:
                plan.faults += [self._fault(change.row, cells, name, message) for name, message in faults.items()]
        elif after == change.before:
            plan.unchanged += 1
        else:
            figures = {name: after[name] for name in ("staff", "revenue", "total_assets")}
            after["size_class"] = size_class(after["industry"], **figures)
            (plan.changed if change.before else plan.new).append(change)

    def _fault(self, row: int, cells: list[Cell], name: str, message: Message) -> Fault:
        if column := self.table.columns.get(name):
            return Fault(row, column.heading, as_text(cells[column.place])[:100], message)
        if name in ("name", "industry"):
            message = Message("A new enterprise needs a name and an industry, and the file lacks one of those columns.")
        return Fault(row, "", "", message)
