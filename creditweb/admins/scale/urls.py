from django.urls import path

from . import views

app_name = "scale"
urlpatterns = [
    path("", views.edit, name="edit"),
    path("add/", views.add, name="add"),
    path("<int:grade_id>/", views.change, name="change"),
    path("<int:grade_id>/move/", views.move, name="move"),
    path("<int:grade_id>/remove/", views.remove, name="remove"),
]
