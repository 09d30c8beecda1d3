"""Telling which expert, indicator or pair a heading means."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations

from scoring.files.matrices.judgements import shown
from scoring.files.tables import Cell, is_blank
from scoring.methods.case import Node


@dataclass(frozen=True)
class Person:
    name: str
    organisation: str = ""
    email: str = ""


# Stands for the meeting that agreed a matrix.
AGREED = Person("")
AGREED_WORDS = {"agreedmatrix", "agreed", "会议议定矩阵", "议定矩阵"}
PERSON_HEADINGS = {
    "name": {"expert", "experts", "name", "expertname", "专家", "姓名", "专家姓名"},
    "number": {"no", "no.", "#", "number", "序号", "编号", "专家编号"},
    "organisation": {"organisation", "organization", "单位", "机构", "所在单位", "工作单位"},
    "email": {"email", "e-mail", "邮箱", "电子邮箱", "电子邮件"},
}
_BETWEEN = ("/", ":", "-", "–", "_", "~", "vs", "vs.", "against", "比", "对")
_BY_POSITION = re.compile(r"a_?(?:(\d)(\d)|\(?(\d\d?)[,_.-](\d\d?)\)?)")


def key(cell: object) -> str:
    """The text without what people vary: width, case and spaces."""
    text = shown(cell) if isinstance(cell, float) else "" if cell is None else str(cell)
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def text(cell: Cell) -> str:
    return "" if is_blank(cell) else " ".join((shown(cell) if isinstance(cell, float) else str(cell)).split())


def spellings(node: Node) -> set[str]:
    names = [name for name in (node.name.zh, node.name.en) if name]
    return {key(each) for each in (node.code, *names, *(f"{node.code} {name}" for name in names))}


def places_in(node: Node, labels: Iterable[str]) -> list[int | None]:
    """Each label's place among the node's children, where it names exactly one."""
    known = [spellings(child) for child in node.children]
    found = [[place for place, names in enumerate(known) if key(label) in names] for label in labels]
    return [places[0] if len(places) == 1 else None for places in found]


class PairHeadings:
    """Headings such as "U1 / U2", by code or name, and with anything on further lines or in brackets after them."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self._pairs: dict[str, set[tuple[Node, int, int]]] = defaultdict(set)
        for node in nodes:
            names = [(key(child.code), key(child.name.zh), key(child.name.en)) for child in node.children]
            for first, second in permutations(range(len(names)), 2):
                for left, right in zip(names[first], names[second], strict=True):
                    for between in _BETWEEN if left and right else ():
                        self._pairs[left + between + right].add((node, first, second))

    def find(self, cell: Cell) -> tuple[Node, int, int] | None:
        whole = key(cell)
        for heading in (whole, key(str(cell).partition("\n")[0]), whole.partition("(")[0]):
            if len(found := self._pairs.get(heading, ())) == 1:
                return next(iter(found))
        return None


def position(cell: Cell) -> tuple[int, int] | None:
    """The places, from zero, in a heading such as a12 or a1,10."""
    found = _BY_POSITION.fullmatch(key(cell))
    if not found:
        return None
    first, second = (int(part) - 1 for part in found.groups() if part)
    return first, second
