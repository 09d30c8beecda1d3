from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from creditweb.access import STAFF, Request, allow
from creditweb.ui.forms import refusal_as_message
from scoring.models.accounts import Role
from scoring.models.indexes import IndexVersion
from scoring.services import publishing, versions


@allow(Role.ADMIN)
def system_list(request: Request) -> HttpResponse:
    return render(request, "systems/list.html", {"versions": IndexVersion.objects.defer("definition")})


@allow(*STAFF)
def detail(request: Request, version_id: int) -> HttpResponse:
    version = get_object_or_404(IndexVersion.objects.visible_to(request.user), pk=version_id)
    return render(request, "systems/detail.html", {"version": version, "system": versions.load(version).system})


@allow(Role.ADMIN)
def publish(request: Request, version_id: int) -> HttpResponse:
    version = get_object_or_404(IndexVersion, pk=version_id)
    if request.method == "POST":
        with refusal_as_message(request):
            publishing.publish(actor=request.user, version=version)
    return redirect("systems:detail", version.pk)
