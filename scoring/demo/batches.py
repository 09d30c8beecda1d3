"""A batch over the sub-branch, left as drafts for the officer to review and submit."""

from django.utils import timezone

from scoring.models.jobs import Job
from scoring.services import batches, jobs

from .people import Cast


def load(cast: Cast) -> None:
    filters = {"branch": cast.sub_branch.pk}
    batches.start(actor=cast.officer, version=cast.versions["wu"], as_of=timezone.localdate(), filters=filters)
    for job_id in Job.objects.filter(kind="batch.rate").values_list("pk", flat=True):
        jobs.run(job_id)
