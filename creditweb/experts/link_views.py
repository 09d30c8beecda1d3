"""Opening a personal link, and the controls with which staff look after it."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui.forms import refusal_as_message
from scoring.models.accounts import Role
from scoring.models.panels import Assignment
from scoring.services.experts import answering, links

from .access import grant, no_entry


@login_not_required
@never_cache
@sensitive_post_parameters("token")
def open_link(request: HttpRequest) -> HttpResponse:
    """The page's script posts the token from the fragment, and the session is given that one assignment."""
    if request.method != "POST":
        return render(request, "experts/open.html")
    token = request.POST.get("token", "").strip().rpartition("#")[2]
    assignment = links.resolve(token)
    if assignment is None:
        return no_entry(request)
    grant(request, assignment, token)
    return redirect("experts:task", assignment.pk)


@allow(Role.ADMIN, Role.OFFICER)
@require_POST
def manage_link(request: Request, assignment_id: int) -> HttpResponse:
    assignment = get_object_or_404(answering.assignments(), pk=assignment_id)
    if not links.may_manage(request.user, assignment):
        raise Http404
    action, slots = request.POST.get("action"), {"expert": assignment.expert}
    with refusal_as_message(request):
        if action == "renew":
            links.issue(actor=request.user, assignment=assignment)
            messages.success(request, _("%(expert)s has a new link. Copy it or email it.") % slots)
        elif action == "revoke":
            links.revoke(actor=request.user, assignment=assignment)
            messages.success(request, _("The link of %(expert)s no longer works.") % slots)
        elif action in ("email", "remind"):
            _email(request, assignment, reminder=action == "remind")
        else:
            return HttpResponseBadRequest()
    back = request.POST.get("next", "")
    return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "home")


def _email(request: Request, assignment: Assignment, *, reminder: bool) -> None:
    if reminder and answering.progress(assignment).submitted:
        messages.info(request, _("%(expert)s has already submitted.") % {"expert": assignment.expert})
        return
    links.email(actor=request.user, assignment=assignment, site_url=request.build_absolute_uri("/"), reminder=reminder)
    report_sending(request, _("The email was sent to %(address)s.") % {"address": links.address_of(assignment)})


def report_sending(request: HttpRequest, sent: str) -> None:
    """Say that mail was sent, unless it only went to the console."""
    if settings.EMAIL_BACKEND.endswith("console.EmailBackend"):
        messages.warning(
            request,
            _("No mail server is set up, so the email went to the server's console. Send the link yourself."),
        )
    else:
        messages.success(request, sent)
