from django.urls import path

from . import views

app_name = "scoresheets"
urlpatterns = [
    path("<int:rating_id>/", views.overview, name="overview"),
    path("<int:rating_id>/withdraw/<int:assignment_id>/", views.withdraw, name="withdraw"),
]
