"""Build hook: compiles the Chinese catalogue, and puts `templates/` and `static/` in the wheel.

Run as a script, it compiles the catalogue only.
"""

import os
from pathlib import Path
from typing import Any

import polib
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
CATALOGUES = ROOT / "scoring" / "locale" / "zh_Hans" / "LC_MESSAGES"


def compile_catalogues() -> None:
    """Join the catalogues, one per area of the product, into the single file that Django reads."""
    joined = polib.POFile()
    joined.metadata = {"Content-Type": "text/plain; charset=UTF-8", "Plural-Forms": "nplurals=1; plural=0;"}
    entries = {
        (entry.msgctxt, entry.msgid): entry
        for path in sorted(CATALOGUES.glob("*.po"))
        for entry in polib.pofile(str(path)).translated_entries()
    }
    joined.extend(entries.values())
    # A running site or a parallel test must never read half a file.
    partial = CATALOGUES / f"{os.getpid()}.mo"
    joined.save_as_mofile(str(partial))
    partial.replace(CATALOGUES / "django.mo")


class CustomBuildHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_catalogues()
        if self.target_name == "wheel" and version != "editable":
            for folder in ("templates", "static", "docs/guides"):
                if (ROOT / folder).is_dir():
                    build_data["force_include"][str(ROOT / folder)] = f"creditweb/bundled/{folder}"


if __name__ == "__main__":
    compile_catalogues()
