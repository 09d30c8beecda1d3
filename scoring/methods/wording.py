"""Words that are shown in the reader's language, without a dependency on Django.

The app plugs in Django's translator at start-up. On its own, the engine speaks English.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

_translate: Callable[[str], str] = str
_language: Callable[[], str | None] = lambda: "en"  # noqa: E731


def use_translator(translate: Callable[[str], str], language: Callable[[], str | None]) -> None:
    global _translate, _language
    _translate, _language = translate, language


@dataclass(frozen=True)
class Text:
    """Users' own words in both languages. A missing one falls back to the other."""

    zh: str = ""
    en: str = ""

    @classmethod
    def of(cls, source: Mapping[str, Any], key: str) -> "Text":
        """Read `key` and `key_en`, which is how a case file holds the two."""
        return cls(str(source.get(key) or ""), str(source.get(f"{key}_en") or ""))

    def __str__(self) -> str:
        chinese = (_language() or "").startswith("zh")
        return (self.zh or self.en) if chinese else (self.en or self.zh)

    def __bool__(self) -> bool:
        return bool(self.zh or self.en)


class Message:
    """A catalogue sentence with `%(name)s` slots, worded when shown so that one record serves both languages."""

    def __init__(self, template: str, /, **slots: Any) -> None:
        self.template, self.slots = template, slots

    def __str__(self) -> str:
        return _translate(self.template) % self.slots if self.slots else _translate(self.template)

    def __repr__(self) -> str:
        return f"Message({self.template!r}, {self.slots!r})"

    def as_data(self) -> dict[str, Any]:
        return {"template": self.template, "slots": {name: _store(slot) for name, slot in self.slots.items()}}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Message":
        return cls(data["template"], **{name: _restore(slot) for name, slot in data["slots"].items()})


def _store(slot: Any) -> Any:
    if isinstance(slot, Message):
        return slot.as_data()
    if isinstance(slot, Text):
        return {"zh": slot.zh, "en": slot.en}
    return slot if isinstance(slot, int | float) else str(slot)


def _restore(slot: Any) -> Any:
    if isinstance(slot, dict):
        return Message.from_data(slot) if "template" in slot else Text(**slot)
    return slot


class Refusal(ValueError):
    """Input that cannot be used, or a step that is not allowed. Its messages are fit to show to the user."""

    def __init__(self, template: str, /, **slots: Any) -> None:
        super().__init__(template)
        self.messages = [Message(template, **slots)]
        self.field = ""

    def about(self, field: str) -> "Refusal":
        """Name the field at fault, so that a form or the API can point to it."""
        self.field = field
        return self

    @classmethod
    def listing(cls, messages: Iterable[Message]) -> "Refusal":
        """One refusal for several faults, so that the user can mend them all at once."""
        refusal = cls("")
        refusal.messages = list(messages)
        return refusal

    def __str__(self) -> str:
        return "\n".join(str(message) for message in self.messages)
