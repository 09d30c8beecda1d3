"""From a line's label to its statement item."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from scoring.files.tables import Cell
from scoring.methods.financials.statement_items import ITEMS
from scoring.methods.wording import Refusal

from .vocabulary import GATHERED, SHARES, SYNONYMS

IGNORE = "ignore"
MAX_LABEL_LENGTH = 200

_SIMPLIFIED = str.maketrans(
    "帐賬資產負債貨幣應據預項動計總額長權無譽發遞職稅費實積潤營業銷財務淨現經籌東數舊價報單萬億餘減圓",
    "账账资产负债货币应据预项动计总额长权无誉发递职税费实积润营业销财务净现经筹东数旧价报单万亿余减元",
)
_BRACKETS = re.compile(r"[(\[【][^()\[\]【】]*[)\]】]")
# A note in brackets that makes the line another figure: 净利润(扣非) is not 净利润.
_QUALIFIER = re.compile(
    r"不含少数|不包[含括]少数|扣非|扣除非经常|归母|归属|同比|环比|增长|占比|^\W+percent|yoy|ttm|单季"
)
_PREFIX = re.compile(
    r"^(?:[\W_]+|[一二三四五六七八九十]+\s*[、.,\s]|\d+(?:\.\d+)*\s*[、.)\s]|[ivx]+\.|[加减]\s*[:\s]"
    r"|\d{3,}(?=[一-鿿]{2})|(?:资产|负债)-|其\s*中|(?:less|add|plus|of which|including)\b)+"
)
_TRAILING_UNIT = re.compile(r"\s[千万百亿]*元$")
_TRANSLATED = re.compile("([一-鿿]+)[a-z]{4,}")
_DERIVED = re.compile("(?:percent|yoy|qoq|ttm|growth|margin|ratio|rate|turnover|days|pershare)$")
_FOLDS = [
    (re.compile("股东权益"), "所有者权益"),
    (re.compile("总计|总额|小计"), "合计"),
    (re.compile("[的和及与或]|所(?=收|支)|and|shareholders|stockholders|owners"), ""),
    (re.compile("cash(?:flows?)?(?:generated|provided|used)?(?:from|by|in)+(?=operating|investing|financing)"), "cash"),
]


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_SIMPLIFIED).lower().strip()


@lru_cache(maxsize=4096)
def normalise_label(label: str) -> str:
    """The label without numbering, notes in brackets, spaces and punctuation. Corrections are kept under this."""
    text = _TRAILING_UNIT.sub("", plain(label[:MAX_LABEL_LENGTH]))
    text = text.replace("%", " percent").replace("_x000d_", "")  # the latter is a line break, as workbooks escape it
    for _nesting in range(2):
        text = _BRACKETS.sub(lambda note: note[0][1:-1] if _QUALIFIER.search(note[0]) else "", text)
    return re.sub(r"[\W_]", "", _PREFIX.sub("", text.partition("(")[0]))


def untranslated(key: str) -> str:
    """A bilingual label's Chinese."""
    found = _TRANSLATED.fullmatch(key)
    return found[1] if found and not _DERIVED.search(key) else key


def share_of(key: str) -> str | None:
    """Which owners' share of equity or profit a line is, if any."""
    return _SHARES.get(_fold(key))


def is_breakdown(label: str) -> bool:
    return bool(re.match(r"\W*(?:其\s*中|of which|including)", plain(label)))


@lru_cache(maxsize=4096)
def _fold(key: str) -> str:
    key = untranslated(key)
    for pattern, replacement in _FOLDS:
        key = pattern.sub(replacement, key)
    return key


_KNOWN = {
    _fold(normalise_label(label)): (item, rank)
    for item, labels in (SYNONYMS | GATHERED).items()
    for rank, label in reversed(list(enumerate([*labels.split("|"), item])))
    # These keys read as the label of another item.
    if label not in ("trade_receivables", "trade_payables")
}
_SHARES = {_fold(normalise_label(label)): share for share, labels in SHARES.items() for label in labels.split("|")}


class Matcher:
    def __init__(self, corrections: Mapping[str, str]) -> None:
        for item in corrections.values():
            if item != IGNORE and item not in ITEMS:
                raise Refusal("There is no statement item “%(name)s”.", name=item)
        self.corrections = {normalise_label(label): item for label, item in corrections.items()}

    def item(self, cell: Cell) -> str | None:
        if not isinstance(cell, str) or not (key := normalise_label(cell)):
            return None
        if key in self.corrections:
            return None if self.corrections[key] == IGNORE else self.corrections[key]
        known = _KNOWN.get(_fold(key)) or _KNOWN.get(_fold(key.removesuffix("净额")))
        return known[0] if known else None

    def rank(self, label: str) -> tuple[bool, bool, int]:
        """Least for the best of an item's lines. A starred line is a summary that repeats a later one."""
        key = normalise_label(label)
        return key not in self.corrections, plain(label).startswith("*"), _KNOWN.get(_fold(key), ("", 0))[1]
