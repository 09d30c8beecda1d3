from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from scoring.models.accounts import Role

HOME = (_("Home"), "home")
SYSTEMS = (_("Index systems"), "systems:list")
BENCHMARKS = (_("Industry benchmarks"), "benchmarks:list")
BOOK = [
    (_("Dashboard"), "book:dashboard"),
    (_("Warnings"), "warnings:list"),
    (_("Enterprises"), "enterprises:list"),
    (_("Supply chains"), "chains:list"),
    (_("Deals"), "deals:list"),
    (_("Ratings"), "ratings:list"),
]
BOOK_TOOLS = [(_("Batch rating"), "batches:list"), (_("Stress test"), "book:stress")]
API = (_("API tokens"), "tokens:list")
MANAGE = [
    (_("Experts"), "panels:experts"),
    BENCHMARKS,
    (_("Master scale"), "scale:edit"),
    (_("Users"), "people:users"),
    (_("Branches"), "people:branches"),
    API,
    (_("Audit log"), "audit:list"),
    (_("Operations"), "operations:overview"),
]
# Each item is a label with a route, or with the items of a menu.
Items = Sequence[tuple[object, Any]]
LENDERS: Items = [HOME, *BOOK, (_("More"), [*BOOK_TOOLS, SYSTEMS, BENCHMARKS, API])]
BARS: dict[str, Items] = {
    Role.EXPERT: [HOME],
    Role.OFFICER: LENDERS,
    Role.APPROVER: LENDERS,
    Role.ADMIN: [
        HOME,
        SYSTEMS,
        (_("Panels"), "panels:list"),
        (_("Validation"), "validation:list"),
        (_("Loan book"), [*BOOK, *BOOK_TOOLS]),
        (_("Manage"), MANAGE),
    ],
}


@dataclass
class Entry:
    label: object
    url: str = ""
    children: list["Entry"] = field(default_factory=list)
    current: bool = False


def entries_for(role: str, path: str) -> list[Entry]:
    bar = _entries(BARS[role])
    links = [(link, entry) for entry in bar for link in entry.children or [entry]]
    inside = [
        (link, entry) for link, entry in links if path == link.url or (link.url != "/" and path.startswith(link.url))
    ]
    if inside:
        max(inside, key=lambda pair: len(pair[0].url))[1].current = True
    return bar


def _entries(items: Items) -> list[Entry]:
    return [
        Entry(label, reverse(target)) if isinstance(target, str) else Entry(label, children=_entries(target))
        for label, target in items
    ]
