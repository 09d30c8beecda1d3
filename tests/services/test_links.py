from datetime import timedelta
from smtplib import SMTPRecipientsRefused

import pytest
from django.urls import reverse
from django.utils import timezone

from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.models.panels import Assignment, Expert, Panel
from scoring.services import jobs
from scoring.services.experts import answering, links, reminders
from tests import experts
from tests.builders import run_jobs

SITE = "https://credit.example.com"


def opens(client, assignment):
    return client.get(reverse("experts:task", args=[assignment.pk])).status_code == 200


def test_a_link_opens_its_own_assignment_only(cast):
    mine = experts.seat(cast)
    colleague = experts.seat(cast, mine.panel)
    my_other = Assignment.objects.create(expert=mine.expert, panel=experts.panel(cast), due_on=mine.due_on)
    client = experts.holder(mine)
    assert [opens(client, each) for each in (mine, colleague, my_other)] == [True, False, False]
    assert client.get(reverse("experts:home")).status_code == 302


def test_the_token_is_in_the_fragment_and_is_stored_nowhere(cast, rf):
    seat = experts.seat(cast)
    address, _, token = links.url_of(rf.get("/"), seat).partition("#")
    assert address == "http://testserver/expert/open/"
    assert links.resolve(token) == seat
    kept = [dict(experts.holder(seat).session), *AuditEntry.objects.values(), *Assignment.objects.values()]
    assert token.partition(".")[2] not in str(kept)


@pytest.mark.parametrize("mangle", [lambda token: token[:-1], lambda token: "", lambda token: "9" * 30, "²{}\0".format])
def test_a_link_that_was_not_copied_whole_is_explained(cast, client, mangle):
    response = client.post(reverse("experts:open"), {"token": mangle(links.token_of(experts.seat(cast)))})
    assert response.status_code == 404
    assert "was not copied whole" in response.text


@pytest.mark.parametrize(
    "end",
    [
        lambda cast, seat: links.revoke(actor=cast.admin, assignment=seat),
        lambda cast, seat: links.issue(actor=cast.admin, assignment=seat),
        lambda cast, seat: Assignment.objects.update(link_expires_at=timezone.now()),
        lambda cast, seat: Expert.objects.update(is_active=False),
        lambda cast, seat: type(cast.expert).objects.filter(pk=cast.expert.pk).update(is_active=False),
    ],
    ids=["revoked", "renewed", "expired", "expert inactive", "user inactive"],
)
def test_a_browser_that_is_already_in_is_shut_out(cast, end):
    Expert.objects.filter(user=cast.expert).delete()
    seat = experts.seat(cast, user=cast.expert)
    client, token = experts.holder(seat), links.token_of(seat)
    assert opens(client, seat)
    end(cast, seat)
    assert not opens(client, seat)
    assert experts.tap(client, seat, "AB", "equal").status_code == 404
    assert links.resolve(token) is None


def test_only_those_who_asked_manage_a_link(cast):
    for actor, assignment in ((cast.officer, experts.seat(cast)), (cast.other_officer, experts.sheet(cast))):
        with pytest.raises(Refusal, match="may not manage"):
            links.revoke(actor=actor, assignment=assignment)


def test_the_email_is_bilingual_and_a_title_cannot_add_a_header(cast, client_of, mailoutbox):
    definition = {**experts.flat_system(), "title": "R&D\r\nBcc: other@example.com"}
    seat = experts.seat(cast, experts.panel(cast, definition=definition))
    data = {"action": "email", "next": "//elsewhere.example.com/"}
    assert client_of(cast.admin).post(reverse("experts:link", args=[seat.pk]), data).url == "/"
    (mail,) = mailoutbox
    assert mail.message()["Bcc"] is None
    assert mail.recipients() == ["expert@example.com"]
    assert all(words in mail.body for words in ("Dear Test expert", "您好", "R&D", f"#{links.token_of(seat)}"))


@pytest.mark.parametrize("error", [ConnectionRefusedError(), SMTPRecipientsRefused({})])
def test_a_mail_server_that_fails_is_named_as_the_cause(cast, monkeypatch, error):
    def fail(*arguments):
        raise error

    monkeypatch.setattr("django.core.mail.EmailMessage.send", fail)
    seat = experts.seat(cast)
    with pytest.raises(Refusal, match=r"expert@example\.com was not sent: the mail server"):
        links.email(actor=cast.admin, assignment=seat, site_url=SITE)
    assert experts.fresh(seat).emailed_at is None


def test_the_daily_job_reminds_once_those_who_are_nearly_due(cast, settings, mailoutbox):
    def run_daily():
        jobs.enqueue(reminders.KIND, {}, owner=None)
        run_jobs()
        return [mail.to[0] for mail in mailoutbox]

    names = ("due", "done", "revoked", "closed", "later")
    seats = {name: experts.seat(cast, email=f"{name}@example.com") for name in names}
    Assignment.objects.exclude(pk=seats["later"].pk).update(due_on=timezone.localdate() + timedelta(days=2))
    experts.answer(seats["done"], ["1", "1", "1"])
    answering.submit(assignment=seats["done"])
    links.revoke(actor=cast.admin, assignment=seats["revoked"])
    Panel.objects.filter(pk=seats["closed"].panel_id).update(closed_at=timezone.now())
    settings.SITE_URL = ""
    assert run_daily() == []
    settings.SITE_URL = SITE
    assert run_daily() == ["due@example.com"]
    assert run_daily() == ["due@example.com"]
    assert f"{SITE}/expert/open/#" in mailoutbox[0].body
