"""What this user's picture of a chain shows."""

from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from scoring.files import figures
from scoring.files.charts.chain import Box, Group, draw_chain
from scoring.models.accounts import User
from scoring.models.chains import Chain, Membership
from scoring.models.enterprises import Enterprise
from scoring.services.borrowers.records import covers

BOXES_A_GROUP = 6


def picture(user: User, chain: Chain, members: QuerySet[Any], elsewhere: QuerySet[Membership]) -> SafeString:
    """`members` are the user's, with their exposure, largest first. Those `elsewhere` show name and grade only."""

    def box(enterprise: Enterprise, detail: str) -> Box:
        grade, seen = enterprise.grade, covers(user, enterprise.branch)
        return Box(
            name=str(enterprise),
            grade=grade.name if grade else figures.BLANK,
            band=grade.band if grade else "",
            detail=" · ".join(
                filter(None, [detail if seen else _("Another branch"), _("Fictional") if enterprise.fictional else ""])
            ),
            url=reverse("enterprises:detail", args=[enterprise.pk]) if seen else "",
        )

    def group(title: str, rows: QuerySet[Any]) -> Group:
        boxes = [box(row.enterprise, _exposure(row)) for row in rows[:BOXES_A_GROUP]]
        more = rows.count() - len(boxes)
        return Group(title, boxes, _("and %(count)s more") % {"count": more} if more else "")

    return draw_chain(
        _("Diagram of %(chain)s") % {"chain": chain},
        core=Group(_("Core enterprise"), [box(chain.core, str(chain.core.branch))]),
        upstream=group(_("Suppliers"), members.filter(role=Membership.Role.SUPPLIER)),
        downstream=group(_("Distributors"), members.filter(role=Membership.Role.DISTRIBUTOR)),
        below=[
            group(_("Logistics supervisors"), members.filter(role=Membership.Role.LOGISTICS)),
            group(_("Members in other branches"), elsewhere),
        ],
    )


def _exposure(member: Membership) -> str:
    amount = getattr(member, "exposure", None)
    return _("Exposure %(amount)s") % {"amount": figures.money(amount)} if amount else _("No exposure")
