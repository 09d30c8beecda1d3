from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.utils.translation import gettext_lazy as _

from scoring.models.accounts import User

PASSWORD_RULES = _("At least 10 characters, not only digits, not a common password, and not like your username.")


class NewPasswordHelp(forms.BaseForm):
    """One sentence in place of Django's list of rules."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if name.endswith("password1"):
                field.help_text = PASSWORD_RULES


class FirstAdminForm(NewPasswordHelp, auth_forms.BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["username", "name"]


class ChangePasswordForm(NewPasswordHelp, auth_forms.PasswordChangeForm):
    pass


class ResetPasswordForm(NewPasswordHelp, auth_forms.SetPasswordForm):
    pass


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Six-digit code"),
        max_length=20,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}),
    )


class OwnPasswordForm(forms.Form):
    """Asked before a change to the second step, so that an unattended desk is not enough."""

    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data)
        self.user = user

    def clean_password(self) -> str:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError(_("This is not your password."))
        return self.cleaned_data["password"]


class TurnOnTotpForm(OwnPasswordForm, CodeForm):
    pass
