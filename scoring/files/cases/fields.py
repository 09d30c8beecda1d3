"""Typed access to one JSON object that notes each fault and carries on, so that all can be listed at once."""

import json
import re
from collections.abc import Collection
from typing import Any

from scoring.methods.wording import Message, Text

# Far beyond any real figure, and small enough that no sum or product overflows.
_LARGEST = 1e100
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= _LARGEST


def is_text(value: Any) -> bool:
    return isinstance(value, str) and not _UNSTORABLE.search(value)


def shown(value: Any) -> str:
    """A faulty value as the file has it, cut short."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str).encode(errors="replace").decode()
    except RecursionError:
        return "…"
    return text if len(text) <= 60 else f"{text[:59]}…"


class Fault(Message):
    """A problem and its place. A `topic` marks one that the editor can mend; without one, the file is malformed."""

    def __init__(self, place: Message, problem: Message, topic: str = "") -> None:
        sentence = Message("%(place)s: %(problem)s", place=place, problem=problem)
        super().__init__(sentence.template, **sentence.slots)
        self.problem, self.topic = problem, topic
        while "place" in place.slots:
            place = place.slots["place"]
        self.node: str = place.slots.get("node", "")


class Fields:
    def __init__(self, data: Any, place: Message, faults: list[Message]) -> None:
        self.place, self.faults = place, faults
        self.data: dict[str, Any] = data if isinstance(data, dict) else {}
        if data is not None and not isinstance(data, dict):
            self.fault(Message("expected an object in braces, found %(found)s.", found=shown(data)))

    def fault(self, problem: Message, topic: str = "") -> None:
        self.faults.append(Fault(self.place, problem, topic))

    def has(self, key: str) -> bool:
        return self.data.get(key) is not None

    def section(self, key: str) -> "Fields":
        place = Message("%(place)s, “%(key)s”", place=self.place, key=key)
        return Fields(self.data.get(key), place, self.faults)

    def string(self, key: str) -> str:
        if self.has(key) and not is_text(self.data[key]):
            self.fault(Message("“%(key)s” must be text, not %(found)s.", key=key, found=shown(self.data[key])))
            return ""
        return self.data.get(key) or ""

    def text(self, key: str) -> Text:
        return Text(self.string(key), self.string(f"{key}_en"))

    def flag(self, key: str) -> bool:
        if self.has(key) and not isinstance(self.data[key], bool):
            self.fault(Message("“%(key)s” must be true or false, not %(found)s.", key=key, found=shown(self.data[key])))
        return self.data.get(key) is True

    def choice(self, key: str, choices: Collection[Any], default: Any) -> Any:
        if not self.has(key):
            return default
        if self.data[key] not in list(choices):
            self.fault(
                Message(
                    "“%(key)s” is %(found)s; it must be one of: %(choices)s.",
                    key=key,
                    found=shown(self.data[key]),
                    choices=", ".join(str(choice) for choice in choices),
                )
            )
            return default
        return self.data[key]

    def number(self, key: str) -> float | None:
        if not self.has(key):
            return None
        if not is_number(self.data[key]):
            self.fault(Message("“%(key)s” must be a number, not %(found)s.", key=key, found=shown(self.data[key])))
            return None
        return float(self.data[key])

    def fraction(self, key: str) -> float | None:
        number = self.number(key)
        if number is not None and not 0 <= number <= 1:
            self.fault(Message("“%(key)s” must be from 0 to 1, not %(found)s.", key=key, found=shown(self.data[key])))
            return None
        return number

    def items(self, key: str) -> list[Any]:
        if self.has(key) and not isinstance(self.data[key], list):
            self.fault(Message("“%(key)s” must be a list, not %(found)s.", key=key, found=shown(self.data[key])))
            return []
        return self.data.get(key) or []

    def numbers(self, key: str, *, blanks: bool = False) -> tuple[float, ...]:
        """A list of numbers; with `blanks`, nulls in it are passed over."""
        items = [item for item in self.items(key) if item is not None or not blanks]
        for item in items:
            if not is_number(item):
                self.fault(Message("“%(key)s” must hold numbers only, not %(found)s.", key=key, found=shown(item)))
                return ()
        return tuple(float(item) for item in items)

    def require(self, key: str) -> bool:
        if self.data.get(key) in (None, "", []):
            self.fault(Message("“%(key)s” is missing.", key=key))
            return False
        return True
