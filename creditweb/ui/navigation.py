from dataclasses import dataclass

from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse
from django.utils.translation import gettext_noop

from creditweb.access import STAFF
from scoring.models.accounts import Role

ADMIN = (Role.ADMIN,)
# (menu, label, route, roles). A page under no menu stands in the bar itself.
PAGES = [
    ("", gettext_noop("Home"), "home", tuple(Role)),
    ("", gettext_noop("Index systems"), "systems:list", ADMIN),
    ("", gettext_noop("Panels"), "panels:list", ADMIN),
    ("", gettext_noop("Validation"), "validation:list", ADMIN),
    ("", gettext_noop("Enterprises"), "enterprises:list", STAFF),
    ("", gettext_noop("Supply chains"), "chains:list", STAFF),
    ("", gettext_noop("Deals"), "deals:list", STAFF),
    ("", gettext_noop("Ratings"), "ratings:list", STAFF),
    (gettext_noop("Manage"), gettext_noop("Experts"), "panels:experts", ADMIN),
    ("Manage", gettext_noop("Industry benchmarks"), "benchmarks:list", ADMIN),
    ("Manage", gettext_noop("Master scale"), "scale:edit", ADMIN),
    ("Manage", gettext_noop("Users"), "people:users", ADMIN),
    ("Manage", gettext_noop("Branches"), "people:branches", ADMIN),
    ("Manage", gettext_noop("Audit log"), "audit:list", ADMIN),
    ("Manage", gettext_noop("Operations"), "operations:overview", ADMIN),
]


@dataclass
class Entry:
    label: str
    url: str
    current: bool
    children: list["Entry"]


def entries_for(request: HttpRequest) -> list[Entry]:
    links = []
    for menu, label, route, roles in PAGES:
        if getattr(request.user, "role", None) in roles:
            try:
                links.append((menu, Entry(label, reverse(route), False, [])))
            except NoReverseMatch:
                continue
    inside = [
        link
        for _menu, link in links
        if (request.path.startswith(link.url) and link.url != "/") or request.path == link.url
    ]
    if inside:
        max(inside, key=lambda link: len(link.url)).current = True

    bar: dict[str, Entry] = {}
    for menu, link in links:
        if menu:
            parent = bar.setdefault(menu, Entry(menu, "", False, []))
            parent.children.append(link)
            parent.current |= link.current
        else:
            bar[link.label] = link
    return list(bar.values())
