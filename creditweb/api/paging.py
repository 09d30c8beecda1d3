"""Paging by cursor: a page costs the same wherever it lies, and rows added meanwhile shift nothing."""

import re
from typing import Annotated, Any, Generic, TypeVar

from django.db.models import Q, QuerySet, Subquery
from django.utils.translation import gettext_noop
from pydantic import AfterValidator, Field, WithJsonSchema

from scoring.methods.wording import Refusal

from .fields import Input, Output, optional

Item = TypeVar("Item")
_CURSOR = "^[0-9]{1,18}$"


def _cursor(text: str) -> str:
    if not re.fullmatch(_CURSOR, text):
        raise Refusal("Pass the “next” of an earlier page, unchanged.")
    return text


class Paging(Input):
    limit: int = Field(50, ge=1, le=500)
    cursor: Annotated[str, AfterValidator(_cursor), WithJsonSchema({"type": "string", "pattern": _CURSOR})] = optional(
        gettext_noop("The “next” of the page before.")
    )

    def filters(self, *names: str) -> dict[str, Any]:
        """Those of these parameters that were given, which are named like the columns that they filter."""
        return {name: value for name, value in self.given().items() if name in names}


class Page(Output, Generic[Item]):
    items: list[Item]
    next: str | None = Field(description=gettext_noop("The next page's cursor, or null on the last page."))


def page(
    rows: QuerySet[Any], query: Paging, *, latest_by: str = "", read_from: QuerySet[Any] | None = None
) -> dict[str, Any]:
    """In the order of their ids, or with the latest first by a field that never changes. A cursor is a row's id.

    With `read_from`, `rows` gives only the page's ids, which an index can do without reading any wide row.
    """
    if query.cursor and latest_by:
        mark = Subquery(rows.filter(pk=query.cursor).values(latest_by))
        rows = rows.filter(Q((f"{latest_by}__lt", mark)) | Q((latest_by, mark), pk__lt=query.cursor))
    elif query.cursor:
        rows = rows.filter(pk__gt=query.cursor)
    order = (f"-{latest_by}", "-pk") if latest_by else ("pk",)
    if read_from is not None:
        rows = read_from.filter(pk__in=rows.order_by(*order).values("pk")[: query.limit + 1])
    found = list(rows.order_by(*order)[: query.limit + 1])
    items = found[: query.limit]
    return {"items": items, "next": str(items[-1].pk) if len(found) > len(items) else None}
