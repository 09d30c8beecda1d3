from django.urls import path

from . import views

app_name = "audit"
urlpatterns = [
    path("", views.listing, name="list"),
    path("export/", views.export, name="export"),
    path("<int:entry_id>/", views.detail, name="entry"),
]
