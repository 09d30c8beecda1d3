from django.urls import path

from . import views

app_name = "systems"
urlpatterns = [
    path("", views.system_list, name="list"),
    path("<int:version_id>/", views.detail, name="detail"),
    path("<int:version_id>/publish/", views.publish, name="publish"),
]
