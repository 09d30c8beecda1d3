"""Editing the master scale, onto which every index system's grades map."""

from collections import defaultdict

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import Role, User
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.services import audit
from scoring.services.grading.rating_locks import require_role

from . import versions

ADDED = audit.action("master_grade.added", gettext_noop("Added a grade to the master scale"))
CHANGED = audit.action("master_grade.changed", gettext_noop("Changed a grade of the master scale"))
MOVED = audit.action("master_grade.moved", gettext_noop("Moved a grade of the master scale"))
REMOVED = audit.action("master_grade.removed", gettext_noop("Removed a grade from the master scale"))
# Both besides the default grade.
FEWEST_GRADES, MOST_GRADES = 7, 30
FIELDS = ("name", "rank", "band", "meaning", "meaning_en")


def users() -> dict[str, list[IndexVersion]]:
    """By master grade's name, the versions that map onto it. Ratings reach a grade only through these."""
    found = defaultdict(list)
    for version in IndexVersion.objects.defer("definition").order_by("pk"):
        for name in {grade.master for grade in versions.load(version).system.grades}:
            found[name].append(version)
    return dict(found)


@transaction.atomic
def add(
    *, actor: User, name: str, band: str, above: MasterGrade, meaning: str = "", meaning_en: str = ""
) -> MasterGrade:
    """A new grade, just better than `above`."""
    scale = _lock(actor)
    if len(scale) > MOST_GRADES:
        raise Refusal("The master scale holds at most %(limit)s grades plus default.", limit=MOST_GRADES)
    grade = MasterGrade(name=name, band=band, rank=_find(scale, above).rank, meaning=meaning, meaning_en=meaning_en)
    _check(grade, scale, is_default=False)
    MasterGrade.objects.filter(rank__gte=grade.rank).update(rank=F("rank") + 1)
    grade.save()
    audit.record(actor, ADDED, grade, after=audit.snapshot(grade, FIELDS))
    return grade


@transaction.atomic
def change(*, actor: User, grade: MasterGrade, name: str, band: str, meaning: str, meaning_en: str) -> MasterGrade:
    scale = _lock(actor)
    grade = _find(scale, grade)
    before, is_default = audit.snapshot(grade, FIELDS), grade.is_default
    if name != grade.name:
        _check_unused(grade)
    grade.name, grade.band, grade.meaning, grade.meaning_en = name, band, meaning, meaning_en
    _check(grade, scale, is_default=is_default)
    grade.save()
    audit.record(actor, CHANGED, grade, before=before, after=audit.snapshot(grade, FIELDS))
    return grade


@transaction.atomic
def move(*, actor: User, grade: MasterGrade, up: bool) -> None:
    """Swap a grade with its neighbour."""
    scale = _lock(actor)
    grade = _find(scale, grade)
    place = scale.index(grade) + (-1 if up else 1)
    if place < 0:
        raise Refusal("%(grade)s is already the best grade.", grade=grade)
    if grade.is_default or scale[place].is_default:
        raise Refusal("The default grade always comes last.")
    other, used = scale[place], users()
    for version in used.get(grade.name, []):
        if not version.is_draft and version in used.get(other.name, []):
            raise Refusal(
                "%(version)s maps onto both %(grade)s and %(other)s, so their order cannot change.",
                version=version,
                grade=grade,
                other=other,
            )
    audit.record(actor, MOVED, grade, before={"rank": grade.rank}, after={"rank": other.rank})
    grade.rank, other.rank = other.rank, grade.rank
    MasterGrade.objects.bulk_update([grade, other], ["rank"])


@transaction.atomic
def remove(*, actor: User, grade: MasterGrade) -> None:
    scale = _lock(actor)
    grade = _find(scale, grade)
    if grade.is_default or len(scale) - 1 <= FEWEST_GRADES:
        raise Refusal("The master scale needs at least %(limit)s grades plus default.", limit=FEWEST_GRADES)
    _check_unused(grade)
    audit.record(actor, REMOVED, grade, before=audit.snapshot(grade, FIELDS))
    MasterGrade.objects.filter(rank__gt=grade.rank).update(rank=F("rank") - 1)
    grade.delete()


def _lock(actor: User) -> list[MasterGrade]:
    require_role(actor, Role.ADMIN)
    # The default grade is always there, so its row stands for the whole scale.
    MasterGrade.objects.select_for_update(no_key=True).get(band=MasterGrade.Band.DEFAULT)
    return list(MasterGrade.objects.all())


def _find(scale: list[MasterGrade], grade: MasterGrade) -> MasterGrade:
    if grade not in scale:
        raise Refusal("%(grade)s was removed from the master scale meanwhile.", grade=grade)
    return scale[scale.index(grade)]


def _check(grade: MasterGrade, scale: list[MasterGrade], *, is_default: bool) -> None:
    if not grade.name.strip():
        raise Refusal("A grade needs a name.").about("name")
    if any(other.name.casefold() == grade.name.casefold() for other in scale if other.pk != grade.pk):
        raise Refusal("The master scale already has a grade %(grade)s.", grade=grade).about("name")
    if grade.band not in MasterGrade.Band.values or grade.is_default != is_default:
        raise Refusal("The last grade, and no other, stands for default.").about("band")


def _check_unused(grade: MasterGrade) -> None:
    if found := users().get(grade.name):
        raise Refusal(
            "%(version)s maps onto %(grade)s, so it cannot be renamed or removed.", version=found[0], grade=grade
        ).about("name")
    if Enterprise.objects.filter(grade=grade).exists():
        raise Refusal("Borrowers hold the grade %(grade)s, so it cannot be renamed or removed.", grade=grade).about(
            "name"
        )
