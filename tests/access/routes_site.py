from scoring.services import jobs
from tests.access.route import EVERYONE, SIGNED_IN, STAFF, Route


def routes(cast):
    job = jobs.enqueue("any", {}, owner=cast.officer)
    return [
        Route("home", SIGNED_IN),
        Route("healthz", EVERYONE),
        Route("set_language", EVERYONE, method="post", data={"language": "en"}),
        Route("job_progress", STAFF, [job.pk]),
        Route("accounts:login", EVERYONE),
        Route("accounts:logout", SIGNED_IN, method="post"),
    ]
