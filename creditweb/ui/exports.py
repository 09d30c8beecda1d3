"""Exporting a filtered list to Excel.

A list's page includes `ui/export_button.html`, and its view answers `wants_export` with `export`.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.contrib import messages
from django.db.models import Choices, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext

from scoring.files.workbooks import Table, write_tables
from scoring.methods.limits import MAX_TABLE_ROWS

from .downloads import download

MONEY, PERCENT, TEXT = "#,##0.00", "0.00%", "@"


class Column:
    """One field's value, or what `show` makes of one or more. Fields are written as for `values_list`."""

    def __init__(
        self, title: object, *fields: str, show: Callable[..., object] | None = None, width: int = 16, style: str = ""
    ) -> None:
        self.title, self.fields, self.show, self.width, self.style = title, fields, show, width, style


def labels(choices: type[Choices]) -> Callable[[Any], object]:
    """A `show` for a field with choices. It translates once, not for each row, so call it within the request."""
    return {value: str(label) for value, label in choices.choices}.get


def yes_or_blank() -> Callable[[bool], object]:
    return {True: gettext("Yes")}.get


def wants_export(request: HttpRequest) -> bool:
    return request.GET.get("export") == "xlsx"


def export(
    request: HttpRequest, rows: QuerySet[Any], columns: Sequence[Column], name: object, back: str = ""
) -> HttpResponse:
    """Every row, in the queryset's order. Rows pass through one by one, so memory does not grow with the list.

    An export with a route of its own gives `back`, the list to return to if there are too many rows.
    """
    if rows.count() > MAX_TABLE_ROWS:
        refusal = gettext("An export holds at most %(limit)s rows. Narrow the list with its filters.")
        messages.error(request, refusal % {"limit": f"{MAX_TABLE_ROWS:,}"})
        return redirect(back or request.path)
    table = Table(
        str(name),
        [column.title for column in columns],
        _cells(rows, columns),
        widths={place: column.width for place, column in enumerate(columns)},
        formats={place: column.style for place, column in enumerate(columns) if column.style},
    )
    return export_tables(request, [table], name)


def export_tables(request: HttpRequest, tables: Sequence[Table], name: object) -> HttpResponse:
    return download(request, write_tables(tables), f"{name} {timezone.localdate()}.xlsx")


def _cells(rows: QuerySet[Any], columns: Sequence[Column]) -> Iterator[list[object]]:
    fields = list(dict.fromkeys(field for column in columns for field in column.fields))
    for row in rows.values(*fields).iterator(chunk_size=2000):
        yield [
            column.show(*(row[field] for field in column.fields)) if column.show else row[column.fields[0]]
            for column in columns
        ]
