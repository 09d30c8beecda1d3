"""The one automatic reminder that an expert gets shortly before a task is due."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from scoring.methods.wording import Message, Refusal
from scoring.models.panels import Assignment
from scoring.services import jobs

from . import answering, links

KIND = "remind-experts"
NOTICE = timedelta(days=2)


@jobs.handler(KIND, daily=True)
def remind(run: jobs.Run) -> None:
    """Without the site's address no link can be written, so nothing is sent. A failed email is tried again next day."""
    if not settings.SITE_URL:
        return
    today = timezone.localdate()
    failures: list[Message] = []
    for assignment in answering.open_assignments().filter(due_on__range=(today, today + NOTICE)).order_by("pk"):
        if _needs_reminder(assignment):
            run.renew()
            try:
                links.email(actor=None, assignment=assignment, site_url=settings.SITE_URL, reminder=True)
            except Refusal as refusal:
                failures += refusal.messages
    if failures:
        raise Refusal.listing(failures)


def _needs_reminder(assignment: Assignment) -> bool:
    if assignment.emailed_at and timezone.localdate(assignment.emailed_at) >= assignment.due_on - NOTICE:
        return False
    if not links.address_of(assignment) or links.state_of(assignment) != "live":
        return False
    progress = answering.progress(assignment)
    return progress.asked > 0 and not progress.submitted
