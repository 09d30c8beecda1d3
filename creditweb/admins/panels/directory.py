"""The directory of experts."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from creditweb.access import Request, allow
from creditweb.ui.forms import posted, refusal_on, render_form
from scoring.models.accounts import Role
from scoring.models.panels import Expert
from scoring.services import audit
from scoring.services.weighing import panel_experts

from .forms import ExpertForm


@allow(Role.ADMIN)
def experts(request: Request) -> HttpResponse:
    panel_experts.enrol_accounts()
    words = request.GET.get("q", "").replace("\0", "").strip()
    rows = (
        Expert.objects.filter(Q(name__icontains=words) | Q(organisation__icontains=words) | Q(email__icontains=words))
        .select_related("user")
        .annotate(panel_count=Count("assignments__panel"), sheet_count=Count("assignments__rating"))
        .order_by("-is_active", "name", "pk")
    )
    page = Paginator(rows, 50).get_page(request.GET.get("page"))
    return render(request, "panels/experts.html", {"page": page, "words": words})


@allow(Role.ADMIN)
def edit(request: Request, expert_id: int | None = None) -> HttpResponse:
    expert = get_object_or_404(Expert, pk=expert_id) if expert_id is not None else None
    form = ExpertForm(posted(request), initial=audit.snapshot(expert, panel_experts.FIELDS) if expert else None)
    if form.is_valid():
        with refusal_on(form):
            panel_experts.save_expert(actor=request.user, expert=expert, **form.cleaned_data)
            messages.success(request, _("The change is saved."))
            return redirect("panels:experts")
    lead = _("Experts compare indicators on panels, and score enterprises when an officer asks.")
    return render_form(request, form, title=expert or _("Add an expert"), lead=lead, back=reverse("panels:experts"))
