"""A batch's ratings counted by state, grade and movement."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Count

from scoring.models.accounts import User
from scoring.models.batches import Batch
from scoring.models.indexes import MasterGrade

from . import choosing


class Group(NamedTuple):
    state: str
    grade: MasterGrade | None
    before: MasterGrade | None
    size: int

    @property
    def movement(self) -> str:
        return movement(self.before, self.grade)


class GradeLine(NamedTuple):
    grade: MasterGrade
    before: int
    after: int
    share: float


@dataclass(frozen=True)
class Summary:
    groups: list[Group]
    scale: list[MasterGrade]

    def count(self, *, state: str = "", movement: str = "", grade: MasterGrade | None = None) -> int:
        return sum(
            group.size
            for group in self.groups
            if state in ("", group.state) and movement in ("", group.movement) and grade in (None, group.grade)
        )

    def distribution(self) -> list[GradeLine]:
        before, after, total = Counter[MasterGrade | None](), Counter[MasterGrade | None](), self.count()
        for group in self.groups:
            before[group.before] += group.size
            after[group.grade] += group.size
        used = [grade for grade in self.scale if before[grade] or after[grade]]
        return [GradeLine(grade, before[grade], after[grade], after[grade] / total) for grade in used]


def movement(before: MasterGrade | None, after: MasterGrade | None) -> str:
    """A key of `choosing.MOVEMENTS`; empty for a draft that was edited until it had no grade."""
    if before is None:
        return "first"
    return "" if after is None else "same" if after == before else "up" if after.rank < before.rank else "down"


def summarise(user: User, batch: Batch) -> Summary:
    scale = {grade.pk: grade for grade in MasterGrade.objects.all()}
    rows = choosing.ratings_of(user, batch).values_list("state", "grade", "grade_before").annotate(size=Count("*"))
    groups = [Group(state, scale.get(grade), scale.get(before), size) for state, grade, before, size in rows]
    return Summary(groups, list(scale.values()))
