from collections.abc import Sequence
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext

from creditweb.access import STAFF, Request, allow
from creditweb.officers.enterprises.views import get_enterprise
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_on, render_form
from scoring.methods.financials.ratios import RATIOS
from scoring.methods.financials.statement_checks import check_amounts
from scoring.methods.financials.statement_items import STATEMENTS, amounts_of
from scoring.models.accounts import Role
from scoring.models.enterprises import Enterprise
from scoring.models.statements import SourceFile, Statement
from scoring.services.financials import statements
from scoring.services.financials.statement_analysis import History, differences, side_by_side

from .forms import TypedForm, WithdrawalForm

PERIODS_A_PAGE = 5


def _statement_for(request: Request, statement_id: int) -> Statement:
    return get_object_or_404(Statement.objects.visible_to(request.user).select_related("enterprise"), pk=statement_id)


def after_saving(request: Request, enterprise: Enterprise, saved: Sequence[Statement]) -> HttpResponse:
    if saved:
        messages.success(request, gettext("Statements saved: %(count)s.") % {"count": len(saved)})
    else:
        messages.info(request, gettext("No figure changed, so no new revision was made."))
    return redirect("statements:overview", enterprise.pk)


@allow(*STAFF)
def overview(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_enterprise(request, enterprise_id)
    history = History(enterprise)
    page = Paginator(list(history.statements), PERIODS_A_PAGE).get_page(request.GET.get("page"))
    days = list(page)
    tab = request.GET.get("show", "")
    context: dict[str, Any] = {
        "enterprise": enterprise,
        "history": history,
        "page": page,
        "tab": tab if tab in STATEMENTS else "",
        "kinds": [
            (kind, name, [history.statements[day].get(kind) for day in days]) for kind, name in STATEMENTS.items()
        ],
        "withdrawn": enterprise.statements.filter(state=Statement.State.WITHDRAWN).defer("figures").order_by("-pk"),
    }
    if context["tab"]:
        context["lines"] = side_by_side(amounts_of(tab, history.amounts[day]) for day in days)
    else:
        context["ratios"] = _ratio_rows(history, days)
    return render(request, "statements/overview.html", context)


def _ratio_rows(history: History, days: list[date]) -> list[dict[str, Any]]:
    return [
        {"ratio": ratio, "values": [(day, history.ratio(key, day)) for day in days]}
        for key, ratio in RATIOS.items()
        if key != "staff"  # Only today's figure is recorded.
    ]


@allow(*STAFF)
def detail(request: Request, statement_id: int) -> HttpResponse:
    statement = _statement_for(request, statement_id)
    revisions = list(statements.revisions_of(statement).select_related("created_by"))
    previous = next((row for row in revisions if row.revision < statement.revision), None)
    columns = [statement, previous] if previous else [statement]
    context = {
        "enterprise": statement.enterprise,
        "statement": statement,
        "file": SourceFile.objects.defer("content").filter(statements=statement).first(),
        "revisions": revisions,
        "columns": columns,
        "lines": side_by_side(row.amounts for row in columns),
        "changed": {each.item.key for each in differences(previous.amounts, statement.amounts)} if previous else (),
        "failed_checks": check_amounts(statement.amounts, statement.step),
    }
    return render(request, "statements/detail.html", context)


@allow(*STAFF)
def source(request: Request, statement_id: int) -> HttpResponse:
    statement = _statement_for(request, statement_id)
    file = get_object_or_404(SourceFile, statements=statement)
    return download(request, bytes(file.content), file.name, about=statement)


@allow(Role.OFFICER)
def enter(request: Request, enterprise_id: int) -> HttpResponse:
    return _type_in(request, get_enterprise(request, enterprise_id), None)


@allow(Role.OFFICER)
def revise(request: Request, statement_id: int) -> HttpResponse:
    statement = _statement_for(request, statement_id)
    return _type_in(request, statement.enterprise, statement)


def _type_in(request: Request, enterprise: Enterprise, revising: Statement | None) -> HttpResponse:
    form, doubts = TypedForm(posted(request), enterprise, revising), []
    if form.is_valid():
        with refusal_on(form):
            entries = form.entries()
            for entry in entries:
                statements.check(entry)
            doubts = form.doubts(entries)
            if not doubts or form.cleaned_data["confirmed"]:
                saved = statements.save(actor=request.user, enterprise=enterprise, entries=entries)
                return after_saving(request, enterprise, saved)
    context = {"enterprise": enterprise, "form": form, "revising": revising, "doubts": doubts}
    return render(request, "statements/enter.html", context)


@allow(Role.OFFICER)
def withdraw(request: Request, statement_id: int) -> HttpResponse:
    statement = _statement_for(request, statement_id)
    form = WithdrawalForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            reason = form.cleaned_data["withdrawal_reason"]
            restored = statements.withdraw(actor=request.user, statement=statement, reason=reason)
            messages.success(request, gettext("The statement was withdrawn."))
            if restored:
                messages.info(request, gettext("Revision %(number)s is in use again.") % {"number": restored.revision})
            return redirect("statements:overview", statement.enterprise_id)
    return render_form(
        request,
        form,
        title=gettext("Withdraw: %(statement)s") % {"statement": statement},
        lead=gettext(
            "For a statement put in by mistake. It stays readable, and submitted ratings do not change. "
            "The revision before it, if there is one, comes back into use."
        ),
        back=reverse("statements:detail", args=[statement.pk]),
        submit=gettext("Withdraw the statement"),
    )
