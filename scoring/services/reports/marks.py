"""What the reader of a report must know first: whether its advice is in force today."""

from django.utils.translation import gettext as _

from scoring.files.outline import Notice
from scoring.methods.grading import format_score
from scoring.methods.wording import Message
from scoring.models.chains import Deal
from scoring.models.ratings import Rating

from .phrases import day
from .report import Report


def notices(report: Report) -> list[Notice]:
    rating, found = report.rating, []
    if report.lending.in_default:
        text = _("The borrower is now in default and holds the default grade. Do not lend on this report's advice.")
        found.append(Notice(_("Borrower in default"), text, "danger"))
    if rating.state in (Rating.State.SUBMITTED, Rating.State.APPROVED):
        if report.unseen_default and not report.lending.in_default:
            cured = Message(
                "This rating does not count the default of %(date)s, since cured. Rate again before lending.",
                date=day(report.unseen_default),
            )
            found.append(Notice(_("Defaulted since rated"), cured, "danger"))
        if rating.deal:
            found += _deal_notices(rating, rating.deal)
    if not report.replays:
        mismatch = Message(
            "The stored inputs now give %(score)s (%(grade)s), not the stored result. The verdict shown is the stored "
            "one, and the workings are recomputed. Tell an admin before you rely on this report.",
            score=format_score(report.result.score, report.system),
            grade=report.result.grade.name,
        )
        found.append(Notice(_("Replay differs"), mismatch, "danger"))
    if not report.once_approved:
        unapproved = Message(
            "This rating is not approved (%(state)s). It is no basis for lending.", state=rating.get_state_display()
        )
        found.append(Notice(_("Not approved"), unapproved, "warning"))
    if rating.state == Rating.State.SUPERSEDED:
        replaced = Message("A newer rating superseded this one on %(date)s.", date=day(rating.superseded_at)[:10])
        found.append(Notice(_("Superseded"), replaced, "warning"))
    if rating.is_expired:
        lapsed = Message("This rating expired after %(date)s. Rate again before lending.", date=day(rating.valid_until))
        found.append(Notice(_("Expired"), lapsed, "warning"))
    if rating.enterprise.fictional:
        found.append(
            Notice(_("Fictional"), _("This enterprise is fictional. The report is for demonstration only."), "info")
        )
    return found


def _deal_notices(rating: Rating, deal: Deal) -> list[Notice]:
    found = []
    if deal.chain.core.grade and deal.chain.core.grade.is_default:
        text = _("The core enterprise is in default. Do not rely on this deal's grade.")
        found.append(Notice(_("Core enterprise in default"), text, "danger"))
    if deal.changed_since(rating.submitted_at):
        text = _("The deal's terms have changed since it was rated. Rate it again.")
        found.append(Notice(_("Terms changed"), text, "danger"))
    return found
