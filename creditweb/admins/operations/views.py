from django.db import connection
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from scoring.methods.wording import Message
from scoring.models.accounts import Role
from scoring.models.jobs import Job
from scoring.services import workers
from scoring.services.operations import backups, verification


@allow(Role.ADMIN)
def overview(request: Request) -> HttpResponse:
    replay_job = Job.objects.filter(kind="verify").order_by("pk").last()
    listed = replay_job.result["listed"] if replay_job and replay_job.result else []
    context = {
        "database": connection.display_name,
        "worker_alive": workers.any_alive(),
        "unfinished": Job.objects.unfinished().count(),
        "backup_job": Job.objects.filter(kind="backup").order_by("pk").last(),
        "folder": backups.folder(),
        "backups": [(path.name, path.stat().st_size) for path in sorted(backups.folder().glob("*.zip"), reverse=True)],
        "replay_job": replay_job,
        "mismatches": [(rating_id, Message.from_data(fault)) for rating_id, fault in listed],
    }
    return render(request, "operations/overview.html", context)


@allow(Role.ADMIN)
@require_POST
def back_up(request: Request) -> HttpResponse:
    backups.request_backup(actor=request.user)
    return redirect("operations:overview")


@allow(Role.ADMIN)
@require_POST
def verify(request: Request) -> HttpResponse:
    verification.request_verification(actor=request.user)
    return redirect("operations:overview")
