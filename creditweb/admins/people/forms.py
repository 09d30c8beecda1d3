from django import forms
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.utils.translation import gettext_lazy as _

from scoring.models.accounts import Branch, Role


class BranchField(forms.ModelChoiceField):
    def label_from_instance(self, branch: Branch) -> str:
        return "\u3000" * branch.depth + str(branch)


class UserForm(forms.Form):
    username = UsernameField(label=_("Username"), max_length=150, validators=[UnicodeUsernameValidator()])
    name = forms.CharField(label=_("Full name"), max_length=100, required=False)
    email = forms.EmailField(
        label=_("Email"), max_length=254, required=False, help_text=_("Lets them reset a forgotten password.")
    )
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Role.choices,
        initial=Role.OFFICER,
        help_text=_("Officers rate, approvers decide, experts compare and score, and admins run the index systems."),
    )
    branch = BranchField(
        Branch.objects.all(),
        label=_("Branch"),
        required=False,
        help_text=_("Officers and approvers see this branch and those below it. An expert needs none."),
    )


class UserFilterForm(forms.Form):
    q = forms.CharField(label=_("Name or username"), required=False)
    role = forms.ChoiceField(label=_("Role"), choices=[("", _("All")), *Role.choices], required=False)
    branch = BranchField(Branch.objects.all(), label=_("Branch"), required=False, empty_label=_("All"))


class BranchForm(forms.Form):
    code = forms.CharField(
        label=_("Code"), max_length=20, help_text=_("Imports and the API name a branch by its code.")
    )
    name = forms.CharField(label=_("Name"), max_length=100)
    name_en = forms.CharField(label=_("Name in English"), max_length=100, required=False)
    parent = BranchField(Branch.objects.all(), label=_("Reports to"), empty_label=None)
