from django.urls import include, path

from .v1 import site

urlpatterns = [
    path("v1/", include((site.urlpatterns, "api"))),
    path("tokens/", include("creditweb.api.tokens.urls")),
]
