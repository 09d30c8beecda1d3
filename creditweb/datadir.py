"""The data folder, which holds what the embedded set-up stores."""

import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def prepare(folder: Path) -> None:
    # The commands that only read files must also work where nothing can be written.
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name in ("queue", "uploads"):
            (folder / name).mkdir(mode=0o700, exist_ok=True)


def kept_secret(path: Path, length: int = 50) -> str:
    """The secret in this file, generated on first use and readable by the owner alone."""
    with suppress(OSError):
        if not path.exists():
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch, suppress(FileExistsError):
                draft = Path(scratch) / path.name
                draft.touch(mode=0o600)
                draft.write_text(secrets.token_urlsafe(length), encoding="ascii")
                # A link appears whole and never replaces, so processes starting together agree on one secret.
                path.hardlink_to(draft)
        return path.read_text(encoding="ascii").strip()
    return ""
