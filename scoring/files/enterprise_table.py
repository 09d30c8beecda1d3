"""Reading a table of enterprises by its headings, in either language. `docs/enterprises.md` gives the format."""

import datetime
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from scoring.methods.limits import MAX_YUAN
from scoring.methods.wording import Refusal

from .tables import Cell, Sheet, is_blank, parse_number, read_tables

HEADINGS = {
    "name": _("Name"),
    "name_en": _("Name in English"),
    "credit_code": _("Unified social credit code"),
    "foreign": _("Foreign firm"),
    "industry": _("Industry"),
    "region": _("Region"),
    "branch": _("Branch"),
    "owner": _("Responsible officer"),
    "staff": _("Staff"),
    "revenue": _("Annual revenue (yuan)"),
    "total_assets": _("Total assets (yuan)"),
}
_SPELLINGS = {
    "name": "name|enterprise|enterprise name|company|company name|名称|企业名称|客户名称|公司名称|单位名称",
    "name_en": "name in English|English name|name_en|英文名称|英文名",
    "credit_code": "unified social credit code|credit code|USCC|统一社会信用代码|社会信用代码|信用代码",
    "foreign": "foreign firm|foreign|境外企业|是否境外企业|是否境外",
    "industry": "industry|行业|所属行业",
    "region": "region|地区|所在地区|所属地区",
    "branch": "branch|branch code|机构|所属机构|机构代码|机构号",
    "owner": "responsible officer|officer|owner|管户客户经理|客户经理",
    "staff": "staff|employees|从业人员|从业人数|员工人数|职工人数",
    "revenue": "annual revenue|revenue|年营业收入|营业收入",
    "total_assets": "total assets|资产总额|总资产|资产总计",
    # An export's last columns are worked out, so an import passes over them.
    "derived": "size class|grade|fictional|企业规模|等级|级别|虚构|序号",
}
_YUAN_IN = {"yuan": 1, "cny": 1, "rmb": 1, "元": 1, "千元": 10**3, "万元": 10**4, "百万元": 10**6, "亿元": 10**8}
_MONEY_FIELDS = ("revenue", "total_assets")
_ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "1", "是", "√"], True),
    **dict.fromkeys(["no", "n", "false", "0", "否"], False),
}
_HEADING = re.compile(r"(?P<words>[^(]*)(?:\((?P<unit>.*)\))?.*", re.DOTALL)
_CONTROLS = re.compile("[\x00-\x1f\x7f\ufffd]")
_ROWS_ABOVE_HEADINGS = 20


def fold(words: object) -> str:
    """Words without what does not tell them apart: width, case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(words)).casefold())


_FIELDS = {fold(spelling): field for field, spellings in _SPELLINGS.items() for spelling in spellings.split("|")}


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    # Yuan in one unit of a money column.
    scale: int = 1


@dataclass(frozen=True)
class EnterpriseTable:
    headings: list[Cell]
    columns: dict[str, Column]
    ignored: list[str]
    # With their numbers as in Excel.
    rows: list[tuple[int, list[Cell]]]

    def strays(self, cells: list[Cell]) -> Iterator[Cell]:
        """Values to the right of the last heading, where an unquoted comma pushes them."""
        for heading, cell in zip(reversed(self.headings), reversed(cells), strict=True):
            if heading is not None:
                return
            if not is_blank(cell):
                yield cell


def branch_cell(code: str, name: object) -> str:
    """The name says which branch it is; the code makes it unique, and keeps Excel from dropping a leading zero."""
    return f"{code} {name}"


def read_enterprise_table(content: bytes) -> EnterpriseTable:
    found = [table for sheet in read_tables(content) if (table := _table_in(sheet))]
    if not found:
        raise Refusal(
            "This is not a table of enterprises: no row has headings such as Name and Unified social credit code. "
            "Start from the template."
        )
    filled = [table for table in found if table.rows]
    if not filled:
        raise Refusal("The table has its headings but no enterprises. Fill in one row for each.")
    if len(filled) > 1:
        raise Refusal("More than one sheet holds enterprises. Put them on one sheet, or import each as its own file.")
    return filled[0]


def _table_in(sheet: Sheet) -> EnterpriseTable | None:
    for top, headings in enumerate(sheet.rows[:_ROWS_ABOVE_HEADINGS]):
        fields = {_meaning(cell)[0] for cell in headings} & set(HEADINGS)
        if len(fields) > 1 and fields & {"name", "credit_code"}:
            rows = [
                (number, cells)
                for number, cells in enumerate(sheet.rows[top + 1 :], top + 2)
                if cells != headings and not all(map(is_blank, cells))
            ]
            ignored = [as_text(cell)[:100] for cell in headings if cell is not None and not _meaning(cell)[0]]
            return EnterpriseTable(headings, _columns(headings), ignored, rows)
    return None


def _meaning(heading: Cell) -> tuple[str, str]:
    """The field that a heading names, or "", and the unit in its brackets."""
    parts = _HEADING.fullmatch(unicodedata.normalize("NFKC", as_text(heading)))
    assert parts
    return _FIELDS.get(fold(heading)) or _FIELDS.get(fold(parts["words"]), ""), fold(parts["unit"] or "")


def _columns(headings: list[Cell]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for place, cell in enumerate(headings):
        (field, unit), heading = _meaning(cell), as_text(cell)[:100]
        if field not in HEADINGS:
            continue
        if field in columns:
            raise Refusal(
                "The columns “%(first)s” and “%(second)s” mean the same. Delete one.",
                first=columns[field].heading,
                second=heading,
            )
        if field in _MONEY_FIELDS and unit not in _YUAN_IN:
            raise Refusal(
                "The heading “%(heading)s” must give its unit in brackets: (yuan), (元) or (万元).", heading=heading
            )
        columns[field] = Column(place, heading, _YUAN_IN[unit] if field in _MONEY_FIELDS else 1)
    return columns


def as_text(cell: Cell) -> str:
    """The cell on one line, as the user saw it."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).replace("\x00", "").split())


def read_words(cell: Cell, longest: int) -> str:
    if isinstance(cell, datetime.date):
        raise Refusal("Excel turned this into a date. Format the column as text, then enter it again.")
    if len(words := as_text(cell)) > longest:
        raise Refusal("This is longer than the limit of %(limit)s characters.", limit=longest)
    if _CONTROLS.search(words):
        raise Refusal("This holds a character that cannot be shown. Type the cell again.")
    return words


def read_answer(cell: Cell) -> bool:
    try:
        return _ANSWERS[unicodedata.normalize("NFKC", as_text(cell)).lower()]
    except KeyError:
        raise Refusal("Write Yes or No.") from None


def read_count(cell: Cell, most: int) -> int:
    count = _read_number(cell)
    if count != int(count) or count > most:
        raise Refusal("Write a whole number up to %(limit)s.", limit=f"{most:,}")
    return int(count)


def read_yuan(cell: Cell, scale: int) -> Decimal:
    yuan = _read_number(cell) * scale
    if yuan >= MAX_YUAN:
        raise Refusal("This amount is too large. Check the column's unit.")
    return round(yuan, 2)


def _read_number(cell: Cell) -> Decimal:
    try:
        number = None if isinstance(cell, str) and cell.rstrip().endswith(("%", "％")) else parse_number(cell)
    except ValueError:
        number = None
    if number is None:
        raise Refusal("Write a number alone, without a unit or other words.")
    if number < 0:
        raise Refusal("This cannot be negative.")
    return Decimal(repr(abs(number)))
