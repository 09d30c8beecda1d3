from django.urls import path

from . import views

app_name = "reports"
urlpatterns = [
    path("<int:rating_id>/", views.detail, name="detail"),
    path("<int:rating_id>/what-if/", views.what_if, name="what_if"),
    path("<int:rating_id>/report.<slug:language>.pdf", views.pdf, name="pdf"),
    path("<int:rating_id>/workings.xlsx", views.workings, name="workings"),
    path("<int:rating_id>/case.json", views.case_file, name="case_file"),
]
