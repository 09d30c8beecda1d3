"""Users' words reach the template as JSON strings, so markup in them prints as typed."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, is_dataclass
from importlib.resources import files

import typst
from django.utils.translation import gettext as _

from scoring.files.charts.svg import BAND_COLOURS
from scoring.files.outline import Outline
from scoring.methods.wording import Refusal

from .fonts import FAMILIES, STANDARD, load_fonts, unprintable

_COMMON_CHINESE = "评级"
_CHINESE = re.compile("[\u4e00-\u9fff]")
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufeff]")


@dataclass(frozen=True)
class Signature:
    role: object
    name: object


def write_pdf(
    outline: Outline,
    *,
    signed: object,
    signatures: Sequence[Signature],
    printed: object,
    language: str,
    font_folders: Sequence[str],
) -> bytes:
    """A character that no font has is printed as its code point, as in [U+20BB7]."""
    fonts = load_fonts(tuple(font_folders))
    installed = set(fonts.families())
    content = {
        **vars(outline),
        "signed": signed,
        "signatures": signatures,
        "printed": printed,
        "language": language,
        "families": [family for family in FAMILIES if family in installed] + ["Libertinus Serif"],
        "colours": BAND_COLOURS,
        "words": {"signatures": _("Signatures"), "signature": _("Signature"), "date": _("Date")},
    }
    data = json.dumps(_plain(content), ensure_ascii=False)
    try:
        return _compile(data, fonts)
    except typst.TypstError:
        if _CHINESE.search(data) and unprintable(_COMMON_CHINESE, fonts):
            # An admin may now put a font in place without a restart.
            load_fonts.cache_clear()
            raise Refusal(
                "The PDF needs a Chinese font, and this server has none. Ask an admin to install creditweb[fonts], "
                "or to set CREDITWEB_FONT_DIRS to a folder that holds one."
            ) from None
        missing = unprintable(sorted(letter for letter in set(data) if not letter.isascii()), fonts)
        if not missing:
            raise
    return _compile(data.translate({ord(letter): f"[U+{ord(letter):04X}]" for letter in missing}), fonts)


def _compile(data: str, fonts: typst.Fonts) -> bytes:
    template = (files(__package__) / "report.typ").read_bytes()
    return typst.compile(template, font_paths=fonts, sys_inputs={"report": data}, pdf_standards=STANDARD)


def _plain(part: object) -> object:
    """As JSON data, with all words turned to text."""
    if is_dataclass(part) and type(part).__str__ is object.__str__:
        part = vars(part)
    if isinstance(part, dict):
        return {key: _plain(each) for key, each in part.items()}
    if isinstance(part, list | tuple):
        return [_plain(each) for each in part]
    return (
        part
        if part is None or isinstance(part, int | float)
        else _CONTROLS.sub("", re.sub(r"[\t\r\n]+", " ", str(part)))
    )
