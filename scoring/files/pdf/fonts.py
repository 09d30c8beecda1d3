"""Finding fonts, and the characters that none of them has."""

import importlib.util
from collections.abc import Sequence
from functools import lru_cache
from typing import Final

import typst

# Simplified Chinese faces by preference. Typst falls back to any other font that has a character.
FAMILIES = ("Noto Sans CJK SC", "Source Han Sans SC", "Noto Sans SC", "Microsoft YaHei", "PingFang SC", "SimHei")
# Under this standard a missing glyph is an error. Otherwise it is a silent box.
STANDARD: Final = "a-2b"
# The package that the `fonts` extra installs.
EXTRA = "manimgx_fonts_cjk"
_PROBE = b"#set document(date: datetime.today())\n#for letter in sys.inputs.letters.codepoints() [#box(letter) ]"


@lru_cache(maxsize=4)
def load_fonts(folders: tuple[str, ...]) -> typst.Fonts:
    """The machine's fonts and those in `folders`; failing a Chinese one among them, also the `fonts` extra's."""
    fonts = typst.Fonts(font_paths=list(folders))
    extra = importlib.util.find_spec(EXTRA)
    # The extra has one weight only, so a full family is better where there is one.
    if extra and not set(FAMILIES) & set(fonts.families()):
        return typst.Fonts(font_paths=[*folders, *(extra.submodule_search_locations or ())])
    return fonts


def unprintable(letters: Sequence[str], fonts: typst.Fonts) -> list[str]:
    """Those that cannot go into the PDF, found by halving."""
    try:
        typst.compile(_PROBE, font_paths=fonts, sys_inputs={"letters": "".join(letters)}, pdf_standards=STANDARD)
    except typst.TypstError:
        if len(letters) <= 1:
            return list(letters)
        middle = len(letters) // 2
        return unprintable(letters[:middle], fonts) + unprintable(letters[middle:], fonts)
    return []
