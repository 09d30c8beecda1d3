from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from scoring.services import workers


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        checks = {"database": True, "worker": workers.any_alive()}
    except DatabaseError:
        checks = {"database": False, "worker": False}
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
