"""Reading index-system versions, and the life of a draft."""

import re
import threading
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext_noop

from scoring.files.cases import Document, inspect_case
from scoring.methods.case import System
from scoring.methods.weights import TreeWeights, weigh_tree
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexSystem, IndexVersion
from scoring.services import audit

CREATED = audit.action("version.created", gettext_noop("Created a draft index system"))
EDITED = audit.action("version.edited", gettext_noop("Edited a draft index system"))
_GENERATED_CODE = re.compile(r"N([0-9]{1,8})")
_CACHE_SIZE = 64
_cache: OrderedDict[tuple[object, ...], "Loaded"] = OrderedDict()
_cache_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Loaded:
    """A version as the engine sees it. Only a draft can have faults."""

    system: System
    faults: list[Message]

    @cached_property
    def weights(self) -> TreeWeights:
        return weigh_tree(self.system)


def load(version: IndexVersion) -> Loaded:
    """Cached, since each revision is read many times. A hit does not touch a deferred `definition`."""
    # The creation time tells apart rows that reuse an id after a rollback or a restore.
    key = (version.pk, version.created_at, version.revision)
    with _cache_lock:
        if key in _cache:
            _cache.move_to_end(key)
            return _cache[key]
    case, faults = inspect_case(version.definition)
    loaded = Loaded(case.system, faults)
    # A draft's revision read inside a transaction may yet be rolled back, and its number used again.
    if not (version.is_draft and transaction.get_connection().in_atomic_block):
        with _cache_lock:
            _cache[key] = loaded
            if len(_cache) > _CACHE_SIZE:
                _cache.popitem(last=False)
    return loaded


def require_admin(actor: User) -> None:
    if not actor.is_admin:
        raise Refusal("Only an admin can change an index system.")


@transaction.atomic
def create_draft(
    *, actor: User, definition: Document, system: IndexSystem | None = None, preset: str = ""
) -> IndexVersion:
    """The next version of `system`, or the first of a new one."""
    require_admin(actor)
    if system is None:
        system = IndexSystem.objects.create(preset=preset)
    else:
        system = IndexSystem.objects.select_for_update().get(pk=system.pk)
    last = system.versions.aggregate(last=Max("number"))["last"] or 0
    version = IndexVersion(system=system, number=last + 1, created_by=actor)
    _define(version, definition)
    version.save()
    audit.record(actor, CREATED, version, after={"title": version.title, "number": version.number})
    return version


def lock_draft(version: IndexVersion, revision: int | None = None) -> IndexVersion:
    """The draft as it is now, locked until the transaction ends. Refuses if it changed since `revision`."""
    current = IndexVersion.objects.select_for_update().filter(pk=version.pk).first()
    if current is None:
        raise Refusal("This draft has been deleted.")
    if not current.is_draft:
        raise Refusal("%(version)s is published and cannot change. Make a new draft from it.", version=current)
    if revision is not None and revision != current.revision:
        raise Refusal("This draft was changed while you were editing. Look at it again, then repeat your change.")
    return current


@transaction.atomic
def save_draft(
    *, actor: User, version: IndexVersion, definition: Document, revision: int | None, action: str = EDITED
) -> IndexVersion:
    """Replace a draft's definition. Pass the revision that `definition` was derived from."""
    require_admin(actor)
    current = lock_draft(version, revision)
    before, after = dict(_facts(current.definition)), dict(_facts(definition))
    _define(current, definition)
    current.revision += 1
    current.save()
    audit.record(
        actor,
        action,
        current,
        before={key: value for key, value in before.items() if after.get(key) != value},
        after={key: value for key, value in after.items() if before.get(key) != value},
    )
    return current


def next_code(version: IndexVersion) -> str:
    """A code that no node of this system has ever had. Call it in the transaction that saves the new node."""
    return f"N{IndexSystem.objects.select_for_update().get(pk=version.system_id).last_code + 1}"


def last_published(version: IndexVersion) -> IndexVersion | None:
    """The version that a draft would follow, or that a published one followed."""
    others = IndexVersion.objects.filter(system=version.system_id, published_at__isnull=False)
    if version.published_at:
        others = others.filter(published_at__lt=version.published_at)
    return others.order_by("published_at", "number").last()


def _define(version: IndexVersion, definition: Document) -> None:
    system = inspect_case(definition)[0].system
    version.definition, version.subject = definition, system.subject
    version.title = (system.title.zh or system.title.en or system.tree.name.zh or system.tree.code)[:200]
    version.title_en = system.title.en[:200]
    highest = max((int(found[1]) for code in system.nodes if (found := _GENERATED_CODE.fullmatch(code))), default=0)
    IndexSystem.objects.filter(pk=version.system_id, last_code__lt=highest).update(last_code=highest)


def _facts(part: Document, prefix: str = "") -> Iterable[tuple[str, object]]:
    """A definition flattened to "code.key" entries, so that the audit log holds only what changed."""
    for key, value in part.items():
        if key in ("tree", "children"):
            nodes = [value] if key == "tree" else value or []
            yield f"{prefix}{key}", [node.get("code") for node in nodes]
            for node in nodes:
                yield from _facts(node, f"{node.get('code')}.")
        else:
            yield f"{prefix}{key}", value
