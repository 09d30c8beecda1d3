from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from creditweb.access import STAFF, Request, allow
from scoring.models.enterprises import Enterprise


@allow(*STAFF)
def overview(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_object_or_404(Enterprise.objects.visible_to(request.user), pk=enterprise_id)
    return render(request, "statements/overview.html", {"enterprise": enterprise})
