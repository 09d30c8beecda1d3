from django.urls import path

from . import directory, entries, lifecycle, seats, views

app_name = "panels"
urlpatterns = [
    path("", views.panel_list, name="list"),
    path("experts/", directory.experts, name="experts"),
    path("experts/add/", directory.edit, name="add_expert"),
    path("experts/<int:expert_id>/", directory.edit, name="edit_expert"),
    path("open/<int:version_id>/", lifecycle.open_panel, name="open"),
    path("<int:panel_id>/", views.detail, name="detail"),
    path("<int:panel_id>/weights/", views.weights, name="weights"),
    path("<int:panel_id>/workings/", views.workings, name="workings"),
    path("<int:panel_id>/rounds/", lifecycle.rounds, name="rounds"),
    path("<int:panel_id>/settings/", lifecycle.settings, name="settings"),
    path("<int:panel_id>/act/", lifecycle.act, name="act"),
    path("<int:panel_id>/adopt/", lifecycle.adopt, name="adopt"),
    path("<int:panel_id>/assign/", seats.assign, name="assign"),
    path("<int:panel_id>/email/", seats.email, name="email"),
    path("<int:panel_id>/experts/<int:assignment_id>/", seats.seat, name="seat"),
    path("<int:panel_id>/agreed/", entries.agreed, name="agreed"),
    path("<int:panel_id>/import/", entries.import_judgements, name="import"),
    path("<int:panel_id>/template/", entries.template, name="template"),
    path("<int:panel_id>/export/", entries.export, name="export"),
]
