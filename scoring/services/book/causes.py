"""What raises a warning: a core enterprise's fall, a credit event, or a rating that is running out."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Sum

from scoring.files.figures import money
from scoring.methods.wording import Message, Text
from scoring.models.accounts import User
from scoring.models.chains import Chain, Deal, DealQuerySet
from scoring.models.enterprises import CreditEvent, Enterprise
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating
from scoring.models.warnings import STANDING, EarlyWarning
from scoring.services.grading.rating_rules import DUE_SOON_DAYS

from .. import jobs
from . import warnings
from .warnings import Kind

DAILY_JOB = "raise-warnings"
_CHUNK = 2000


class Fall(NamedTuple):
    was: MasterGrade | None
    now: MasterGrade


def flag_deals(falls: Mapping[int, Fall], among: DealQuerySet | None = None) -> None:
    """Warn of every open deal, in any branch, that leans on one of these enterprises."""
    if not falls:
        return
    leading = Chain.objects.filter(core__in=falls).values("core")
    defaults = CreditEvent.objects.uncured_defaults().filter(enterprise__in=leading)
    earliest = dict(defaults.reverse().values_list("enterprise", "pk"))
    fallen = Enterprise.objects.filter(pk__in=leading)
    cores = {core.pk: _why(core, falls[core.pk], earliest.get(core.pk)) for core in fallen}
    deals = (Deal.objects.all() if among is None else among).open().filter(chain__core__in=cores)
    warnings.raise_all(
        [
            EarlyWarning(enterprise=deal.borrower, deal=deal, exposure=deal.amount, **cores[deal.chain.core_id])
            for deal in deals.select_related("borrower", "chain").order_by("pk")
        ]
    )


def _why(core: Enterprise, fall: Fall, default_event: int | None) -> dict[str, object]:
    """Other branches read this, so it tells the core's name and grade and nothing else."""
    name = Text(core.name, core.name_en)
    if fall.now.is_default:
        detail = Message("The core enterprise %(core)s has defaulted.", core=name)
        return {"kind": Kind.CORE_DEFAULT, "cause": default_event, "detail": detail.as_data()}
    detail = Message(
        "The core enterprise %(core)s fell from %(was)s to %(now)s.", core=name, was=fall.was, now=fall.now
    )
    return {"kind": Kind.CORE_DOWNGRADE, "cause": core.current_rating_id, "detail": detail.as_data()}


def deal_changed(actor: User, deal: Deal, *, new_core: bool = False) -> None:
    """`new_core` says that the deal has only now begun to lean on its core, which may be in default."""
    warnings.follow_deal(actor, deal)
    if new_core:
        _flag_if_in_default(deal.chain.core_id, Deal.objects.filter(pk=deal.pk))


def deal_left_core(actor: User, deal: Deal) -> None:
    about_core = EarlyWarning.objects.filter(deal=deal, kind__in=[Kind.CORE_DEFAULT, Kind.CORE_DOWNGRADE])
    warnings.lapse(about_core, actor)


def event_recorded(event: CreditEvent) -> None:
    if event.kind == CreditEvent.Kind.CURE:
        return
    slots = {"date": event.date, "amount": money(event.amount)}
    if event.kind == CreditEvent.Kind.DEFAULT:
        detail = Message("The borrower defaulted on %(date)s.", **slots)
    elif event.amount:
        detail = Message("A payment of %(amount)s fell overdue on %(date)s.", **slots)
    else:
        detail = Message("A payment fell overdue on %(date)s.", **slots)
    warnings.raise_all([about_borrower(event.enterprise, Kind.CREDIT_EVENT, event.pk, detail, event.date)])


def event_withdrawn(actor: User, event: CreditEvent) -> None:
    raised = EarlyWarning.objects.filter(cause=event.pk)
    warnings.lapse(raised.filter(kind=Kind.CREDIT_EVENT), actor)
    if warnings.lapse(raised.filter(kind=Kind.CORE_DEFAULT), actor):
        # A later default may still stand.
        _flag_if_in_default(event.enterprise_id)
    if event.kind == CreditEvent.Kind.DEFAULT:
        _flag_hidden_downgrade(event)


def _flag_hidden_downgrade(default: CreditEvent) -> None:
    """While the default stood, a lower rating changed no grade, and so raised no warning."""
    own = Rating.objects.filter(enterprise=default.enterprise_id, deal=None)
    then = own.filter(decided_at__lte=default.created_at, superseded_at__gt=default.created_at)
    was = MasterGrade.objects.filter(pk__in=then.values("grade")).first()
    now = Enterprise.objects.get(pk=default.enterprise_id).grade
    if was and now and not now.is_default and now.rank > was.rank:
        flag_deals({default.enterprise_id: Fall(was, now)})


def _flag_if_in_default(core_id: int, among: DealQuerySet | None = None) -> None:
    if CreditEvent.objects.uncured_defaults().filter(enterprise=core_id).exists():
        flag_deals({core_id: Fall(None, MasterGrade.objects.get(band=MasterGrade.Band.DEFAULT))}, among)


def about_borrower(enterprise: Enterprise, kind: str, cause: int, detail: Message, day: date | None) -> EarlyWarning:
    exposure = Deal.objects.filter(borrower=enterprise).exposure()
    return EarlyWarning(
        enterprise=enterprise, kind=kind, cause=cause, detail=detail.as_data(), counts_from=day, exposure=exposure
    )


@jobs.handler(DAILY_JOB, daily=True)
def _raise_timed(run: jobs.Run) -> None:
    more = True
    while more:
        with run.holding():
            more = warn_of_expiry()


def warn_of_expiry() -> bool:
    """Warn of one chunk of the ratings that are due, inside a transaction. Says whether there were any."""
    warned = EarlyWarning.objects.filter(STANDING, kind=Kind.EXPIRY, cause=OuterRef("pk"))
    due = Rating.objects.due(DUE_SOON_DAYS).filter(~Exists(warned))
    borrowers = set(due.values_list("enterprise", flat=True)[:_CHUNK])
    # Locked, so that a rating approved at this moment is either seen here or closes its warning.
    firms = warnings.lock_borrowers(borrowers)
    owed = dict(Deal.objects.open().filter(borrower__in=firms).values_list("borrower").annotate(Sum("amount")))
    rows = due.filter(enterprise__in=firms).select_related("deal").defer("typed", "inputs", "result")
    drafts = [
        EarlyWarning(
            enterprise=firms[rating.enterprise_id],
            deal=rating.deal,
            kind=Kind.EXPIRY,
            cause=rating.pk,
            detail=Message("The rating's last valid day is %(date)s.", date=rating.valid_until).as_data(),
            exposure=rating.deal.amount if rating.deal else owed.get(rating.enterprise_id, 0),
        )
        for rating in rows
    ]
    warnings.raise_all(drafts)
    return bool(borrowers)
