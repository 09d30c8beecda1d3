"""An admin's own formula over statement items: arithmetic, `avg(item)` and `prev(item)`."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from operator import add, mul, sub

from scoring.methods.financials.measures import Facts, Measure, Working, measure
from scoring.methods.financials.ratio_rules import divide
from scoring.methods.financials.statement_items import BALANCE, ITEMS
from scoring.methods.wording import Refusal

MAX_FORMULA_LENGTH = 500
MAX_NESTING = 20

Term = Callable[[Working], float]

_SIGNS = str.maketrans("×÷−–", "*/--")
_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)?|\.[0-9]+|[^\W0-9]\w*|\S")
_NUMBER = re.compile(r"[0-9]*\.?[0-9]+")
_OPERATORS: dict[str, Callable[[float, float], float]] = {"+": add, "-": sub, "*": mul, "/": divide}


@dataclass(frozen=True)
class Formula:
    text: str
    items: tuple[str, ...]
    compute: Term


@lru_cache(maxsize=256)
def parse_formula(text: str) -> Formula:
    """Check a formula as it is entered. Full-width characters, capitals and a leading = are accepted."""
    plain = unicodedata.normalize("NFKC", text).translate(_SIGNS).lower().strip().removeprefix("=").strip()
    if len(plain) > MAX_FORMULA_LENGTH:
        raise Refusal("A formula has at most %(limit)s characters.", limit=MAX_FORMULA_LENGTH)
    if not plain:
        raise Refusal("The formula is empty.")
    parser = _Parser(plain)
    compute = parser.sum(0)
    parser.expect("")
    if not parser.items:
        raise Refusal("The formula uses no statement item.")
    return Formula(plain, tuple(dict.fromkeys(parser.items)), compute)


def compute_formula(text: str, facts: Facts) -> Measure:
    return measure(parse_formula(text).compute, facts)


def _combine(sign: str, left: Term, right: Term) -> Term:
    operator = _OPERATORS[sign]
    return lambda w: operator(left(w), right(w))


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.items: list[str] = []

    @property
    def next(self) -> str:
        return self.tokens[-1]

    def unexpected(self) -> Refusal:
        if not self.next:
            return Refusal("The formula ends too soon: an item, a number or a closing bracket is missing.")
        return Refusal(
            "The formula cannot have “%(token)s” there. Use items, numbers, + - * / and brackets.", token=self.next
        )

    def expect(self, token: str) -> None:
        if self.next != token:
            raise self.unexpected()
        self.tokens.pop()

    def sum(self, depth: int) -> Term:
        term = self.product(depth)
        while self.next in ("+", "-"):
            term = _combine(self.tokens.pop(), term, self.product(depth))
        return term

    def product(self, depth: int) -> Term:
        term = self.factor(depth)
        while self.next in ("*", "/"):
            sign = self.tokens.pop()
            if sign == "/" and _NUMBER.fullmatch(self.next) and not float(self.next):
                raise Refusal("The formula divides by zero.")
            term = _combine(sign, term, self.factor(depth))
        return term

    def factor(self, depth: int) -> Term:
        if depth > MAX_NESTING:
            raise Refusal("A formula has at most %(limit)s levels of brackets.", limit=MAX_NESTING)
        if self.next == "-":
            return _combine(self.tokens.pop(), lambda w: 0.0, self.factor(depth + 1))
        if self.next == "(":
            self.tokens.pop()
            term = self.sum(depth + 1)
            self.expect(")")
            return term
        if _NUMBER.fullmatch(self.next):
            number = float(self.tokens.pop())
            return lambda w: number
        if self.next.isidentifier() and self.next not in ITEMS and self.tokens[-2] == "(":
            return self.call()
        key = self.item()
        return lambda w: w.yearly(key)

    def call(self) -> Term:
        function = self.tokens.pop()
        if function not in ("avg", "prev"):
            raise Refusal("There is no function “%(name)s”. Use avg(item) or prev(item).", name=function)
        self.expect("(")
        key = self.item()
        if self.next not in (")", ""):
            raise Refusal("%(name)s takes one statement item.", name=function)
        self.expect(")")
        if function == "prev":
            return lambda w: w.yearly(key, w.previous(key))
        if ITEMS[key].statement != BALANCE:
            raise Refusal("avg takes a balance sheet item, and %(item)s is not one.", item=key)
        return lambda w: w.average(key)

    def item(self) -> str:
        if not self.next.isidentifier():
            raise self.unexpected()
        key = self.tokens.pop()
        if key not in ITEMS:
            if close := get_close_matches(key, ITEMS, n=1):
                raise Refusal(
                    "There is no statement item “%(name)s”. Did you mean %(close)s?", name=key, close=close[0]
                )
            raise Refusal("There is no statement item “%(name)s”.", name=key)
        self.items.append(key)
        return key
