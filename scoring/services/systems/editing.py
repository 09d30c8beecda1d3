"""Starting a draft, saving one change to it, and deleting it."""

import copy
from collections.abc import Callable
from itertools import count

from django.db import transaction
from django.db.models import ProtectedError
from django.utils.translation import gettext_noop

from scoring.files.cases import Document, Fault, inspect_case
from scoring.methods.wording import Refusal, Text
from scoring.models.accounts import User
from scoring.models.indexes import IndexSystem, IndexVersion, MasterGrade
from scoring.models.panels import Panel
from scoring.models.responses import Comparison
from scoring.presets import load_preset
from scoring.services import audit

from . import editing_tree, versions

DELETED = audit.action("version.deleted", gettext_noop("Deleted a draft index system"))
Change = Callable[[Document], Document]
_STARTING_ADVICE: dict[str, Document] = {
    MasterGrade.Band.STRONG: {"advice": "lend-first", "share": 1},
    MasterGrade.Band.FAIR: {"advice": "lend-share", "share": 0.6},
}


def start_from_preset(*, actor: User, key: str) -> IndexVersion:
    return versions.create_draft(actor=actor, definition=_with_free_title(load_preset(key)), preset=key)


def start_from_version(*, actor: User, version: IndexVersion, separate: bool = False) -> IndexVersion:
    """The next version of the same system, or with `separate` the first of a new one."""
    definition = copy.deepcopy(version.definition)
    if not separate:
        return versions.create_draft(actor=actor, definition=definition, system=version.system)
    definition.update(title=version.title, title_en=version.title_en)
    return versions.create_draft(actor=actor, definition=_with_free_title(definition), preset=version.system.preset)


def _with_free_title(definition: Document) -> Document:
    """Officers choose a system by its name, so a second copy is numbered."""
    taken = set(IndexVersion.objects.values_list("title", flat=True))
    title = definition["title"]
    if title not in taken:
        return definition
    number = next(number for number in count(2) if f"{title[:190]} ({number})" not in taken)
    titles = {key: f"{definition[key][:190]} ({number})" for key in ("title", "title_en") if definition.get(key)}
    return {**definition, **titles}


def start_empty(*, actor: User, title: Text, subject: str) -> IndexVersion:
    """An empty tree, scored from 0 to 100, with the master scale's grades in even bands."""
    masters = list(MasterGrade.objects.exclude(band=MasterGrade.Band.DEFAULT))
    grades = [
        {
            "name": master.name,
            "from": round(100 * (len(masters) - place) / (len(masters) + 1), 1) if master != masters[-1] else 0,
            "master": master.name,
            **_STARTING_ADVICE.get(master.band, {"advice": "decline", "share": 0}),
        }
        for place, master in enumerate(masters)
    ]
    definition = {
        "format": 1,
        "title": title.zh,
        "title_en": title.en,
        "subject": subject,
        "evaluation": {"method": "weighted", "values": [100, 0]},
        "grades": grades,
        "tree": {"code": "N0", "name": title.zh, "name_en": title.en, "children": []},
    }
    return versions.create_draft(actor=actor, definition=definition)


@transaction.atomic
def apply(*, actor: User, version: IndexVersion, revision: int | None, change: Change) -> IndexVersion:
    """Save `change(definition)`. A draft may be left unfinished, but never malformed."""
    draft = versions.lock_draft(version, revision)
    definition = change(draft.definition)
    if definition == draft.definition:
        return draft
    loaded, (case, found) = versions.load(draft), inspect_case(definition)
    earlier = set(map(str, loaded.faults))
    faults = [fault for fault in found if str(fault) not in earlier]
    if malformed := [fault for fault in faults if not (isinstance(fault, Fault) and fault.topic)]:
        raise Refusal.listing(malformed)
    if case.system.weighting.scale != loaded.system.weighting.scale and _has_answers(draft):
        raise Refusal(
            "Experts have answered on the present scale, and another would change what their answers mean. "
            "Use it in a new draft."
        ).about("scale")
    return versions.save_draft(actor=actor, version=draft, definition=definition, revision=draft.revision)


@transaction.atomic
def add_node(
    *, actor: User, version: IndexVersion, revision: int | None, parent: str, fields: Document, group: bool
) -> str:
    """Add a group or an indicator, and return the code that it was given."""
    node: Document = {"code": versions.next_code(versions.lock_draft(version, revision))}
    editing_tree.assign(node, fields)
    if group:
        node["children"] = []
    apply(actor=actor, version=version, revision=revision, change=lambda old: editing_tree.add_node(old, parent, node))
    return node["code"]


@transaction.atomic
def delete_draft(*, actor: User, version: IndexVersion, revision: int | None = None) -> None:
    """Delete a draft, and its panel if no expert has answered. The audit log keeps the definition."""
    versions.require_admin(actor)
    draft = versions.lock_draft(version, revision)
    if _has_answers(draft):
        raise Refusal("Experts have answered for this draft. Their answers are kept, so it cannot be deleted.")
    audit.record(actor, DELETED, draft, before=draft.definition)
    try:
        Panel.objects.filter(version=draft).delete()
        draft.delete()
    except ProtectedError:
        raise Refusal("Other records refer to this draft, so it cannot be deleted.") from None
    IndexSystem.objects.filter(pk=draft.system_id, versions=None).delete()


def _has_answers(draft: IndexVersion) -> bool:
    return Comparison.objects.filter(round__panel__version=draft).exclude(answers={}).exists()
