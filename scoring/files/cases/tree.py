"""The tree of indicators in a case file."""

from itertools import pairwise
from typing import Any

from scoring.methods.case import Answer, Evaluation, Node, Source
from scoring.methods.limits import MAX_CHILDREN, MAX_LEVELS, MAX_NODES
from scoring.methods.wording import Message, Refusal

from .answers import read_answer
from .document import ANSWER_KEYS
from .fields import Fields, is_text, shown
from .judgements import read_judgements, read_weights

SOURCE_KINDS = ("expert", "typed", "ratio", "deal", "formula")
BENCHMARK_MODES = ("relative", "difference")
MISSING_RULES = ("skip", "required", "worst")
UNITS = ("percent", "times", "count", "years", "days", "yuan", "people", "notches")


class TreeReader:
    def __init__(self, evaluation: Evaluation, faults: list[Message]) -> None:
        self.evaluation, self.faults = evaluation, faults
        self.answers: dict[str, Answer] = {}
        self._codes: set[str] = set()
        self._count = 0

    def read(self, data: Any, place: Message, level: int = 1) -> Node:
        """Read a node and all below it. `place` names it until its own code is known."""
        self._count += 1
        if self._count > MAX_NODES:
            raise Refusal("The tree has more nodes than the limit of %(limit)s.", limit=MAX_NODES)
        fields = Fields(data, place, self.faults)
        code = fields.string("code") if fields.require("code") else ""
        if code:
            fields.place = Message("Node %(node)s", node=code)
            if code in self._codes:
                fields.fault(Message("this code is used twice."))
            self._codes.add(code)
        shared = {
            "code": code,
            "name": fields.text("name"),
            "guidance": fields.text("guidance"),
            "own": fields.flag("own"),
        }
        if fields.has("children"):
            return self._read_branch(fields, level, shared)
        return self._read_leaf(fields, shared)

    def _read_branch(self, fields: Fields, level: int, shared: dict[str, Any]) -> Node:
        entries = fields.items("children")
        if fields.data["children"] == []:
            fields.fault(Message("this group has no indicators."), "children")
        if len(entries) > MAX_CHILDREN:
            fields.fault(Message("%(count)s children; the limit is %(limit)s.", count=len(entries), limit=MAX_CHILDREN))
            entries = []
        if entries and level >= MAX_LEVELS:
            fields.fault(Message("its children are deeper than the limit of %(limit)s levels.", limit=MAX_LEVELS))
            entries = []
        if not entries:
            return Node(**shared)
        for key in (*ANSWER_KEYS, "levels"):
            if fields.has(key):
                fields.fault(Message("a node with children cannot have “%(key)s” of its own.", key=key))
        children = tuple(
            self.read(entry, Message("%(place)s, child %(number)s", place=fields.place, number=number), level + 1)
            for number, entry in enumerate(entries, 1)
        )
        judged = fields.data.get("judgements") not in (None, [])
        if fields.has("weights") and judged:
            fields.fault(Message("give “weights” or “judgements”, not both."))
        elif not fields.has("weights") and not judged and len(children) > 1:
            fields.fault(Message("its children have no “weights” or “judgements”."), "weights")
        return Node(
            **shared,
            children=children,
            weights=read_weights(fields, len(children)),
            judgements=read_judgements(fields, children),
        )

    def _read_leaf(self, fields: Fields, shared: dict[str, Any]) -> Node:
        for key in ("weights", "judgements"):
            if fields.has(key):
                fields.fault(Message("it has “%(key)s” but no “children”.", key=key))
        levels, points = _read_levels(fields)
        leaf = Node(
            **shared,
            levels=levels,
            points=points,
            source=_read_source(fields),
            unit=fields.choice("unit", UNITS, ""),
            missing=fields.choice("missing", MISSING_RULES, "skip"),
        )
        _check_spelling(fields)
        self.answers[leaf.code] = read_answer(fields, leaf, self.evaluation)
        return leaf


def _check_spelling(leaf: Fields) -> None:
    """Unknown keys are allowed, but a misspelt answer would silently leave the leaf unrated."""
    slips = {"score": "scores", "vote": "votes", "values": "value", "level": "levels", "child": "children"}
    for key in filter(is_text, leaf.data):
        plain = key.strip().lower()
        meant = slips.get(plain, plain)
        if meant != key and meant in slips.values():
            leaf.fault(Message("“%(key)s” is not a known key; write “%(meant)s”.", key=key, meant=meant))


def _read_levels(fields: Fields) -> tuple[tuple[float, ...], tuple[float, ...]]:
    before = len(fields.faults)
    levels, points = fields.numbers("levels"), fields.numbers("points")
    if len(fields.faults) > before or not (fields.has("levels") or fields.has("points")):
        return (), ()
    steps = [after - ahead for ahead, after in pairwise(levels)]
    if not steps or not (min(steps) > 0 or max(steps) < 0):
        fields.fault(
            Message(
                "“levels” must be two or more numbers that strictly rise or strictly fall, not %(found)s.",
                found=shown(fields.data.get("levels")),
            ),
            "levels",
        )
    elif fields.has("points") and len(points) != len(levels):
        fields.fault(Message("%(found)s points for %(count)s levels.", found=len(points), count=len(levels)))
    elif not all(0 <= point <= 1 for point in points):
        fields.fault(Message("“%(key)s” must be from 0 to 1, not %(found)s.", key="points", found=shown(points)))
    else:
        return levels, points
    return (), ()


def _read_source(leaf: Fields) -> Source:
    fields = leaf.section("source")
    source = Source(
        kind=fields.choice("kind", SOURCE_KINDS, "typed" if leaf.has("levels") else "expert"),
        key=fields.string("key"),
        formula=fields.string("formula"),
        benchmark=fields.choice("benchmark", BENCHMARK_MODES, ""),
    )
    if source.kind == "expert" and leaf.has("levels"):
        leaf.fault(Message("an indicator that experts score cannot have “levels”."))
    elif source.kind != "expert":
        leaf.require("levels")
    if source.kind in ("ratio", "deal"):
        fields.require("key")
    if source.kind == "formula":
        fields.require("formula")
    return source
