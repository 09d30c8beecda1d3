"""A row of the access table. Each `routes_*` module has `routes(cast)`, which builds rows and lists its routes."""

from dataclasses import dataclass, field

ADMIN = frozenset({"admin"})
OFFICER = frozenset({"officer"})
APPROVER = frozenset({"approver"})
STAFF = ADMIN | OFFICER | APPROVER
# For pages that show no one branch's row, such as a list.
ANY_OFFICER = OFFICER | {"other_officer"}
ANY_APPROVER = APPROVER | {"other_approver"}
ANY_STAFF = STAFF | ANY_OFFICER | ANY_APPROVER
SIGNED_IN = ANY_STAFF | {"expert"}
# "link" holds an outside expert's link to an assignment of their own, which no route in the table is about.
EVERYONE = SIGNED_IN | {"link", "stranger"}


@dataclass
class Route:
    name: str
    allowed: frozenset[str]
    args: list = field(default_factory=list)
    method: str = "get"
    data: dict = field(default_factory=dict)
    # An operation of the API: `allowed` names those whose tokens get in, and `data` goes as JSON.
    by_token: bool = False
