from django.urls import path

from . import link_views, views

app_name = "experts"
urlpatterns = [
    path("", views.home, name="home"),
    path("open/", link_views.open_link, name="open"),
    path("<int:assignment_id>/", views.task, name="task"),
    path("<int:assignment_id>/link/", link_views.manage_link, name="link"),
]
