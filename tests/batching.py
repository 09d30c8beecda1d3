"""Batches taken through the real services, with their jobs done here and now."""

from django.utils import timezone

from scoring.services import batches
from tests import builders


def started(cast, version, **options):
    return batches.start(**{"actor": cast.officer, "version": version, "as_of": timezone.localdate(), **options})


def rated(cast, version, **options):
    batch = started(cast, version, **options)
    builders.run_jobs()
    return batch


def from_table(cast, version, *rows, **options):
    content = "\n".join(",".join(map(str, row)) for row in rows).encode()
    return rated(cast, version, table=("values.csv", content), reason="Annual survey", **options)


def done(service, actor, batch, **selection):
    step = service(actor=actor, batch=batch, **selection)
    builders.run_jobs()
    return step


def left_out(step):
    """Each row's reasons, by its line in the table or else by its borrower or deal."""
    return {each.line or each.deal or each.enterprise: " ".join(map(str, each.messages)) for each in step.faults.all()}
