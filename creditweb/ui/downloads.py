import mimetypes
import re

from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from scoring.models.accounts import User
from scoring.services import audit

mimetypes.add_type("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ".xlsx")
_UNSAFE_IN_NAMES = re.compile(r'[\x00-\x1f\x7f\\/:*?"<>|\u202a-\u202e\u2066-\u2069]+')


def download(
    request: HttpRequest,
    content: bytes,
    filename: str,
    *,
    about: Model | None = None,
    visitor: User | str | None = None,
) -> HttpResponse:
    """Send a file, and note in the audit log who took it: the signed-in user, or else the `visitor`."""
    stem, dot, suffix = _UNSAFE_IN_NAMES.sub("_", filename).rpartition(".")
    filename = f"{stem.strip('. ')[:120]}{dot}{suffix[:120]}"
    audit.record(
        request.user if isinstance(request.user, User) else visitor, audit.EXPORTED, about, after={"file": filename}
    )
    return HttpResponse(
        content,
        content_type=mimetypes.guess_type(filename)[0] or "application/octet-stream",
        headers={"Content-Disposition": content_disposition_header(True, filename), "Cache-Control": "no-store"},
    )
