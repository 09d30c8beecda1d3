from scoring.models.statements import LabelCorrection
from tests import builders
from tests.access.route import ADMIN, ANY_OFFICER, ANY_STAFF, OFFICER, STAFF, Route
from tests.statement_builders import SHORT_FILE, benchmark, start_upload, upload


def routes(cast):
    firm = builders.enterprise(cast)
    statement = upload(firm, SHORT_FILE)[0].pk
    pending = start_upload(firm, SHORT_FILE).pk
    correction = LabelCorrection.objects.create(
        branch=cast.branch, key="x", label="x", item="cash", made_by=cast.officer
    )
    average = benchmark().pk
    return [
        Route("statements:overview", STAFF, [firm.pk]),
        Route("statements:enter", OFFICER, [firm.pk]),
        Route("statements:upload", OFFICER, [firm.pk]),
        Route("statements:corrections", STAFF, [firm.pk]),
        Route("statements:forget", OFFICER, [firm.pk, correction.pk], "post"),
        Route("statements:template", ANY_OFFICER),
        Route("statements:preview", OFFICER, [pending]),
        Route("statements:discard", OFFICER, [pending], "post"),
        Route("statements:detail", STAFF, [statement]),
        Route("statements:revise", OFFICER, [statement]),
        Route("statements:withdraw", OFFICER, [statement]),
        Route("statements:source", STAFF, [statement]),
        Route("benchmarks:list", ANY_STAFF),
        Route("benchmarks:add", ADMIN),
        Route("benchmarks:import", ADMIN),
        Route("benchmarks:template", ADMIN),
        Route("benchmarks:edit", ADMIN, [average]),
        Route("benchmarks:delete", ADMIN, [average], "post"),
    ]
