"""The unit that amounts are written in, and how finely they were rounded."""

import re
from collections.abc import Sequence
from decimal import Decimal

from scoring.files.tables import Cell, parse_number
from scoring.methods.financials.statement_checks import CENT
from scoring.methods.wording import Message, Refusal

from .labels import plain

# By the number of yuan in each.
UNITS = {
    1: Message("Yuan"),
    1_000: Message("Thousand yuan"),
    10_000: Message("Ten thousand yuan"),
    1_000_000: Message("Million yuan"),
    100_000_000: Message("Hundred million yuan"),
}
MAX_AMOUNT = 10**16

_SCALES = {"": 1, "千": 10**3, "万": 10**4, "十万": 10**5, "百万": 10**6, "千万": 10**7, "亿": 10**8, "十亿": 10**9}
_SCALE = "十万|百万|千万|十亿|千|万|亿"
_CHINESE = re.compile(
    rf"(?:(?<!编制|填报|报送|填制)单位[为是均以:\s]*|金额均?以|人民币|rmb|\(|^|(?<![\d\s])\s(?=\S*元$))[\s:]*(?:人民币|rmb)?\s*"
    rf"(?:({_SCALE})(?:元|(?!\w))|元)(?=\W|$|币种|人民币|列?至角分|列示|为单位)"
)
_LETTER_SPACED = re.compile(r"(?<=单)\s+(?=位)|(?<=[千万百亿])\s+(?=[万元])")
_ENGLISH = [
    (10**8, re.compile(r"\b(?:hundred|100)[ -]millions?\b|^yi(?: ?yuan)?$")),
    (
        10**4,
        re.compile(
            r"\bten[ -]thousands?\b|(?:rmb|cny|in|unit:) ?10,?000\b|\b10,?000 (?:yuan|rmb|cny)|\bwan ?yuan|^wan$"
        ),
    ),
    (10**9, re.compile(r"\bbillions?\b|\b(?:rmb|cny)[ '’]?bn\b")),
    (10**6, re.compile(r"\bmillions?\b|\b(?:rmb|cny)[ '’]?(?:m|mn|mm)\b")),
    (10**3, re.compile(r"\bthousands?\b|(?<!\d)['’‘]000|\b000s\b|\b(?:rmb|cny) ?(?:000|1,?000|k)\b|\(000\)")),
    (1, re.compile(r"\byuan\b|(?:\bin|units?\s*:?|\()\s*(?:rmb|cny|renminbi)\b|^(?:rmb|cny)$")),
]
_FOREIGN = re.compile(
    r"(?:单位|币种|\(|^)[:\s]*[千万百亿]*(?:[美港欧日澳加]元|港币|英镑|新?台币)|\b(?:usd|hkd|eur|gbp|jpy|dollars|euros)\b|[$€£]"
)
_SUFFIXED = re.compile(r"(.*\d)\s*(万亿|百万|千万|万|亿|千(?=元)|(?=元))元?")
_NOTHING = {"n/a", "na", "nan", "null", "none", "nil", "false", "/", "\\", "不适用", "无"}


def check_currency(text: str) -> None:
    if foreign := _FOREIGN.search(plain(text)):
        raise Refusal(
            "The amounts are in a foreign currency (%(found)s). Convert them to yuan first.",
            found=foreign[0].strip("("),
        )


def find_unit(text: str) -> int | None:
    """The unit that a title, heading or label states."""
    check_currency(text)
    text = _LETTER_SPACED.sub("", plain(text))
    if found := _CHINESE.search(text):
        return _SCALES[found[1] or ""]
    return next((scale for scale, pattern in _ENGLISH if pattern.search(text)), None)


def bare_unit(cell: Cell) -> int | None:
    """The unit in a cell that holds nothing else, as in a column of units."""
    found = isinstance(cell, str) and re.fullmatch(f"(?:人民币)?({_SCALE})?元", cell)
    return _SCALES[found[1] or ""] if found else None


def parse_unit(unit: str | int) -> int:
    """A unit that the user gives, by name or as a number of yuan."""
    scale = next((each for each in UNITS if str(each) == str(unit).strip()), None) or find_unit(str(unit))
    if not scale:
        raise Refusal("“%(unit)s” is not a unit. Use 元, 千元, 万元, 百万元 or 亿元.", unit=unit)
    return scale


def parse_amount(cell: Cell) -> tuple[Decimal, int | None] | None:
    """The figure and, for one such as 1.2亿, its own unit. None for a blank; ValueError for anything else."""
    unit = None
    if isinstance(cell, str):
        if plain(cell) in _NOTHING:
            return None
        if "%" in plain(cell):
            raise ValueError(cell)
        if found := _SUFFIXED.fullmatch(cell.strip()):
            cell, unit = found[1], _SCALES.get(found[2], 10**12)
    number = parse_number(cell)
    if number is None:
        return None
    if abs(number) >= MAX_AMOUNT:
        raise ValueError(cell)
    # A spreadsheet holds 15 digits; what follows is the noise of its sums.
    return Decimal(f"{round(number, 10):.15g}"), unit


def rounding_step(figures: Sequence[tuple[Decimal, int]]) -> Decimal:
    """In yuan, what a column of (figure, unit) was rounded to."""
    shapes = [(figure.normalize().as_tuple(), figure.adjusted(), unit) for figure, unit in figures if figure]
    if not shapes:
        return CENT
    step = max(
        unit * Decimal(10) ** min(0, *(int(shape.exponent) for shape, _size, each in shapes if each == unit))
        for unit in {unit for *_rest, unit in shapes}
    )
    # Some sites keep six significant digits, so that the largest amounts are the coarsest.
    digits = max(len(shape.digits) for shape, *_rest in shapes)
    sizes = [size for shape, size, _unit in shapes if len(shape.digits) == digits]
    if digits >= 6 and len(sizes) >= 5 and len(set(sizes)) > 1:
        step = max(step, *(unit * Decimal(10) ** (size - digits + 1) for _shape, size, unit in shapes))
    return max(step, CENT)
