from django.urls import path

from . import views

app_name = "operations"
urlpatterns = [
    path("", views.overview, name="overview"),
    path("back-up/", views.back_up, name="back_up"),
    path("verify/", views.verify, name="verify"),
]
