from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui.forms import posted, refusal_as_message, refusal_on, render_form
from scoring.models.accounts import Branch, Role, User
from scoring.models.enterprises import Enterprise
from scoring.services import audit
from scoring.services.access import people

from .forms import BranchForm


@allow(Role.ADMIN)
def listing(request: Request) -> HttpResponse:
    users = dict(User.objects.order_by().values_list("branch").annotate(Count("pk")))
    enterprises = dict(Enterprise.objects.order_by().values_list("branch").annotate(Count("pk")))
    rows = [(branch, users.get(branch.pk, 0), enterprises.get(branch.pk, 0)) for branch in Branch.objects.all()]
    return render(request, "people/branches.html", {"rows": rows})


@allow(Role.ADMIN)
def create(request: Request) -> HttpResponse:
    form = BranchForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            return _saved(request, people.create_branch(actor=request.user, **form.cleaned_data))
    lead = _("The staff of the branches above it will see its enterprises too.")
    return render_form(request, form, title=_("Add a branch"), lead=lead, back=reverse("people:branches"))


@allow(Role.ADMIN)
def edit(request: Request, branch_id: int) -> HttpResponse:
    branch = get_object_or_404(Branch, pk=branch_id)
    form = BranchForm(posted(request), initial=audit.snapshot(branch, people.BRANCH_FIELDS))
    if branch.parent_id is None:
        del form.fields["parent"]
    if form.is_valid():
        with refusal_on(form):
            return _saved(request, people.update_branch(actor=request.user, branch=branch, **form.cleaned_data))
    lead = _("Moving a branch moves those below it, and changes at once who sees their enterprises.")
    return render_form(request, form, title=branch, lead=lead, back=reverse("people:branches"))


@allow(Role.ADMIN)
@require_POST
def delete(request: Request, branch_id: int) -> HttpResponse:
    with refusal_as_message(request):
        people.delete_branch(actor=request.user, branch=get_object_or_404(Branch, pk=branch_id))
        messages.success(request, _("The branch is deleted."))
    return redirect("people:branches")


def _saved(request: Request, branch: Branch) -> HttpResponse:
    messages.success(request, _("Saved %(name)s.") % {"name": branch})
    return redirect("people:branches")
