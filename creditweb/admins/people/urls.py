from django.urls import path

from . import branches, users

app_name = "people"
urlpatterns = [
    path("users/", users.listing, name="users"),
    path("users/new/", users.create, name="user_new"),
    path("users/<int:user_id>/", users.edit, name="user"),
    path("users/<int:user_id>/disable/", users.disable, name="user_disable"),
    path("users/<int:user_id>/enable/", users.enable, name="user_enable"),
    path("users/<int:user_id>/reset/", users.reset, name="user_reset"),
    path("users/<int:user_id>/unlock/", users.unlock, name="user_unlock"),
    path("branches/", branches.listing, name="branches"),
    path("branches/new/", branches.create, name="branch_new"),
    path("branches/<int:branch_id>/", branches.edit, name="branch"),
    path("branches/<int:branch_id>/delete/", branches.delete, name="branch_delete"),
]
