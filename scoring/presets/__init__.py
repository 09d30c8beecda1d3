"""Five published index systems as case files without answers, each with an example. See `docs/presets.md`."""

from importlib.resources import files

from scoring.files.cases import Document, load_document
from scoring.methods.wording import Refusal

PRESET_KEYS = ("wu", "luo", "mou", "liu", "zhu")


def load_preset(key: str) -> Document:
    """A fresh copy of the index system, which the caller may change."""
    return load_document((files(__name__) / _file_name(key)).read_bytes())


def load_example(key: str) -> Document:
    """A fresh copy of the preset's example: `enterprise`, `note`, and `answers` by leaf code."""
    return load_document((files(__name__) / "examples" / _file_name(key)).read_bytes())


def _file_name(key: str) -> str:
    if key not in PRESET_KEYS:
        raise Refusal("There is no preset named %(key)s.", key=key)
    return f"{key}.json"
