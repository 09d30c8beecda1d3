"""How figures are written for a reader, the same on pages and in files."""

from decimal import Decimal

from django.utils.translation import gettext, gettext_noop

BLANK = "–"
Figure = float | Decimal | None
_UNIT_PATTERNS = {
    "times": "%(figure)s×",
    "years": gettext_noop("%(figure)s years"),
    "days": gettext_noop("%(figure)s days"),
    "people": gettext_noop("%(figure)s people"),
    "notches": gettext_noop("%(figure)s notches"),
}


def _blank(value: object) -> bool:
    # A template passes "" for a missing variable, and NaN is unequal to itself.
    return value is None or value == "" or value != value


def number(value: Figure, digits: int = 2) -> str:
    return BLANK if _blank(value) else f"{value:z,.{digits}f}"


def percent(value: Figure, digits: int = 1) -> str:
    return BLANK if _blank(value) else f"{value:z,.{digits}%}"


def money(value: Figure, digits: int = 0) -> str:
    return BLANK if _blank(value) else f"¥{value:z,.{digits}f}".replace("¥-", "-¥")


def in_unit(value: Figure, unit: str) -> str:
    """A measured value in one of the case file's units."""
    if _blank(value):
        return BLANK
    if unit == "percent":
        return percent(value, 2).replace(".00%", "%")
    if unit == "yuan":
        return money(value)
    figure = number(value, 2 if unit else 4).rstrip("0").rstrip(".")
    return gettext(_UNIT_PATTERNS[unit]) % {"figure": figure} if unit in _UNIT_PATTERNS else figure
