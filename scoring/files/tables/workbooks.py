"""xlsx, xlsb, xls and ods workbooks.

calamine allocates a sheet's whole range at once and aborts the process when it cannot, which one stray far cell
brings about. So it runs in a process of its own, under a memory cap.
"""

import io
import pickle
import re
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

from scoring.methods.limits import MAX_UNPACKED_BYTES
from scoring.methods.wording import Refusal

from .cells import MAX_CELLS, MAX_SHEET_ROWS, Sheet, check_size, make_sheet

ZIP_SIGNATURE = b"PK\x03\x04"
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"

_PROGRAM = Path(__file__).with_name("workbook_process.py")
_TIMEOUT_SECONDS = 120
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_CLAIMED_END = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d{1,10})"')


def read_workbook(content: bytes) -> list[Sheet]:
    unpacked = len(content)
    if content.startswith(ZIP_SIGNATURE):
        unpacked = _check_archive(content)
    elif "EncryptedPackage".encode("utf-16-le") in content:
        raise _encrypted()
    # Memory in step with the content, so that a small file with a far cell fails at once and does not fill a gigabyte.
    memory = min(192 * 1024**2 + 40 * unpacked, 1024**3)
    command = [sys.executable, "-P", str(_PROGRAM), str(memory), str(MAX_SHEET_ROWS), str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_TIMEOUT_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise _damaged() from None
    if done.returncode:
        if b"memory allocation" in done.stderr or b"MemoryError" in done.stderr:
            raise _out_of_memory()
        raise RuntimeError(f"The workbook reader failed ({done.returncode}): {done.stderr.decode(errors='replace')}")
    outcome, result = pickle.loads(done.stdout)
    if outcome == "read":
        return [make_sheet(name, rows) for name, rows in result]
    if outcome == "too large":
        check_size(*result)
        raise _out_of_memory()
    raise _encrypted() if outcome == "encrypted" else _damaged()


def _check_archive(content: bytes) -> int:
    """Refuse what the archive's directory and sheet headers already rule out; return the unpacked size."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            if any(part.flag_bits & 1 for part in parts):
                raise _encrypted()
            unpacked = sum(part.file_size for part in parts)
            if unpacked > MAX_UNPACKED_BYTES:
                raise Refusal(
                    "The workbook unpacks to more than the limit of %(limit)s MB.", limit=MAX_UNPACKED_BYTES // 1024**2
                )
            if not _MAIN_PARTS & {part.filename.replace("\\", "/").lower() for part in parts}:
                raise Refusal(
                    "This is a %(kind)s file, not a table. Use an Excel workbook or a CSV file.",
                    kind="Word" if "word/document.xml" in archive.namelist() else "ZIP",
                )
            for part in parts:
                if part.filename.startswith("xl/worksheets/"):
                    with archive.open(part) as sheet:
                        _check_claimed_range(sheet.read(4096))
    except Refusal:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError):
        raise _damaged() from None
    return unpacked


def _check_claimed_range(head: bytes) -> None:
    if claim := _CLAIMED_END.search(head):
        width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(claim[1])))
        # Only the area counts: formatting a few whole columns claims every row, and does no harm.
        check_size(1, width * int(claim[2]))


def _out_of_memory() -> Refusal:
    return Refusal(
        "The workbook's used range is too large to read. Delete any stray cells far from the table, "
        "or save the table as CSV."
    )


def _encrypted() -> Refusal:
    return Refusal("The workbook is encrypted. Open it, remove the password and save it again.")


def _damaged() -> Refusal:
    return Refusal("The workbook is damaged or cut short. Download or save it again.")
