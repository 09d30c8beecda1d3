from django.urls import path

from . import security, signing_in

app_name = "accounts"
urlpatterns = [
    path("login/", signing_in.LoginView.as_view(), name="login"),
    path("login/code/", signing_in.second_step, name="code"),
    path("logout/", signing_in.sign_out, name="logout"),
    path("setup/", signing_in.setup, name="setup"),
    path("security/", security.overview, name="security"),
    path("password/", security.change_password, name="password"),
    path("reset/", security.ask_for_reset, name="reset"),
    path("reset/<uidb64>/<token>/", security.ResetView.as_view(), name="reset_confirm"),
    path("two-step/on/", security.turn_on_totp, name="totp_on"),
    path("two-step/off/", security.turn_off_totp, name="totp_off"),
]
