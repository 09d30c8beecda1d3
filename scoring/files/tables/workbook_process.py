"""The program that `workbooks` starts: a workbook on standard input, a pickled outcome on standard output.

It imports nothing of the project, so that it starts in a few milliseconds.
"""

import contextlib
import datetime
import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum


def _cap_memory(cap: int) -> None:
    if sys.platform != "win32":
        import resource

        # A lower cap may be in force already.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (cap, cap))


def _plain(value: object) -> str | float | datetime.date | None:
    if isinstance(value, str):
        return value.replace("\u200b", "").replace("\ufeff", "").strip() or None
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.datetime):
        return value.date()
    return value if isinstance(value, datetime.date) else str(value)


def _read(content: bytes, max_rows: int, cells_left: int) -> tuple[str, Any]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for index, entry in enumerate(workbook.sheets_metadata):
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_index(index)
        if sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        cells_left -= height * width
        if height > max_rows or cells_left < 0:
            return "too large", (height, width)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        del sheet
        for row in rows:
            row[:] = [None if value == "" else _plain(value) for value in row]
        sheets.append((entry.name.strip(), rows))
    return "read", sheets


def main() -> None:
    memory, max_rows, max_cells = map(int, sys.argv[1:])
    _cap_memory(memory)
    try:
        outcome = _read(sys.stdin.buffer.read(), max_rows, max_cells)
    except PasswordError:
        outcome = "encrypted", None
    except MemoryError:
        outcome = "too large", (0, 0)
    except BaseException as error:  # A panic in calamine is not an Exception.
        outcome = "too large" if "limit exceeded" in str(error) else "damaged", (0, 0)
    pickle.dump(outcome, sys.stdout.buffer)


if __name__ == "__main__":
    main()
