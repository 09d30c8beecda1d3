from django.urls import URLPattern

app_name = "scale"
urlpatterns: list[URLPattern] = []
