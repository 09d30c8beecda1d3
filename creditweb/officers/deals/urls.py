from django.urls import path

from . import views

app_name = "deals"
urlpatterns = [
    path("", views.deal_list, name="list"),
    path("new/", views.choose_borrower, name="choose_borrower"),
    path("new/<int:enterprise_id>/", views.create, name="create"),
    path("<int:deal_id>/", views.detail, name="detail"),
    path("<int:deal_id>/edit/", views.edit, name="edit"),
    path("<int:deal_id>/close/", views.close, name="close"),
    path("<int:deal_id>/reopen/", views.reopen, name="reopen"),
]
