"""The life of a panel: opening it on a draft, its rules, closing it."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.methods.case import Node, System
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Panel, Round
from scoring.services import audit
from scoring.services.experts import links
from scoring.services.systems import versions

OPENED = audit.action("panel.opened", gettext_noop("Opened a panel"))
CHANGED = audit.action("panel.changed", gettext_noop("Changed a panel's settings"))
CLOSED = audit.action("panel.closed", gettext_noop("Closed a panel"))
REOPENED = audit.action("panel.reopened", gettext_noop("Reopened a panel"))
FIELDS = ("due_on", "short_mode", "on_failure", "nodes")


def require_admin(actor: User) -> None:
    if not actor.is_admin:
        raise Refusal("Only an admin can run a panel.")


def comparable(system: System) -> list[Node]:
    """The nodes whose children can be compared. A single child needs no judgement."""
    return [node for node in system.branches if len(node.children) > 1]


def covered(panel: Panel) -> list[Node]:
    return [node for node in comparable(versions.load(panel.version).system) if panel.covers(node.code)]


def node_named(panel: Panel, code: str) -> Node:
    for node in covered(panel):
        if node.code == code:
            return node
    raise Refusal("This panel does not weigh a node with the code %(code)s.", code=code)


def chosen_codes(offered: Iterable[Node], codes: Iterable[str] | None) -> list[str]:
    """The choice as it is stored: in the tree's order, and empty for all, so that later nodes are included."""
    known = [node.code for node in offered]
    wanted = set(known if codes is None else codes)
    if unknown := wanted - set(known):
        raise Refusal("These nodes cannot be compared here: %(codes)s.", codes=", ".join(sorted(unknown))).about(
            "nodes"
        )
    if not wanted:
        raise Refusal("Choose at least one node that has two or more indicators to compare.").about("nodes")
    return [] if wanted == set(known) else [code for code in known if code in wanted]


def check_due(due_on: date) -> None:
    today = timezone.localdate()
    if not 0 <= (due_on - today).days <= 366:
        raise Refusal("Choose a day from today to a year ahead.").about("due_on")


def lock(actor: User, panel: Panel) -> Panel:
    """The panel and its draft as they are now, locked until the transaction ends."""
    require_admin(actor)
    version = versions.lock_draft(panel.version)
    current = Panel.objects.select_for_update().get(pk=panel.pk)
    current.version = version
    return current


def lock_open(actor: User, panel: Panel) -> Panel:
    current = lock(actor, panel)
    if not current.is_open:
        raise Refusal("This panel is closed. Reopen it first.")
    return current


@transaction.atomic
def open_panel(
    *,
    actor: User,
    version: IndexVersion,
    due_on: date,
    nodes: Iterable[str] | None = None,
    short_mode: bool = False,
    on_failure: str = Panel.OnFailure.RETURN,
) -> Panel:
    require_admin(actor)
    version = versions.lock_draft(version)
    if Panel.objects.filter(version=version).exists():
        raise Refusal("%(version)s already has a panel.", version=version)
    check_due(due_on)
    panel = Panel.objects.create(
        version=version,
        nodes=chosen_codes(comparable(versions.load(version).system), nodes),
        due_on=due_on,
        short_mode=short_mode,
        on_failure=Panel.OnFailure(on_failure),
        created_by=actor,
    )
    Round.objects.create(panel=panel, number=1)
    audit.record(actor, OPENED, panel, after=audit.snapshot(panel, FIELDS))
    return panel


@transaction.atomic
def change(
    *, actor: User, panel: Panel, due_on: date, nodes: Iterable[str] | None, short_mode: bool, on_failure: str
) -> Panel:
    panel = lock(actor, panel)
    before = audit.snapshot(panel, FIELDS)
    if due_on != panel.due_on:
        move_due(panel, due_on)
    panel.nodes = chosen_codes(comparable(versions.load(panel.version).system), nodes)
    panel.short_mode, panel.on_failure = short_mode, Panel.OnFailure(on_failure).value
    panel.save()
    if (after := audit.snapshot(panel, FIELDS)) != before:
        audit.record(actor, CHANGED, panel, before=before, after=after)
    return panel


def move_due(panel: Panel, due_on: date) -> None:
    """Give a locked panel, its experts and their links a new day."""
    check_due(due_on)
    panel.assignments.update(due_on=due_on)
    for seat in panel.assignments.all():
        links.extend(seat)
    panel.due_on = due_on
    panel.save(update_fields=["due_on"])


@transaction.atomic
def close(*, actor: User, panel: Panel) -> Panel:
    panel = lock_open(actor, panel)
    panel.closed_at = timezone.now()
    panel.save(update_fields=["closed_at"])
    audit.record(actor, CLOSED, panel, before={"open": True}, after={"open": False})
    return panel


@transaction.atomic
def reopen(*, actor: User, panel: Panel) -> Panel:
    panel = lock(actor, panel)
    if not panel.is_open:
        panel.closed_at = None
        panel.save(update_fields=["closed_at"])
        audit.record(actor, REOPENED, panel, before={"open": False}, after={"open": True})
    return panel
