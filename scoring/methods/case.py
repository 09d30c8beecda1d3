"""The plain data that a rating depends on. `scoring.files.cases` builds it from a case file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from .arrays import Flags, Floats
from .consistency import DEFAULT_RI
from .wording import Text

DEFAULT_THRESHOLDS = {"cluster": 0.95, "filter": 0.05}


@dataclass(frozen=True)
class Weighting:
    priority: str = "eigen"
    interval: str = "midpoint"
    group: str = "mean"
    threshold: float | None = None
    ri: str = DEFAULT_RI
    scale: int = 9
    # What a repair contributes: its "matrix", through `priority`, or the "weights" that AGA-CAHP found with it.
    repaired: str = "matrix"

    @property
    def group_threshold(self) -> float:
        return DEFAULT_THRESHOLDS.get(self.group, 0.0) if self.threshold is None else self.threshold


@dataclass(frozen=True)
class Evaluation:
    method: str = "weighted"
    values: tuple[float, ...] = (100.0, 0.0)
    operator: str = "product-sum"
    whitening: str = "classic"
    level_names: tuple[Text, ...] = ()

    @property
    def best(self) -> float:
        return self.values[0]

    @property
    def worst(self) -> float:
        return self.values[-1]


@dataclass(frozen=True)
class Grade:
    name: Text
    start: float
    master: str = ""
    advice: str = ""
    # The share of a deal's amount that may be lent.
    share: float | None = None

    @property
    def key(self) -> str:
        """The name that results, caps and stored ratings use, whatever the reader's language."""
        return self.name.zh


@dataclass(frozen=True)
class Cap:
    """Once a fact about the borrower reaches `at_least`, the grade can be no better than `grade`."""

    fact: str
    at_least: float
    grade: str


@dataclass(frozen=True, eq=False)
class Repair:
    """AGA-CAHP's accepted proposal, kept beside the answers that it replaces in the weighing."""

    upper: Floats
    weights: Floats | None = None


@dataclass(frozen=True, eq=False)
class Judgement:
    """One expert's upper triangle by rows. A single value has low == high, and a skipped pair is NaN."""

    expert: str
    low: Floats
    high: Floats
    repair: Repair | None = None


@dataclass(frozen=True)
class Source:
    """Where a leaf's answer comes from. The engine carries it and does not use it."""

    kind: str = "expert"
    key: str = ""
    formula: str = ""
    benchmark: str = ""


@dataclass(frozen=True, eq=False)
class Node:
    code: str
    name: Text = field(default_factory=Text)
    guidance: Text = field(default_factory=Text)
    children: tuple["Node", ...] = ()
    weights: Floats | None = None
    judgements: tuple[Judgement, ...] = ()
    levels: tuple[float, ...] = ()
    points: tuple[float, ...] = ()
    source: Source = Source()
    unit: str = ""
    missing: str = "skip"
    # True for the parts of a deal's tree that describe the borrower alone.
    own: bool = False

    @property
    def measured(self) -> bool:
        return bool(self.levels)

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first."""
        yield self
        for child in self.children:
            yield from child.walk()

    def __str__(self) -> str:
        return str(self.name) or self.code


@dataclass(frozen=True, eq=False)
class System:
    """An index system: a case without answers."""

    tree: Node
    weighting: Weighting = Weighting()
    evaluation: Evaluation = Evaluation()
    grades: tuple[Grade, ...] = ()
    caps: tuple[Cap, ...] = ()
    min_coverage: float = 0.0
    title: Text = field(default_factory=Text)
    note: Text = field(default_factory=Text)
    subject: str = "borrower"

    @cached_property
    def nodes(self) -> dict[str, Node]:
        """By code, parents first."""
        return {node.code: node for node in self.tree.walk()}

    @cached_property
    def leaves(self) -> list[Node]:
        return [node for node in self.nodes.values() if not node.children]

    @cached_property
    def branches(self) -> list[Node]:
        return [node for node in self.nodes.values() if node.children]

    @cached_property
    def depths(self) -> dict[str, int]:
        """By code; the root is at 0."""
        depths = {self.tree.code: 0}
        for branch in self.branches:
            depths.update({child.code: depths[branch.code] + 1 for child in branch.children})
        return depths

    def grade_named(self, key: str) -> Grade:
        return next(grade for grade in self.grades if grade.key == key)


@dataclass(frozen=True, eq=False)
class Answer:
    """One leaf's answers for N enterprises. NaN, or a row without votes, means unanswered."""

    value: Floats | None = None  # (N,)
    scores: Floats | None = None  # (N, experts)
    votes: Floats | None = None  # (N, levels)
    worst: Flags | None = None  # (N,): a rule, such as that for negative equity, sets the leaf to its worst


@dataclass(frozen=True, eq=False)
class Case:
    """An index system and the answers of `size` enterprises."""

    system: System
    answers: Mapping[str, Answer] = field(default_factory=dict)
    facts: Mapping[str, Floats] = field(default_factory=dict)
    size: int = 1
