from django.urls import path

from . import views

app_name = "benchmarks"
urlpatterns = [
    path("", views.listing, name="list"),
    path("new/", views.edit, name="add"),
    path("import/", views.import_table, name="import"),
    path("template/", views.template, name="template"),
    path("<int:benchmark_id>/", views.edit, name="edit"),
    path("<int:benchmark_id>/delete/", views.delete, name="delete"),
]
