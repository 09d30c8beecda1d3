from django.urls import path

from . import views

app_name = "reports"
urlpatterns = [
    path("<int:rating_id>/", views.detail, name="detail"),
]
