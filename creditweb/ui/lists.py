"""Lists that stay quick over the whole book."""

from contextlib import suppress
from typing import Any

import django_tables2 as tables
from django.core.exceptions import FieldDoesNotExist
from django.core.paginator import Paginator
from django.db.models import F, OrderBy, QuerySet
from django.http import HttpRequest
from django_tables2.data import TableQuerysetData

PAGE_SIZE = 25
_FEW_ROWS = 900


def counted(rows: QuerySet[Any]) -> tuple[QuerySet[Any], int]:
    """A search that finds few rows has read the whole table, so its keys are kept to spare a second reading."""
    keys = list(rows.order_by().values_list("pk", flat=True)[: _FEW_ROWS + 1])
    return (rows.filter(pk__in=keys), len(keys)) if len(keys) <= _FEW_ROWS else (rows, rows.count())


class _KeysFirst(TableQuerysetData):
    """Finds a page's keys before its rows, so that the joins and subqueries run for those rows alone."""

    data: QuerySet[Any]

    _length: int | None = None

    def __len__(self) -> int:
        if self._length is None:
            self.data, self._length = counted(self.data)
        return self._length

    def __getitem__(self, page: slice) -> list[Any]:
        keys = list(self.data.values_list("pk", flat=True)[page])
        return list(self.data.filter(pk__in=keys))

    def order_by(self, aliases: Any) -> None:
        """Put blanks last on both databases, and settle ties, so that no row shows on two pages."""
        before = self.data
        super().order_by(aliases)
        if self.data is not before:
            fields = [self._blanks_last(str(name)) for name in self.data.query.order_by]
            # In the same direction, so that one index on (field, id) serves both ways.
            self.data = self.data.order_by(*fields, OrderBy(F("pk"), descending=fields[0].descending))

    def _blanks_last(self, ordering: str) -> OrderBy:
        """Only a field that can be blank says where blanks go, since saying so can rule out its index."""
        name, model, nullable = ordering.lstrip("-"), self.data.model, False
        for step in name.split("__"):
            with suppress(FieldDoesNotExist):
                field = model._meta.get_field(step)
                model, nullable = field.related_model or model, nullable or field.null
        return OrderBy(F(name), descending=ordering.startswith("-"), nulls_last=nullable or None)


def paged_table(request: HttpRequest, kind: type[tables.Table], rows: QuerySet[Any], **options: Any) -> tables.Table:
    """The table, sorted and paged as the address asks."""
    table = kind(_KeysFirst(rows), **options)
    tables.RequestConfig(request, paginate=False).configure(table)
    table.paginator = Paginator(table.rows, PAGE_SIZE)
    table.page = table.paginator.get_page(request.GET.get(table.prefixed_page_field))
    return table


def all_rows(table: tables.Table) -> QuerySet[Any]:
    """Every page's rows, in the table's order."""
    return table.data.data
