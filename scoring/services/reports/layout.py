"""The report's sections in order, for the page and for the PDF."""

from django.conf import settings
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from scoring.files.outline import Outline
from scoring.files.pdf import Signature, write_pdf
from scoring.methods.wording import Message

from . import breakdown, marks, record, summary, trust
from .phrases import day, stored_score
from .report import Report


def outline(report: Report) -> Outline:
    """In the active language."""
    rating = report.rating
    about = [Message("No. %(number)s", number=rating.pk), rating.version, day(rating.as_of)]
    if rating.deal:
        about.insert(1, rating.inputs.get("deal", {}).get("reference", rating.deal))
    return Outline(
        title=_("Deal rating report") if rating.deal else _("Borrower rating report"),
        subject=rating.enterprise,
        about=" · ".join(map(str, about)),
        notices=marks.notices(report),
        sections=[
            summary.summary(report),
            *([summary.supply_chain(report, rating.deal)] if rating.deal else []),
            breakdown.groups(report),
            trust.firmness(report),
            trust.changes(report),
            record.history(report),
            breakdown.indicators(report),
            record.provenance(report),
        ],
    )


def pdf(report: Report) -> bytes:
    """In the active language. Refuses if it needs a Chinese font and there is none."""
    rating = report.rating
    return write_pdf(
        outline(report),
        # The signatures may fall on a page of their own, which must then say what is signed.
        signed=Message(
            "%(enterprise)s: grade %(grade)s, score %(score)s, as of %(date)s.",
            enterprise=rating.enterprise,
            grade=report.final_grade.name,
            score=stored_score(rating),
            date=day(rating.as_of),
        ),
        signatures=[
            Signature(_("Submitted by"), rating.submitted_by or ""),
            Signature(_("Approved by"), rating.decided_by if report.once_approved else ""),
            Signature(_("For the credit committee"), ""),
        ],
        printed=Message("Printed from CreditWeb at %(when)s", when=day(timezone.now())),
        language=(translation.get_language() or "en")[:2],
        font_folders=settings.FONT_DIRS,
    )
