"""What a batch takes over from each subject's current rating."""

from collections.abc import Collection, Sequence
from typing import Any

from scoring.files.cases import Document
from scoring.files.stored_answers import carried_over
from scoring.methods.case import System
from scoring.models.indexes import IndexVersion
from scoring.models.lookups import Among
from scoring.models.ratings import Rating, RatingQuerySet
from scoring.services.grading.rating_rules import is_answered
from scoring.services.systems import versions

# An enterprise's id, and a deal's or None.
Key = tuple[int, int | None]


def ratings_for(keys: Collection[Key]) -> RatingQuerySet:
    """The ratings of these borrowers, or of these deals."""
    deals = [deal for _enterprise, deal in keys if deal]
    if deals:
        return Rating.objects.filter(Among("deal", deals))
    return Rating.objects.filter(Among("enterprise", (enterprise for enterprise, _deal in keys)), deal=None)


def carried(system: System, keys: Sequence[Key], measured: Sequence[Document]) -> dict[Key, tuple[Document, Document]]:
    """For each subject that has any: the entries to type again, and their origin."""
    current = ratings_for(keys).current()
    if all(leaf.measured for leaf in system.leaves):
        # Nothing but typed values can then be carried, and most ratings have none.
        current = current.exclude(typed={})
    rows: list[Any] = list(
        current.values_list("enterprise", "deal", "pk", "version", "as_of", "typed", "inputs", named=True)
    )
    earlier = IndexVersion.objects.filter(pk__in={row.version for row in rows}).defer("definition")
    alike = {version.pk: carried_over(versions.load(version).system, system) for version in earlier}
    now, found = dict(zip(keys, measured, strict=True)), dict[Key, tuple[Document, Document]]()
    for row in rows:
        key = row.enterprise, row.deal
        if typed := _entries(system, alike[row.version], row, now[key]["answers"]):
            found[key] = typed, {"rating": row.pk, "as_of": row.as_of.isoformat()}
    return found


def _entries(system: System, alike: Collection[str], rating: Any, computed: Document) -> Document:
    answers, sources, entries = rating.inputs.get("answers", {}), rating.inputs.get("sources", {}), {}
    for leaf in system.leaves:
        code = leaf.code
        if code not in alike:
            continue
        if not leaf.measured:
            # Those typed and those from score sheets, together.
            if is_answered(answers.get(code)):
                entries[code] = answers[code]
        elif code in rating.typed and _still_stands(sources.get(code, {}), computed.get(code)):
            entries[code] = rating.typed[code]
    return entries


def _still_stands(source: Document, computed: Document | None) -> bool:
    """A typed value gives way to a computed one, unless that is the very figure which it corrected."""
    return computed is None or ("computed" in source and source["computed"] == computed["value"])
