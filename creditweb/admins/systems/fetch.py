"""Finding the version and the node that a request is about."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from creditweb.access import Request, View, allow
from scoring.files.cases import Document
from scoring.methods.wording import Refusal
from scoring.models.accounts import Role
from scoring.models.indexes import IndexVersion
from scoring.services.systems import editing, editing_tree


def version_or_404(request: Request, version_id: int) -> IndexVersion:
    return get_object_or_404(IndexVersion.objects.visible_to(request.user), pk=version_id)


def on_draft(view: Callable[..., HttpResponse]) -> View:
    """For admins only. The view is given the draft; a version published since the link was shown has its page."""

    @allow(Role.ADMIN)
    @wraps(view)
    def fetched(request: Request, version_id: int, **options: Any) -> HttpResponse:
        version = version_or_404(request, version_id)
        if version.is_draft:
            return view(request, version, **options)
        refusal = _("%(version)s is published and cannot change. Make a new draft from it.")
        messages.error(request, refusal % {"version": version})
        return redirect("systems:detail", version.pk)

    return fetched


def path_or_404(request: Request, version: IndexVersion) -> list[Document]:
    try:
        return editing_tree.path_to(version.definition, request.GET.get("node") or request.POST.get("node", ""))
    except Refusal:
        raise Http404 from None


def revision_of(request: Request) -> int:
    """The revision that the posted page showed. A page that names none counts as stale."""
    try:
        return int(request.POST.get("revision", ""))
    except ValueError:
        return -1


def save(request: Request, version: IndexVersion, change: editing.Change) -> IndexVersion:
    return editing.apply(actor=request.user, version=version, revision=revision_of(request), change=change)


def page_context(request: Request, version: IndexVersion) -> dict[str, Any]:
    """A form that is shown again keeps the revision that it was filled in for."""
    return {"version": version, "revision": revision_of(request) if request.method == "POST" else version.revision}


def node_url(route: str, version: IndexVersion, code: str, **query: str) -> str:
    return f"{reverse(route, args=[version.pk])}?{urlencode({'node': code, **query})}"
