from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.officers.enterprises.fields import edit_page, form_page
from creditweb.officers.enterprises.views import get_enterprise
from creditweb.ui import exports
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from creditweb.ui.lists import all_rows, paged_table
from scoring.models.accounts import Role
from scoring.models.chains import Deal
from scoring.services import audit
from scoring.services.borrowers import deals

from .forms import BorrowerForm, ClosingForm, DealForm
from .listing import DealFilter, DealTable, export_columns


def _get_deal(request: Request, deal_id: int) -> Deal:
    related = ("grade", "borrower__grade", "chain__core__grade", "chain__core__branch")
    return get_object_or_404(Deal.objects.visible_to(request.user).select_related(*related), pk=deal_id)


@allow(*STAFF)
def deal_list(request: Request) -> HttpResponse:
    chosen = DealFilter(request.GET, Deal.objects.visible_to(request.user), request=request)
    empty = (
        _("No deal matches. Change or clear the filters.")
        if chosen.form.has_changed()
        else _("No deals yet. An officer adds one for a member of a supply chain.")
    )
    rows = chosen.qs.select_related("grade", "borrower__grade", "chain").order_by("-pk")
    table = paged_table(request, DealTable, rows, empty_text=empty)
    if exports.wants_export(request):
        return exports.export(request, all_rows(table), export_columns(), _("Deals"))
    return render(request, "deals/list.html", {"filters": chosen.form, "table": table})


@allow(*STAFF)
def detail(request: Request, deal_id: int) -> HttpResponse:
    deal = _get_deal(request, deal_id)
    context = {"deal": deal, "member": deal.borrower.memberships.filter(chain=deal.chain).first()}
    return render(request, "deals/detail.html", context)


@allow(Role.OFFICER)
def choose_borrower(request: Request) -> HttpResponse:
    form = BorrowerForm(posted(request), request.user)
    if form.is_valid():
        return redirect("deals:create", form.cleaned_data["enterprise"].pk)
    lead = _("First choose the borrower. It must be a member of a supply chain.")
    return form_page(request, form, title=_("New deal"), lead=lead, back=reverse("deals:list"), submit=_("Continue"))


@allow(Role.OFFICER)
def create(request: Request, enterprise_id: int) -> HttpResponse:
    borrower = get_enterprise(request, enterprise_id)
    if not borrower.memberships.exists():
        messages.info(request, _("A deal belongs to a supply chain, so first add the borrower to one."))
        return redirect("chains:join", borrower.pk)
    form = DealForm(posted(request), borrower, {"starts_on": timezone.localdate(), "chain": request.GET.get("chain")})
    if form.is_valid():
        with refusal_on(form):
            deal = deals.create(actor=request.user, borrower=borrower, **form.cleaned_data)
            messages.success(request, _("The deal is saved. Next, rate it."))
            return redirect("deals:detail", deal.pk)
    lead = _("These facts, and the core enterprise's current grade, feed the deal's rating.")
    back = reverse("enterprises:detail", args=[borrower.pk])
    return form_page(request, form, about=borrower, title=_("New deal"), lead=lead, back=back)


@allow(Role.OFFICER)
def edit(request: Request, deal_id: int) -> HttpResponse:
    deal = _get_deal(request, deal_id)
    back = reverse("deals:detail", args=[deal.pk])
    form = DealForm(posted(request), deal.borrower, audit.snapshot(deal, deals.FIELDS))
    lead = _("Ratings that were already submitted keep the facts that they were made on.")
    update = partial(deals.update, deal=deal)
    return edit_page(request, form, update, about=deal.borrower, title=_("Edit the deal"), lead=lead, back=back)


@allow(Role.OFFICER)
def close(request: Request, deal_id: int) -> HttpResponse:
    deal = _get_deal(request, deal_id)
    back = reverse("deals:detail", args=[deal.pk])
    form = ClosingForm(posted(request), initial={"closed_on": timezone.localdate()})
    if form.is_valid():
        with refusal_on(form):
            deals.close(actor=request.user, deal=deal, **form.cleaned_data)
            messages.success(request, _("The deal is closed."))
            return redirect(back)
    return form_page(
        request,
        form,
        about=deal.borrower,
        title=_("Close deal %(reference)s") % {"reference": deal},
        lead=_(
            "For a deal that was repaid, written off or never drawn. "
            "It stops counting as exposure, and keeps its ratings."
        ),
        back=back,
        submit=_("Close the deal"),
    )


@allow(Role.OFFICER)
@require_POST
def reopen(request: Request, deal_id: int) -> HttpResponse:
    with refusal_as_message(request):
        deals.reopen(actor=request.user, deal=_get_deal(request, deal_id))
        messages.success(request, _("The deal is open again, and counts as exposure."))
    return redirect("deals:detail", deal_id)
