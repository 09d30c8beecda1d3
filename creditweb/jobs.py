"""The progress of background work, as a fragment that polls itself."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django_htmx.http import HttpResponseClientRefresh

from scoring.models.accounts import Role
from scoring.models.jobs import Job

from .access import Request, allow
from .templatetags.ui import job_progress


def progress_response(request: HttpRequest, job: Job) -> HttpResponse:
    """The bar while the job runs. Once it ends, the page that shows the bar is loaded again."""
    if job.ended:
        return HttpResponseClientRefresh()
    return render(request, "jobs/progress.html", job_progress(job, request.path))


@allow(*Role)
def progress(request: Request, job_id: int) -> HttpResponse:
    return progress_response(request, get_object_or_404(Job.objects.visible_to(request.user), pk=job_id))
