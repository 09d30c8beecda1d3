from django.urls import path

from . import starting, views

app_name = "batches"
urlpatterns = [
    path("", views.batch_list, name="list"),
    path("new/", starting.start, name="start"),
    path("new/count/", starting.count, name="count"),
    path("new/template/", starting.template, name="template"),
    path("<int:batch_id>/", views.detail, name="detail"),
    path("<int:batch_id>/progress/", views.progress, name="progress"),
    path("<int:batch_id>/table/", views.table, name="table"),
    path("<int:batch_id>/steps/<int:step_id>/", views.left_out, name="left_out"),
    path("<int:batch_id>/cancel/", views.cancel, name="cancel"),
    path("<int:batch_id>/resume/", views.resume, name="resume"),
    path("<int:batch_id>/submit/", views.submit, name="submit"),
    path("<int:batch_id>/approve/", views.approve, name="approve"),
    path("<int:batch_id>/discard/", views.discard, name="discard"),
]
