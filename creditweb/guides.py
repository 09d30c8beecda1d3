"""The user guides in `docs/guides`, as pages."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from django.utils.translation import get_language
from markdown_it import MarkdownIt

from .access import STAFF

GUIDES = {"expert": "expert", "officer": "officer", "approver": "officer", "admin": "admin"}


@login_not_required
def guide(request: HttpRequest, audience: str) -> HttpResponse:
    """The expert's guide is open to all, since most experts have no account."""
    if audience not in GUIDES:
        raise Http404
    if audience != "expert" and not request.user.is_authenticated:
        return redirect_to_login(request.path)
    if audience != "expert" and getattr(request.user, "role", None) not in STAFF:
        raise PermissionDenied
    language = "zh" if get_language() == "zh-hans" else "en"
    path = settings.BASE_DIR / "docs" / "guides" / f"{GUIDES[audience]}.{language}.md"
    title, _break, body = path.read_text(encoding="utf-8").partition("\n")
    markdown = MarkdownIt("commonmark", {"html": False})
    intro, *parts = body.split("\n## ")
    sections = [
        (heading, mark_safe(markdown.render(text)))
        for heading, _break, text in (part.partition("\n") for part in parts)
    ]
    return render(request, "guide.html", {"title": title.lstrip("# "), "intro": intro, "sections": sections})
