from django.urls import path

from . import imports, pickers, views

app_name = "enterprises"
urlpatterns = [
    path("", views.enterprise_list, name="list"),
    path("new/", views.register, name="register"),
    path("choices/<slug:field>/", pickers.choices, name="choices"),
    path("<int:enterprise_id>/", views.detail, name="detail"),
    path("<int:enterprise_id>/edit/", views.edit, name="edit"),
    path("<int:enterprise_id>/events/new/", views.record_event, name="record_event"),
    path("events/<int:event_id>/withdraw/", views.withdraw_event, name="withdraw_event"),
    path("imports/", imports.upload, name="import"),
    path("imports/template/", imports.template, name="import_template"),
    path("imports/<int:import_id>/", imports.detail, name="import_detail"),
    path("imports/<int:import_id>/confirm/", imports.confirm, name="import_confirm"),
]
