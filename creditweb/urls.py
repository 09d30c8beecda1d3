from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from . import guides, health, home, jobs

urlpatterns = [
    path("", home.home, name="home"),
    path("healthz", health.healthz, name="healthz"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("jobs/<int:job_id>/", jobs.progress, name="job_progress"),
    path("accounts/", include("creditweb.accounts.urls")),
    path("help/<slug:audience>/", guides.guide, name="guide"),
    path("people/", include("creditweb.admins.people.urls")),
    path("audit/", include("creditweb.admins.audit.urls")),
    path("operations/", include("creditweb.admins.operations.urls")),
    path("expert/", include("creditweb.experts.urls")),
    path("enterprises/", include("creditweb.officers.enterprises.urls")),
    path("chains/", include("creditweb.officers.chains.urls")),
    path("deals/", include("creditweb.officers.deals.urls")),
    path("statements/", include("creditweb.officers.statements.urls")),
    path("ratings/", include("creditweb.officers.ratings.urls")),
    path("scoresheets/", include("creditweb.officers.scoresheets.urls")),
    path("reports/", include("creditweb.officers.reports.urls")),
    path("book/", include("creditweb.officers.book.urls")),
    path("warnings/", include("creditweb.officers.warnings.urls")),
    path("batches/", include("creditweb.officers.batches.urls")),
    path("api/", include("creditweb.api.urls")),
    path("systems/", include("creditweb.admins.systems.urls")),
    path("panels/", include("creditweb.admins.panels.urls")),
    path("benchmarks/", include("creditweb.admins.benchmarks.urls")),
    path("master-scale/", include("creditweb.admins.scale.urls")),
    path("validation/", include("creditweb.admins.validation.urls")),
]
