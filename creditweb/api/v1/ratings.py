from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_noop
from ninja import Query

from creditweb.access import Request
from creditweb.ui.downloads import download
from scoring.methods.wording import Refusal
from scoring.models.accounts import Role
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.ratings import Rating, RatingQuerySet
from scoring.services import reports
from scoring.services.grading import approvals, rating_inputs, ratings, replay
from scoring.services.reports.report import lending_for
from scoring.services.systems import versions

from ..paging import Page, Paging, page
from ..routing import Routes
from . import fetch
from .answers import checked
from .rating_schemas import (
    Discarded,
    NewRating,
    Override,
    RatingDetail,
    RatingEdit,
    RatingOut,
    RatingQuery,
    Return,
    Step,
)

routes = Routes("ratings", gettext_noop("From a draft to an approved rating, and its files."))
_RELATED = ("grade", "submitted_by", "decided_by")
_ONE = "/ratings/{int:rating_id}"
_OF_ENTERPRISE, _OF_DEAL = "/enterprises/{int:enterprise_id}", "/deals/{int:deal_id}"


def _get(request: Request, rating_id: int) -> Rating:
    rows = Rating.objects.visible_to(request.user).select_related(*_RELATED, "enterprise", "deal", "version")
    return get_object_or_404(rows.defer("version__definition"), pk=rating_id)


def _get_reported(request: Request, rating_id: int) -> Rating:
    if rating := reports.reportable(request.user).filter(pk=rating_id).first():
        return rating
    _get(request, rating_id)
    raise Refusal("No indicator has an answer yet.")


def rating_page(rows: RatingQuerySet, query: Paging, *, latest_by: str = "") -> dict[str, Any]:
    shown = Rating.objects.select_related(*_RELATED).defer("typed", "inputs", "result")
    return page(rows, query, latest_by=latest_by, read_from=shown)


def _history(enterprise: Enterprise, deal: Deal | None, query: Paging) -> dict[str, Any]:
    signed = ratings.of_subject(enterprise, deal).filter(state__in=[Rating.State.APPROVED, Rating.State.SUPERSEDED])
    return rating_page(signed, query, latest_by="decided_at")


def _detail(rating: Rating) -> dict[str, Any]:
    cautions = approvals.cautions(rating) if rating.state == Rating.State.SUBMITTED else []
    return {
        **dict(RatingOut.model_validate(rating)),
        "answers": rating.inputs.get("answers", {}),
        "typed_answers": rating.typed,
        "result": None if rating.score is None else _result(rating),
        "warnings": [*rating_inputs.warnings(rating.inputs), *cautions],
        "faults": approvals.faults(rating) if rating.is_editable else [],
    }


def _result(rating: Rating) -> dict[str, Any]:
    result = replay.result_of(rating)
    lending = lending_for(rating, result.case.system.grade_named(rating.final_grade))
    return {
        "uncapped_grade": result.uncapped_grade.key,
        "caps": [cap.fact for cap in result.caps],
        "advice": lending.grade.advice,
        "limit": lending.limit.limit if lending.limit else None,
        "nodes": list(result.nodes.values()),
    }


def _start(request: Request, enterprise: Enterprise, deal: Deal | None, body: NewRating) -> object:
    version = fetch.version(body.version_id)
    rating = ratings.start(
        actor=request.user,
        enterprise=enterprise,
        deal=deal,
        version=version,
        as_of=body.as_of or timezone.localdate(),
        typed=checked(versions.load(version).system, body.answers),
        another=body.another,
    )
    return _detail(rating)


@routes.get("/ratings", Page[RatingOut], gettext_noop("List the ratings"))
def list_ratings(request: Request, query: Query[RatingQuery]) -> object:
    filters = query.filters("state", "enterprise_id", "deal_id")
    return rating_page(Rating.objects.visible_to(request.user).filter(**filters), query)


