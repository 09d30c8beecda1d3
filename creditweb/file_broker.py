"""Kombu's file broker, made safe against a half-written message, which would otherwise kill the worker."""

import time
import uuid
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps, loads


class Channel(filesystem.Channel):
    # Its two base classes give the message different names.
    def _put(self, queue: str, message: Any, **options: Any) -> None:  # type: ignore[override]
        partial = Path(self.data_folder_out, f"{time.time_ns()}_{uuid.uuid4()}.{queue}.partial")
        partial.write_text(dumps(message), encoding="utf-8")
        partial.replace(partial.with_suffix(".msg"))

    def _get(self, queue: str, timeout: Any = None) -> Any:
        for message in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            # Another worker took it, or a power cut damaged it. A lost message is sent again by `jobs.sweep`.
            with suppress(OSError, ValueError):
                content = message.read_bytes()
                message.unlink()
                return loads(content)
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
