from functools import partial

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from creditweb.access import STAFF, Request, allow
from creditweb.ui import exports
from creditweb.ui.forms import posted, refusal_on
from creditweb.ui.lists import all_rows, paged_table
from scoring.files import figures
from scoring.files.enterprise_table import HEADINGS
from scoring.methods.financials.size_class import BOUNDS
from scoring.models.accounts import Role
from scoring.models.chains import Deal
from scoring.models.enterprises import REVENUE_OR_ZERO, CreditEvent, Enterprise
from scoring.services import audit
from scoring.services.borrowers import enterprises, events

from .fields import edit_page, form_page
from .forms import EnterpriseForm, EventForm, WithdrawalForm
from .listing import EnterpriseFilter, EnterpriseTable, export_columns

DEALS_SHOWN = 10


def get_enterprise(request: Request, enterprise_id: int) -> Enterprise:
    visible = Enterprise.objects.visible_to(request.user).select_related("branch", "owner", "grade")
    return get_object_or_404(visible, pk=enterprise_id)


@allow(*STAFF)
def enterprise_list(request: Request) -> HttpResponse:
    chosen = EnterpriseFilter(request.GET, Enterprise.objects.visible_to(request.user), request=request)
    rows = chosen.qs.select_related("branch", "grade").annotate(exposure=Deal.objects.exposure_by("borrower"))
    rows = rows.alias(revenue_or_zero=REVENUE_OR_ZERO)
    empty = (
        _("No enterprise matches. Change or clear the filters.")
        if chosen.form.has_changed()
        else _("No enterprises yet. An officer registers them one by one, or imports a file of them.")
    )
    table = paged_table(request, EnterpriseTable, rows.order_by("-pk"), empty_text=empty)
    if exports.wants_export(request):
        return exports.export(request, all_rows(table), export_columns(), _("Enterprises"))
    return render(request, "enterprises/list.html", {"filters": chosen.form, "table": table})


@allow(*STAFF)
def detail(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_enterprise(request, enterprise_id)
    deals = Deal.objects.filter(borrower=enterprise)
    open_first = deals.select_related("chain", "grade").order_by(F("closed_on").desc(nulls_first=True), "-starts_on")
    context = {
        "enterprise": enterprise,
        "size_needs": [] if enterprise.size_class else _size_needs(enterprise),
        "exposure": deals.exposure(),
        "deals": open_first[:DEALS_SHOWN],
        "deal_count": deals.count(),
        "led_chains": enterprise.led_chains.order_by("pk"),
        "memberships": enterprise.memberships.select_related("chain__core__branch", "chain__core__grade").order_by(
            "pk"
        ),
        "events": enterprise.events.select_related("created_by").reverse(),
        "withdrawn_events": enterprise.withdrawn_events.select_related("withdrawn_by").reverse(),
    }
    return render(request, "enterprises/detail.html", context)


def _size_needs(enterprise: Enterprise) -> list[object]:
    return [HEADINGS[name] for name in BOUNDS[enterprise.industry] if getattr(enterprise, name) is None]


@allow(Role.OFFICER)
def register(request: Request) -> HttpResponse:
    form = EnterpriseForm(posted(request), request.user, {"branch": request.user.branch_id, "owner": request.user.pk})
    if form.is_valid():
        with refusal_on(form):
            enterprise = enterprises.register(actor=request.user, **form.cleaned_data)
            messages.success(
                request, _("The enterprise is registered. Next, load its statements or add it to a supply chain.")
            )
            return redirect("enterprises:detail", enterprise.pk)
    return form_page(
        request,
        form,
        title=_("Register an enterprise"),
        lead=_("A borrower, a core enterprise or another member of a supply chain."),
        back=reverse("enterprises:list"),
    )


@allow(Role.OFFICER)
def edit(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_enterprise(request, enterprise_id)
    back = reverse("enterprises:detail", args=[enterprise.pk])
    form = EnterpriseForm(posted(request), request.user, audit.snapshot(enterprise, enterprises.FIELDS))
    lead = _("Ratings that were already submitted keep the facts that they were made on.")
    update = partial(enterprises.update, enterprise=enterprise)
    return edit_page(request, form, update, about=enterprise, title=_("Edit the enterprise"), lead=lead, back=back)


@allow(Role.OFFICER)
def record_event(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_enterprise(request, enterprise_id)
    back = reverse("enterprises:detail", args=[enterprise.pk])
    form = EventForm(posted(request), initial={"date": timezone.localdate()})
    if form.is_valid():
        with refusal_on(form):
            events.record(actor=request.user, enterprise=enterprise, **form.cleaned_data)
            messages.success(request, _("The credit event is recorded."))
            return redirect(back)
    lead = _("A default moves the borrower to the default grade at once. A cure settles every event before it.")
    return form_page(request, form, about=enterprise, title=_("Record a credit event"), lead=lead, back=back)


@allow(Role.OFFICER)
def withdraw_event(request: Request, event_id: int) -> HttpResponse:
    event = get_object_or_404(CreditEvent.objects.visible_to(request.user), pk=event_id)
    back = reverse("enterprises:detail", args=[event.enterprise_id])
    form = WithdrawalForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            events.withdraw(actor=request.user, event=event, **form.cleaned_data)
            messages.success(request, _("The credit event is withdrawn."))
            return redirect(back)
    return form_page(
        request,
        form,
        about=event.enterprise,
        title=_("Withdraw an event: %(event)s")
        % {"event": f"{event} {figures.money(event.amount) if event.amount else ''}"},
        lead=_(
            "Only for an event recorded by mistake. It stays on the page with your reason, and no longer counts. "
            "If the borrower has paid, record a cure instead."
        ),
        back=back,
        submit=_("Withdraw the event"),
    )
