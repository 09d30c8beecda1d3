from django.urls import path

from . import comparing, link_views, sheets, views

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
    path("<int:assignment_id>/group/<path:code>/", comparing.group, name="group"),
    path("<int:assignment_id>/save/<path:code>/", comparing.save_pair, name="save_pair"),
    path("<int:assignment_id>/mend/<path:code>/", comparing.mend, name="mend"),
    path("<int:assignment_id>/proposal/<path:code>/", comparing.proposal, name="proposal"),
]
