"""Unified social credit codes (GB 32100-2015) as people type them and spreadsheets save them."""

import re
import unicodedata

from stdnum.cn import uscc

from scoring.methods.wording import Refusal

LENGTH = 18
_SEPARATORS = re.compile(r"[\s\-‐‑‒–—―−'\u200b-\u200f\u202a-\u202e\ufeff]")
_STRANGER = re.compile("[^0-9A-HJ-NP-RTUWXY]")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E\+\d+|\d[.,]\d+E\d+|\d+\.0+")


def compact(written: str) -> str:
    return _SEPARATORS.sub("", unicodedata.normalize("NFKC", written)).upper()


def with_check_digit(body: str) -> str:
    return body + uscc.calc_check_digit(body)


def read_credit_code(written: object) -> str:
    """The code in its standard form. `uscc.validate` is not used, since it refuses codes that start with a letter."""
    if not isinstance(written, str) or _SCIENTIFIC.fullmatch(code := compact(written)):
        raise _turned_into_a_number()
    if stranger := _STRANGER.search(code):
        raise Refusal(
            "A credit code cannot hold “%(found)s”. It has digits and letters, but never I, O, S, V or Z.",
            found=stranger[0] if stranger[0].isprintable() else ascii(stranger[0]),
        )
    if len(code) != LENGTH:
        raise Refusal("A credit code has 18 characters, and this one has %(count)s.", count=len(code))
    if code != with_check_digit(code[:-1]):
        # Excel keeps 15 digits of a number, and fills the rest with zeros.
        if code.isdigit() and code.endswith("000"):
            raise _turned_into_a_number()
        raise Refusal(
            "The check digit does not match, so a character is mistyped. Compare it with the business licence."
        )
    return code


def _turned_into_a_number() -> Refusal:
    return Refusal(
        "Excel turned this credit code into a number and lost its last digits. "
        "Format the column as text, then enter the code again."
    )
