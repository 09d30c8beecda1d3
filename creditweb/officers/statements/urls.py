from django.urls import path

from . import upload_views, views

app_name = "statements"
urlpatterns = [
    path("of/<int:enterprise_id>/", views.overview, name="overview"),
    path("of/<int:enterprise_id>/type/", views.enter, name="enter"),
    path("of/<int:enterprise_id>/upload/", upload_views.upload, name="upload"),
    path("of/<int:enterprise_id>/matches/", upload_views.corrections, name="corrections"),
    path("of/<int:enterprise_id>/matches/<int:correction_id>/remove/", upload_views.forget, name="forget"),
    path("template/", upload_views.template, name="template"),
    path("previews/<int:upload_id>/", upload_views.preview, name="preview"),
    path("previews/<int:upload_id>/discard/", upload_views.discard, name="discard"),
    path("<int:statement_id>/", views.detail, name="detail"),
    path("<int:statement_id>/revise/", views.revise, name="revise"),
    path("<int:statement_id>/withdraw/", views.withdraw, name="withdraw"),
    path("<int:statement_id>/source/", views.source, name="source"),
]
