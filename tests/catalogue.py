"""Finds every translatable string in the source. `python -m tests.catalogue [PATH...]` prints the untranslated."""

import ast
import re
import sys
from pathlib import Path

import polib
from django.utils.translation.template import templatize

from hatch_build import CATALOGUES, ROOT

PLAIN = {"_", "gettext", "gettext_lazy", "gettext_noop", "ngettext", "ngettext_lazy", "Message", "Refusal"}
WITH_CONTEXT = {"pgettext", "pgettext_lazy", "npgettext", "npgettext_lazy"}
LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
TEMPLATE_CALL = re.compile(rf"\b(n?p?gettext|_)\(({LITERAL}(?:, {LITERAL})*)")


def _key(function, arguments):
    if function in WITH_CONTEXT and len(arguments) > 1:
        return arguments[0], arguments[1]
    return (None, arguments[0]) if function in PLAIN and arguments and arguments[0] else None


def _python_calls(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            yield name, [argument.value for argument in node.args[:2] if isinstance(argument, ast.Constant)]


def _template_calls(path):
    for name, arguments in TEMPLATE_CALL.findall(templatize(path.read_text(encoding="utf-8"))):
        yield name, ast.literal_eval(f"[{arguments}]")


def source_strings():
    """The files that use each (context, string)."""
    found = {}
    sources = [(path, _python_calls) for package in ("creditweb", "scoring") for path in (ROOT / package).rglob("*.py")]
    sources += [(path, _template_calls) for path in (ROOT / "templates").rglob("*") if path.is_file()]
    for path, calls in sources:
        for name, arguments in calls(path):
            if key := _key(name, arguments):
                found.setdefault(key, []).append(path.relative_to(ROOT).as_posix())
    return found


def catalogue_entries():
    """Each catalogue entry with its file's name."""
    return [(path.name, entry) for path in sorted(CATALOGUES.glob("*.po")) for entry in polib.pofile(str(path))]


def untranslated():
    done = {(entry.msgctxt, entry.msgid) for _name, entry in catalogue_entries() if entry.translated()}
    return {key: paths for key, paths in source_strings().items() if key not in done}


if __name__ == "__main__":
    wanted = tuple(Path(argument).as_posix() for argument in sys.argv[1:]) or ("",)
    for (context, string), paths in untranslated().items():
        if any(path.startswith(wanted) for path in paths):
            print(polib.POEntry(msgctxt=context, msgid=string).__unicode__(wrapwidth=0))
