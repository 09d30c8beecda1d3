from django.urls import path

from . import views

app_name = "chains"
urlpatterns = [
    path("", views.chain_list, name="list"),
    path("new/", views.create, name="create"),
    path("<int:chain_id>/", views.detail, name="detail"),
    path("<int:chain_id>/edit/", views.edit, name="edit"),
    path("<int:chain_id>/members/new/", views.add_member, name="add_member"),
    path("join/<int:enterprise_id>/", views.join, name="join"),
    path("members/<int:member_id>/", views.edit_member, name="edit_member"),
    path("members/<int:member_id>/remove/", views.remove_member, name="remove_member"),
]
