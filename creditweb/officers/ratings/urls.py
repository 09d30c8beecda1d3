from django.urls import path

from . import entry, listing, workflow

app_name = "ratings"
urlpatterns = [
    path("", listing.rating_list, name="list"),
    path("start/<int:enterprise_id>/", entry.start, name="start"),
    path("<int:rating_id>/", workflow.detail, name="detail"),
    path("<int:rating_id>/edit/", entry.edit, name="edit"),
    path("<int:rating_id>/preview/", entry.preview, name="preview"),
    path("<int:rating_id>/refresh/", workflow.refresh, name="refresh"),
    path("<int:rating_id>/discard/", workflow.discard, name="discard"),
    path("<int:rating_id>/submit/", workflow.submit, name="submit"),
    path("<int:rating_id>/return/", workflow.send_back, name="return"),
    path("<int:rating_id>/approve/", workflow.approve, name="approve"),
    path("<int:rating_id>/override/", workflow.override, name="override"),
    path("<int:rating_id>/submissions/<int:submission_id>/case/", workflow.returned_case, name="returned_case"),
]
