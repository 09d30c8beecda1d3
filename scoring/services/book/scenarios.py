"""What a stress test supposes: which ratings it touches, and how it changes their answers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scoring.methods.case import Answer, Node
from scoring.methods.explanation import stress
from scoring.methods.wording import Message, Refusal, Text
from scoring.models.chains import DealQuerySet
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.ratings import RatingQuerySet
from scoring.services.systems import versions

from .scope import Scope


@dataclass(frozen=True)
class CoreFall:
    core_id: int
    notches: int
    industry = ""

    @cached_property
    def core(self) -> Enterprise:
        return Enterprise.objects.select_related("grade").get(pk=self.core_id)

    @cached_property
    def fallen(self) -> MasterGrade:
        """A fall past the last grade is a default."""
        if self.core.grade is None:
            raise Refusal("%(core)s has no grade to fall from. Rate it first.", core=self.core).about("core")
        if self.core.grade.is_default:
            raise Refusal("%(core)s is already in default.", core=self.core).about("core")
        return list(MasterGrade.objects.filter(rank__lte=self.core.grade.rank + self.notches))[-1]

    def describe(self) -> Message:
        slots = {"core": Text(self.core.name, self.core.name_en), "was": self.core.grade, "now": self.fallen}
        return Message("If %(core)s fell from %(was)s to %(now)s", **slots)

    def deals(self, scope: Scope) -> DealQuerySet:
        return scope.open_deals().filter(chain__core=self.core_id)

    def ratings(self, scope: Scope) -> RatingQuerySet:
        return scope.ratings().current().filter(deal__chain__core=self.core_id, deal__closed_on=None)

    def touches(self, version: IndexVersion, leaf: Node) -> bool:
        return (leaf.source.kind, leaf.source.key) == ("deal", "core_grade")

    def change(self, leaf: Node, answer: Answer) -> Answer:
        return stress.at_least(answer, self.fallen.rank, in_default=self.fallen.is_default)


@dataclass(frozen=True)
class Worsening:
    # One of the keys of `indicators`.
    indicator: str
    percent: float
    # Empty for every industry.
    industry: str = ""

    def describe(self) -> Message:
        name = indicators()[self.indicator]
        return Message("If “%(indicator)s” worsened by %(share)s", indicator=name, share=f"{self.percent:g}%")

    def deals(self, scope: Scope) -> DealQuerySet:
        return scope.open_deals()

    def ratings(self, scope: Scope) -> RatingQuerySet:
        return scope.ratings().current().filter(deal__closed_on=None)

    def touches(self, version: IndexVersion, leaf: Node) -> bool:
        return _key(version, leaf) == self.indicator

    def change(self, leaf: Node, answer: Answer) -> Answer:
        return stress.worsened(leaf, answer, self.percent / 100)


Scenario = CoreFall | Worsening


def from_data(data: dict[str, Any]) -> Scenario:
    return CoreFall(**data) if "core_id" in data else Worsening(**data)


def measured_leaves() -> list[tuple[IndexVersion, Node]]:
    """Of every version that a rating can be on, oldest first."""
    used = IndexVersion.objects.exclude(state=IndexVersion.State.DRAFT).defer("definition").order_by("pk")
    return [(version, leaf) for version in used for leaf in versions.load(version).system.leaves if leaf.measured]


def indicators() -> dict[str, Text]:
    """The indicators that can be worsened, by key, under their newest names."""
    found = {}
    for version, leaf in measured_leaves():
        if leaf.source.key != "core_grade":
            key, name, system = _key(version, leaf), leaf.name or Text(leaf.code), version.name
            own = Text(f"{name.zh or name.en}（{system.zh}）", f"{name.en or name.zh} ({system.en or system.zh})")
            found[key] = own if key.startswith("system:") else name
    return found


def _key(version: IndexVersion, leaf: Node) -> str:
    """A ratio or a deal's fact is the same indicator in every index system. Any other is its own system's."""
    source = leaf.source
    if source.kind in ("ratio", "deal") and not source.benchmark:
        return f"{source.kind}:{source.key}"
    return f"system:{version.system_id}:{leaf.code}"
