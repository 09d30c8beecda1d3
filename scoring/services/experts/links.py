"""An expert's personal link to one assignment.

The token stands in the URL's fragment, which browsers send to no server, so it reaches no log and no Referer header.
"""

import logging
import secrets
from datetime import datetime, time, timedelta
from smtplib import SMTPException

from django.conf import settings
from django.core import signing
from django.core.mail import EmailMessage
from django.db import transaction
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext, gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.panels import Assignment
from scoring.models.ratings import Rating
from scoring.services import audit

from . import answering

logger = logging.getLogger(__name__)
ISSUED = audit.action("link.issued", gettext_noop("Issued an expert's link"))
REVOKED = audit.action("link.revoked", gettext_noop("Revoked an expert's link"))
EMAILED = audit.action("link.emailed", gettext_noop("Emailed an expert's link"))
REMINDED = audit.action("link.reminded", gettext_noop("Reminded an expert"))
# How long a link outlasts its due date, so that a late expert needs no new one.
GRACE = timedelta(days=14)
_SALT = "creditweb.expert-link"


def may_manage(user: User, assignment: Assignment) -> bool:
    """Admins look after a panel's links, and a branch's officers those for its ratings."""
    if assignment.rating_id is None:
        return user.is_admin
    return user.is_officer and Rating.objects.visible_to(user).filter(pk=assignment.rating_id).exists()


def state_of(assignment: Assignment) -> str:
    """One of "none", "revoked", "expired", "inactive" and "live"."""
    if not assignment.expert.is_active or (assignment.expert.user and not assignment.expert.user.is_active):
        return "inactive"
    if assignment.link_expires_at is None:
        return "none"
    if not assignment.link_nonce:
        return "revoked"
    return "live" if timezone.now() < assignment.link_expires_at else "expired"


@transaction.atomic
def issue(*, actor: User, assignment: Assignment) -> Assignment:
    """Give the assignment a new link. Any earlier one stops working."""
    _set_link(actor, assignment, ISSUED, secrets.token_urlsafe(16), _expiry(assignment))
    return assignment


@transaction.atomic
def revoke(*, actor: User, assignment: Assignment) -> None:
    _set_link(actor, assignment, REVOKED, "", timezone.now())


def extend(assignment: Assignment) -> None:
    """Let the link follow a due date that has moved. Call it from the service that moves the date."""
    if Assignment.objects.filter(pk=assignment.pk).exclude(link_nonce="").update(link_expires_at=_expiry(assignment)):
        assignment.link_expires_at = _expiry(assignment)


def token_of(assignment: Assignment) -> str:
    signature = signing.Signer(salt=_SALT).signature(f"{assignment.pk}:{assignment.link_nonce}")
    return f"{assignment.pk}.{signature}"


def url_of(request: HttpRequest, assignment: Assignment) -> str:
    """The link, or "" while the assignment has none that works."""
    site_url = settings.SITE_URL or request.build_absolute_uri("/")
    return _url(site_url, assignment) if state_of(assignment) == "live" else ""


def resolve(token: str) -> Assignment | None:
    """The assignment that this token opens now."""
    number = token.partition(".")[0]
    if not (number.isascii() and number.isdigit() and len(number) < 19):
        return None
    assignment = answering.find(int(number))
    return assignment if assignment and opens(assignment, grant_for(token)) else None


def grant_for(token: str) -> str:
    """What a session keeps of a token. The token cannot be worked out from it."""
    return signing.Signer(salt=f"{_SALT}.grant").signature(token)


def opens(assignment: Assignment, grant: str) -> bool:
    return state_of(assignment) == "live" and constant_time_compare(grant, grant_for(token_of(assignment)))


def address_of(assignment: Assignment) -> str:
    expert = assignment.expert
    return expert.email or (expert.user.email if expert.user else "")


def email(*, actor: User | None, assignment: Assignment, site_url: str, reminder: bool = False) -> None:
    """Send the link, in both languages. Call it outside a transaction: a mail server can be slow."""
    if actor:
        _require_manager(actor, assignment)
    if not address_of(assignment):
        raise Refusal("%(expert)s has no email address. Copy the link and send it yourself.", expert=assignment.expert)
    if not answering.is_open(assignment):
        raise Refusal("This task is closed and takes no more answers.")
    if actor and state_of(assignment) == "none":
        issue(actor=actor, assignment=assignment)
    if state_of(assignment) != "live":
        raise Refusal("%(expert)s has no working link. Make a new one first.", expert=assignment.expert)
    try:
        _letter(assignment, _url(settings.SITE_URL or site_url, assignment), reminder).send()
    except (SMTPException, OSError, ValueError) as error:
        logger.warning("The email for assignment %s was not sent: %s", assignment.pk, type(error).__name__)
        raise Refusal(
            "The email to %(address)s was not sent: the mail server refused it or could not be reached (%(cause)s). "
            "Try again, or copy the link and send it yourself.",
            address=address_of(assignment),
            cause=type(error).__name__,
        ) from error
    with transaction.atomic():
        assignment.emailed_at = timezone.now()
        assignment.save(update_fields=["emailed_at"])
        audit.record(actor, REMINDED if reminder else EMAILED, assignment, after={"to": address_of(assignment)})


def _letter(assignment: Assignment, url: str, reminder: bool) -> EmailMessage:
    subjects, parts = [], []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            title = answering.title_of(assignment)
            subjects.append(gettext("Reminder: %(title)s") % {"title": title} if reminder else title)
            context = {"assignment": assignment, "title": title, "url": url, "reminder": reminder}
            parts.append(render_to_string("experts/email.txt", context).strip())
    # Names are users' text, and a line break in a header would start another header.
    subject = " ".join("".join(c if c.isprintable() else " " for c in " / ".join(subjects)).split())
    return EmailMessage(subject, "\n\n----------\n\n".join(parts), to=[address_of(assignment)])


def _url(site_url: str, assignment: Assignment) -> str:
    return f"{site_url.rstrip('/')}{reverse('experts:open')}#{token_of(assignment)}"


def _expiry(assignment: Assignment) -> datetime:
    start = min(max(assignment.due_on, timezone.localdate()), timezone.localdate() + timedelta(days=366))
    return datetime.combine(start + GRACE, time(23, 59, 59), timezone.get_current_timezone())


def _require_manager(actor: User, assignment: Assignment) -> None:
    if not may_manage(actor, assignment):
        raise Refusal("You may not manage this expert's link.")


def _set_link(actor: User, assignment: Assignment, action: str, nonce: str, expires_at: datetime) -> None:
    _require_manager(actor, assignment)
    before = {"expires_at": assignment.link_expires_at}
    assignment.link_nonce, assignment.link_expires_at, assignment.emailed_at = nonce, expires_at, None
    assignment.save(update_fields=["link_nonce", "link_expires_at", "emailed_at"])
    audit.record(actor, action, assignment, before=before, after={"expires_at": expires_at})
