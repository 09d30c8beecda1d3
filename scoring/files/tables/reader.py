"""Telling a file's type and encoding from its bytes."""

import codecs
import re

from scoring.methods.limits import MAX_UPLOAD_BYTES
from scoring.methods.wording import Refusal

from .cells import Sheet
from .delimited import read_delimited
from .markup import read_markup
from .workbooks import OLE_SIGNATURE, ZIP_SIGNATURE, read_workbook

_OTHER_TYPES = {
    b"%PDF": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"GIF8": "GIF",
    b"II*\x00": "TIFF",
    b"MM\x00*": "TIFF",
    b"Rar!": "RAR",
    b"7z\xbc\xaf": "7z",
    b"\x1f\x8b": "gzip",
    b"{\\rtf": "RTF",
}
# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")
_MARKUP = re.compile(r"\s*<(?:[?!]|(?:html|head|body|meta|style|table|div|workbook)\b)", re.IGNORECASE)


def read_tables(content: bytes) -> list[Sheet]:
    """The sheets that hold anything, hidden ones included; always at least one."""
    if len(content) > MAX_UPLOAD_BYTES:
        raise Refusal("The file is larger than the limit of %(limit)s MB.", limit=MAX_UPLOAD_BYTES // 1024**2)
    for signature, kind in _OTHER_TYPES.items():
        if content.startswith(signature):
            raise Refusal("This is a %(kind)s file, not a table. Use an Excel workbook or a CSV file.", kind=kind)
    if content.startswith((ZIP_SIGNATURE, OLE_SIGNATURE)):
        sheets = read_workbook(content)
    else:
        text = _decode(content)
        sheets = read_markup(text) if _MARKUP.match(text) else [read_delimited(text)]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise Refusal("The file is empty: it holds no table.")
    return sheets


def _decode(content: bytes) -> str:
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not _CONTROLS.search(text, 0, 65536):
            # Old Windows programs end a text file with Ctrl-Z.
            return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    raise Refusal(
        "The file is not a workbook, nor text in the UTF-8, UTF-16 or GB18030 encoding. It may be cut short or "
        "encrypted. Save it again as .xlsx or as CSV UTF-8."
    )


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return (encoding,)
    # Without a mark, UTF-16 shows by the zero half of each digit and separator.
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(content), 4096) // 20:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "gb18030")
