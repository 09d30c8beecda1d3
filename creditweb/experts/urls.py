from urllib.parse import quote, unquote

from django.urls import path, register_converter

from . import comparing, link_views, sheets, views


class CodeConverter:
    """A node's code is free text in an imported file. Slashes and dots must not be read as parts of the path."""

    regex = "[^/]+"

    def to_python(self, value: str) -> str:
        return unquote(value)

    def to_url(self, value: str) -> str:
        return quote(value, safe="").replace(".", "%2E")


register_converter(CodeConverter, "code")
app_name = "experts"
urlpatterns = [
    path("", views.home, name="home"),
    path("open/", link_views.open_link, name="open"),
    path("<int:assignment_id>/", views.task, name="task"),
    path("<int:assignment_id>/link/", link_views.manage_link, name="link"),
    path("<int:assignment_id>/submit/", views.submit, name="submit"),
    path("<int:assignment_id>/reopen/", views.reopen, name="reopen"),
    path("<int:assignment_id>/offline/", views.offline, name="offline"),
    path("<int:assignment_id>/questionnaire/", views.questionnaire, name="questionnaire"),
    path("<int:assignment_id>/score/", sheets.save_score, name="save_score"),
    path("<int:assignment_id>/group/<code:code>/", comparing.group, name="group"),
    path("<int:assignment_id>/save/<code:code>/", comparing.save_pair, name="save_pair"),
    path("<int:assignment_id>/mend/<code:code>/", comparing.mend, name="mend"),
    path("<int:assignment_id>/proposal/<code:code>/", comparing.proposal, name="proposal"),
]
