from scoring.models.audit import AuditEntry
from scoring.services import jobs
from scoring.services.access import people
from tests import builders
from tests.access.route import ADMIN, ANY_STAFF, EVERYONE, SIGNED_IN, STAFF, Route


def routes(cast):
    job = jobs.enqueue("any", {}, owner=cast.officer)
    person = [builders.user("newcomer", "officer", cast.branch).pk]
    branch = [people.create_branch(actor=None, code="N", name="North", parent=cast.head_office).pk]
    return [
        Route("home", SIGNED_IN),
        Route("healthz", EVERYONE),
        Route("set_language", EVERYONE, method="post", data={"language": "en"}),
        Route("job_progress", STAFF, [job.pk]),
        Route("guide", EVERYONE, ["expert"]),
        Route("guide", ANY_STAFF, ["admin"]),
        Route("accounts:login", EVERYONE),
        Route("accounts:code", EVERYONE),
        Route("accounts:setup", EVERYONE),
        Route("accounts:reset", EVERYONE),
        Route("accounts:reset_confirm", EVERYONE, ["MQ", "expired"]),
        Route("accounts:logout", SIGNED_IN, method="post"),
        Route("accounts:security", SIGNED_IN),
        Route("accounts:password", SIGNED_IN),
        Route("accounts:totp_on", SIGNED_IN),
        Route("accounts:totp_off", SIGNED_IN),
        Route("people:users", ADMIN),
        Route("people:user_new", ADMIN),
        Route("people:user", ADMIN, person),
        *(Route(f"people:user_{act}", ADMIN, person, "post") for act in ("disable", "enable", "reset", "unlock")),
        Route("people:branches", ADMIN),
        Route("people:branch_new", ADMIN),
        Route("people:branch", ADMIN, branch),
        Route("people:branch_delete", ADMIN, branch, "post"),
        Route("operations:overview", ADMIN),
        Route("operations:back_up", ADMIN, method="post"),
        Route("operations:verify", ADMIN, method="post"),
        Route("audit:list", ADMIN),
        Route("audit:export", ADMIN),
        Route("audit:entry", ADMIN, [AuditEntry.objects.latest("pk").pk]),
    ]
