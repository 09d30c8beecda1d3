"""The kinds of value that go in and out. What comes in is taken as it is written, or refused: nothing is coerced."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any

from django.db.models import TextChoices
from django.utils.translation import gettext_noop
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    WithJsonSchema,
)

from scoring.methods.wording import Refusal

# The largest whole number that every JSON reader keeps exactly.
MAX_ID = 2**53 - 1


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid")

    def given(self) -> dict[str, Any]:
        """The fields that the request had, by name."""
        return {name: value for name, value in self if name in self.model_fields_set}


class Output(BaseModel):
    model_config = ConfigDict(
        from_attributes=True, validate_by_name=True, json_schema_serialization_defaults_required=True
    )


def optional(description: str | None = None) -> Any:
    """The default of a field that may be left out, but cannot be null."""
    return Field(default_factory=lambda: None, description=description)


def one_of(choices: type[TextChoices]) -> tuple[Any, ...]:
    """Annotations for a model's choices. Several are called Kind or State, which in the schema would be one name."""

    def read(value: str) -> str:
        if value not in choices.values:
            raise Refusal("This must be one of: %(expected)s.", expected=", ".join(choices.values))
        return value

    return AfterValidator(read), WithJsonSchema({"type": "string", "enum": choices.values})


def text(longest: int, *, shortest: int | None = None) -> tuple[Any, ...]:
    def read(value: str) -> str:
        if "\x00" in value:
            raise Refusal("This cannot contain a NUL character.")
        return value

    return StringConstraints(min_length=shortest, max_length=longest), AfterValidator(read)


def _decimal(digits: int, places: int, example: str) -> tuple[Any, ...]:
    pattern = rf"^-?[0-9]{{1,{digits}}}(\.[0-9]{{1,{places}}})?$"

    def read(value: object) -> object:
        if isinstance(value, Decimal) or (isinstance(value, str) and re.fullmatch(pattern, value)):
            return value
        raise Refusal(
            "Write a decimal in a string, such as “%(example)s”, with up to %(digits)s digits and %(places)s decimals.",
            example=example,
            digits=digits,
            places=places,
        )

    return (
        BeforeValidator(read),
        PlainSerializer(lambda value: f"{value:z.{places}f}"),
        WithJsonSchema({"type": "string", "pattern": pattern, "examples": [example]}, mode="validation"),
        WithJsonSchema({"type": "string", "examples": [example]}, mode="serialization"),
    )


def _day(value: object) -> date:
    try:
        return date.fromisoformat(value if isinstance(value, str) and re.fullmatch(r"....-..-..", value) else "")
    except ValueError:
        raise Refusal("Write a date as YYYY-MM-DD.") from None


def _moment(value: str) -> datetime:
    try:
        # An unescaped plus in an address arrives as a space.
        moment = datetime.fromisoformat(re.sub(r"(T\S+) (\d\d:?\d\d)$", r"\1+\2", value))
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None or not 1900 < moment.year < 9999:
        raise Refusal("Write a time with its zone, such as 2026-01-31T09:00:00+08:00.")
    return moment


def _attribute(name: str) -> BeforeValidator:
    return BeforeValidator(lambda row: getattr(row, name, row))


Term = Annotated[str, *text(200, shortest=1)]
Line = Annotated[str, *text(200)]
Note = Annotated[str, *text(500)]
Words = Annotated[str, *text(2000)]
Flag = Annotated[bool, Field(strict=True)]
Count = Annotated[int, Field(strict=True, ge=0, le=2**31 - 1)]
Id = Annotated[int, Field(strict=True, ge=1, le=MAX_ID)]
IdInQuery = Annotated[int, Field(ge=1, le=MAX_ID)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Day = Annotated[date, BeforeValidator(_day)]
Moment = Annotated[datetime, BeforeValidator(_moment)]
# Fifteen digits in all, which is what SQLite keeps exactly.
Money = Annotated[Decimal, *_decimal(13, 2, "1250000.00")]
Fraction = Annotated[Decimal, *_decimal(1, 4, "0.15")]
Years = Annotated[Decimal, *_decimal(2, 1, "4.5")]
GradeName = Annotated[str | None, _attribute("name"), Field(description=gettext_noop("On the master scale."))]
Username = Annotated[str, _attribute("username")]
BranchCode = Annotated[str, _attribute("code")]
Sentence = Annotated[str, BeforeValidator(str)]


class Reason(Input):
    reason: Note
