from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, OuterRef, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.officers.enterprises.fields import edit_page, form_page
from creditweb.officers.enterprises.views import get_enterprise
from creditweb.ui import exports
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from creditweb.ui.lists import PAGE_SIZE, all_rows, paged_table
from scoring.models.accounts import Branch, Role
from scoring.models.chains import Chain, Deal, Membership
from scoring.services import audit
from scoring.services.borrowers import chains, records

from .drawing import BOXES_A_GROUP, picture
from .forms import AddMemberForm, ChainForm, JoinForm, MemberForm
from .listing import ChainFilter, ChainTable, MemberTable, chain_columns, member_columns


def _get_chain(request: Request, chain_id: int) -> Chain:
    visible = Chain.objects.visible_to(request.user).select_related("branch", "core__branch", "core__grade")
    return get_object_or_404(visible, pk=chain_id)


def _get_member(request: Request, member_id: int) -> Membership:
    return get_object_or_404(Membership.objects.visible_to(request.user), pk=member_id)


@allow(*STAFF)
def chain_list(request: Request) -> HttpResponse:
    chosen = ChainFilter(request.GET, Chain.objects.visible_to(request.user), request=request)
    counts = Membership.objects.filter(chain=OuterRef("pk")).values("chain").annotate(count=Count("pk")).values("count")
    rows = chosen.qs.select_related("core__branch", "core__grade").annotate(
        member_count=Subquery(counts), exposure=Deal.objects.visible_to(request.user).exposure_by("chain")
    )
    empty = (
        _("No chain matches. Change or clear the search.")
        if chosen.form.has_changed()
        else _(
            "No supply chains yet. An officer creates one around a core enterprise, "
            "or joins one from an enterprise's page."
        )
    )
    table = paged_table(request, ChainTable, rows.order_by("-pk"), empty_text=empty)
    if exports.wants_export(request):
        return exports.export(request, all_rows(table), chain_columns(), _("Supply chains"))
    return render(request, "chains/list.html", {"filters": chosen.form, "table": table})


@allow(*STAFF)
def detail(request: Request, chain_id: int) -> HttpResponse:
    chain, user = _get_chain(request, chain_id), request.user
    deals = Deal.objects.filter(chain=chain)
    everyone = Membership.objects.filter(chain=chain).select_related("enterprise__branch", "enterprise__grade")
    members = (
        everyone.visible_to(user)
        .annotate(exposure=deals.exposure_by("borrower", "enterprise"))
        .order_by("-exposure", "pk")
    )
    empty = _(
        "None of your enterprises is a member yet. An officer adds suppliers, distributors and logistics supervisors."
    )
    table = paged_table(
        request, MemberTable, members, empty_text=empty, exclude=() if user.is_officer else ("actions",)
    )
    if exports.wants_export(request):
        return exports.export(request, all_rows(table), member_columns(), chain)
    elsewhere = everyone.exclude(enterprise__branch__in=Branch.objects.visible_to(user)).order_by("pk")
    context = {
        "chain": chain,
        "table": table,
        "picture": picture(user, chain, members, elsewhere),
        "elsewhere": Paginator(elsewhere, PAGE_SIZE).get_page(request.GET.get("others")),
        "boxes_drawn": BOXES_A_GROUP,
        "member_count": everyone.count(),
        "open_deals": deals.visible_to(user).open().count(),
        "exposure": deals.visible_to(user).exposure(),
        "may_edit": user.is_officer and records.covers(user, chain.branch),
    }
    return render(request, "chains/detail.html", context)


@allow(Role.OFFICER)
def create(request: Request) -> HttpResponse:
    form = ChainForm(posted(request), request.user)
    if form.is_valid():
        with refusal_on(form):
            chain = chains.create(actor=request.user, **form.cleaned_data)
            messages.success(request, _("The supply chain is created. Next, add its members."))
            return redirect("chains:detail", chain.pk)
    lead = _("A chain is a core enterprise with the firms that supply it, sell its goods or supervise them in transit.")
    return form_page(request, form, title=_("New supply chain"), lead=lead, back=reverse("chains:list"))


@allow(Role.OFFICER)
def edit(request: Request, chain_id: int) -> HttpResponse:
    chain = get_object_or_404(Chain.objects.kept_by(request.user), pk=chain_id)
    back = reverse("chains:detail", args=[chain.pk])
    form = ChainForm(posted(request), request.user, audit.snapshot(chain, chains.FIELDS))
    lead = _("The core enterprise can change only while the chain has no members.")
    update = partial(chains.update, chain=chain)
    return edit_page(request, form, update, title=_("Edit the supply chain"), lead=lead, back=back)


@allow(Role.OFFICER)
def add_member(request: Request, chain_id: int) -> HttpResponse:
    chain = _get_chain(request, chain_id)
    back = reverse("chains:detail", args=[chain.pk])
    form = AddMemberForm(posted(request), request.user)
    if form.is_valid():
        with refusal_on(form):
            return _joined(request, chains.add_member(actor=request.user, chain=chain, **form.cleaned_data), back)
    title = _("Add a member to %(chain)s") % {"chain": chain}
    return form_page(request, form, title=title, lead=_trade_lead(), back=back)


@allow(Role.OFFICER)
def join(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_enterprise(request, enterprise_id)
    back = reverse("enterprises:detail", args=[enterprise.pk])
    form = JoinForm(posted(request), request.user)
    if form.is_valid():
        with refusal_on(form):
            return _joined(
                request, chains.add_member(actor=request.user, enterprise=enterprise, **form.cleaned_data), back
            )
    return form_page(request, form, about=enterprise, title=_("Join a supply chain"), lead=_trade_lead(), back=back)


@allow(Role.OFFICER)
def edit_member(request: Request, member_id: int) -> HttpResponse:
    member = _get_member(request, member_id)
    back = reverse("chains:detail", args=[member.chain_id])
    form = MemberForm(posted(request), initial=audit.snapshot(member, chains.MEMBER_FIELDS))
    title = _("Its place in %(chain)s") % {"chain": member.chain}
    update = partial(chains.update_member, member=member)
    return edit_page(request, form, update, about=member.enterprise, title=title, lead=_trade_lead(), back=back)


@allow(Role.OFFICER)
@require_POST
def remove_member(request: Request, member_id: int) -> HttpResponse:
    member = _get_member(request, member_id)
    with refusal_as_message(request):
        chains.remove_member(actor=request.user, member=member)
        messages.success(request, _("%(name)s has left the chain.") % {"name": member.enterprise})
    # A branch stops seeing another's chain when its last member leaves.
    if Chain.objects.visible_to(request.user).filter(pk=member.chain_id).exists():
        return redirect("chains:detail", member.chain_id)
    return redirect("enterprises:detail", member.enterprise_id)


def _joined(request: Request, member: Membership, back: str) -> HttpResponse:
    messages.success(
        request, _("%(name)s is now a member of %(chain)s.") % {"name": member.enterprise, "chain": member.chain}
    )
    return redirect(back)


def _trade_lead() -> str:
    return _("Years and volume are those of its trade with the core enterprise. They feed the ratings of its deals.")
