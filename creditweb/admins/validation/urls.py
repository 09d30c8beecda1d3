from django.urls import path

from . import views

app_name = "validation"
urlpatterns = [
    path("", views.validation_list, name="list"),
    path("backtest/", views.start, {"kind": "backtest"}, name="backtest"),
    path("calibrate/", views.start, {"kind": "calibration"}, name="calibrate"),
    path("template/", views.template, name="template"),
    path("<int:record_id>/", views.detail, name="detail"),
    path("<int:record_id>/export/", views.export, name="export"),
    path("<int:record_id>/table/", views.uploaded_table, name="table"),
    path("<int:record_id>/cancel/", views.cancel, name="cancel"),
    path("<int:record_id>/calibrate/", views.calibrate_same, name="calibrate_same"),
    path("<int:record_id>/draft/", views.make_draft, name="draft"),
]
