from django.urls import path

from . import views

app_name = "statements"
urlpatterns = [
    path("of/<int:enterprise_id>/", views.overview, name="overview"),
]
