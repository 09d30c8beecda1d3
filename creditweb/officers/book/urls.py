from django.urls import path

from . import dashboard, matrix, shortlists, stress

app_name = "book"
urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("concentration/", dashboard.concentration, name="concentration"),
    path("migration/", matrix.moves, name="moves"),
    path("stress/", stress.stress_test, name="stress"),
    path("choices/<slug:field>/", shortlists.choices, name="choices"),
]