@routes.create(f"{_OF_ENTERPRISE}/ratings", RatingDetail, gettext_noop("Rate a borrower, as a draft"))
def rate_enterprise(request: Request, enterprise_id: int, body: NewRating) -> object:
    return _start(request, fetch.enterprise(request, enterprise_id), None, body)


@routes.create(f"{_OF_DEAL}/ratings", RatingDetail, gettext_noop("Rate a deal, as a draft"))
def rate_deal(request: Request, deal_id: int, body: NewRating) -> object:
    deal = fetch.deal(request, deal_id)
    return _start(request, deal.borrower, deal, body)


@routes.get(f"{_OF_ENTERPRISE}/ratings", Page[RatingOut], gettext_noop("A borrower's approved ratings, newest first"))
def get_enterprise_history(request: Request, enterprise_id: int, query: Query[Paging]) -> object:
    return _history(fetch.enterprise(request, enterprise_id), None, query)


@routes.get(f"{_OF_DEAL}/ratings", Page[RatingOut], gettext_noop("A deal's approved ratings, newest first"))
def get_deal_history(request: Request, deal_id: int, query: Query[Paging]) -> object:
    deal = fetch.deal(request, deal_id)
    return _history(deal.borrower, deal, query)


@routes.get(_ONE, RatingDetail, gettext_noop("Read a rating and its result"))
def get_rating(request: Request, rating_id: int) -> object:
    return _detail(_get(request, rating_id))


@routes.patch(_ONE, RatingDetail, gettext_noop("Change a draft, and measure it again"))
def update_rating(request: Request, rating_id: int, body: RatingEdit) -> object:
    rating = _get(request, rating_id)
    typed = None if body.answers is None else checked(versions.load(rating.version).system, body.answers)
    saved = ratings.save(actor=request.user, rating=rating, revision=body.revision, typed=typed, as_of=body.as_of)
    return _detail(saved)


@routes.act(f"{_ONE}/submit", RatingDetail, gettext_noop("Submit a rating"))
def submit_rating(request: Request, rating_id: int, body: Step) -> object:
    return _detail(approvals.submit(actor=request.user, rating=_get(request, rating_id), **body.given()))


@routes.act(f"{_ONE}/discard", Discarded, gettext_noop("Discard a draft"))
def discard_rating(request: Request, rating_id: int, body: Step) -> object:
    ratings.discard(actor=request.user, rating=_get(request, rating_id), **body.given())
    return {"id": rating_id}


@routes.act(f"{_ONE}/approve", RatingDetail, gettext_noop("Approve a rating"), Role.APPROVER)
def approve_rating(request: Request, rating_id: int, body: Step) -> object:
    return _detail(approvals.approve(actor=request.user, rating=_get(request, rating_id), **body.given()))


@routes.act(f"{_ONE}/override", RatingDetail, gettext_noop("Approve a rating with another grade"), Role.APPROVER)
def override_rating(request: Request, rating_id: int, body: Override) -> object:
    return _detail(approvals.override(actor=request.user, rating=_get(request, rating_id), **body.given()))


@routes.act(f"{_ONE}/return", RatingDetail, gettext_noop("Return a rating to its officer"), Role.APPROVER)
def return_rating(request: Request, rating_id: int, body: Return) -> object:
    return _detail(approvals.send_back(actor=request.user, rating=_get(request, rating_id), **body.given()))


@routes.file(f"{_ONE}/pdf", "application/pdf", gettext_noop("Download the report, in the language of Accept-Language"))
def get_rating_pdf(request: Request, rating_id: int) -> HttpResponse:
    rating = _get_reported(request, rating_id)
    return download(request, reports.pdf(reports.build(rating)), f"rating-{rating.pk}.pdf", about=rating)


@routes.file(f"{_ONE}/case-file", "application/json", gettext_noop("Download the case file, which replays the rating"))
def get_rating_case_file(request: Request, rating_id: int) -> HttpResponse:
    rating = _get_reported(request, rating_id)
    return download(request, reports.case_file(rating), f"rating-{rating.pk}.json", about=rating)
