from django.urls import path

from . import views

app_name = "warnings"
urlpatterns = [
    path("", views.warning_list, name="list"),
    path("<int:warning_id>/", views.detail, name="detail"),
    path("<int:warning_id>/close/", views.close, name="close"),
    path("<int:warning_id>/reassign/", views.reassign, name="reassign"),
]
