"""How figures are written for a reader, the same on pages and in files."""

from decimal import Decimal

from django.utils.translation import ngettext

BLANK = "–"
Figure = float | Decimal | None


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
    count = 1 if figure == "1" else 2
    match unit:
        case "times":
            pattern = "%(figure)s×"
        case "years":
            pattern = ngettext("%(figure)s year", "%(figure)s years", count)
        case "days":
            pattern = ngettext("%(figure)s day", "%(figure)s days", count)
        case "people":
            pattern = ngettext("%(figure)s person", "%(figure)s people", count)
        case "notches":
            pattern = ngettext("%(figure)s notch", "%(figure)s notches", count)
        case _:
            return figure
    return pattern % {"figure": figure}
