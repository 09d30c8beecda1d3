from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.ui.forms import DateInput, posted, refusal_as_message, refusal_on, render_form
from creditweb.ui.lists import PAGE_SIZE
from scoring.models.api import Token
from scoring.services.access import api_access


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Used by"), max_length=100, help_text=_("The program, such as “Loan system”."))
    valid_until = forms.DateField(
        label=_("Valid until"),
        required=False,
        widget=DateInput,
        help_text=_("Leave it empty for a token that works until it is revoked."),
    )


@allow(*STAFF)
def token_list(request: Request) -> HttpResponse:
    tokens = Token.objects.visible_to(request.user).select_related("user__branch")
    pages = Paginator(tokens.order_by(F("revoked_at").desc(nulls_first=True), "-pk"), PAGE_SIZE)
    return render(request, "api/tokens.html", {"page": pages.get_page(request.GET.get("page"))})


@allow(*STAFF)
def create(request: Request) -> HttpResponse:
    form = TokenForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            token, secret = api_access.issue(actor=request.user, **form.cleaned_data)
            # Not after a redirect, for which the secret would have to be stored.
            return render(request, "api/token_created.html", {"token": token, "secret": secret})
    lead = _("Whoever holds the token acts as you, with your role and branch, and the audit log names you.")
    return render_form(
        request, form, title=_("New API token"), lead=lead, back=reverse("tokens:list"), submit=_("Create the token")
    )


@allow(*STAFF)
@require_POST
def revoke(request: Request, token_id: int) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(request.user), pk=token_id)
    with refusal_as_message(request):
        api_access.revoke(actor=request.user, token=token)
        messages.success(request, _("The token “%(name)s” no longer works.") % {"name": token.name})
    return redirect("tokens:list")
