"""Adding many rows without a model instance for each: by COPY on PostgreSQL."""

from collections.abc import Iterable, Sequence
from typing import Any

import orjson
from django.db import connection, models


def as_json(value: Any) -> str:
    """NaN becomes null."""
    return orjson.dumps(value).decode()


def insert(pattern: models.Model, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row is like the unsaved `pattern`, with its own values for `names`: numbers, text, or JSON as text."""
    fields = {field.name: field for field in pattern._meta.concrete_fields if not field.primary_key}
    own = [fields.pop(name) for name in names]
    shared = [field.get_db_prep_save(field.pre_save(pattern, True), connection) for field in fields.values()]
    columns = [connection.ops.quote_name(str(field.column)) for field in (*own, *fields.values())]
    target = f"{connection.ops.quote_name(pattern._meta.db_table)} ({', '.join(columns)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row([*row, *shared])
        else:
            slots = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({slots})", [[*row, *shared] for row in rows])
