import re
import time

import pyotp
import pytest
from django.contrib.auth import get_user
from django.test import Client
from django.urls import reverse

from scoring.models.accounts import User
from scoring.models.audit import AuditEntry
from scoring.services.access import people
from tests.builders import PASSWORD

NEW_PASSWORD = "plum blossom in winter"


def log_in(client, username="officer", password=PASSWORD):
    return client.post("/accounts/login/", {"username": username, "password": password})


def is_in(client):
    return get_user(client).is_authenticated


def new_password(password=NEW_PASSWORD, **more):
    return {"new_password1": password, "new_password2": password, **more}


def idle_for(client, seconds):
    session = client.session
    session["active_at"] = time.time() - seconds
    session.save()


def test_the_first_start_leads_to_creating_the_admin(db, client):
    assert client.get("/", follow=True, HTTP_HOST="localhost").redirect_chain[-1][0] == reverse("accounts:setup")
    form = {"username": "boss", "password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    client.post(reverse("accounts:setup"), form, HTTP_HOST="localhost")
    assert get_user(client).is_admin

    Client().post(reverse("accounts:setup"), {**form, "username": "second"}, HTTP_HOST="localhost")
    assert User.objects.count() == 1


@pytest.mark.parametrize("origin", [{"REMOTE_ADDR": "192.0.2.7"}, {"HTTP_X_FORWARDED_FOR": "192.0.2.7"}])
def test_the_first_admin_cannot_be_created_from_the_network(db, client, origin):
    form = {"username": "boss", "password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    assert client.post(reverse("accounts:setup"), form, HTTP_HOST="localhost", **origin).status_code == 403
    assert not User.objects.exists()


def test_signing_in_and_out_and_failing_are_logged(cast, client):
    log_in(client, password="wrong")
    log_in(client, username="my secret password")
    log_in(client)
    client.post(reverse("accounts:logout"))
    logged = AuditEntry.objects.filter(action__startswith="user.sign").order_by("pk")
    assert list(logged.values_list("action", "target_name")) == [
        ("user.sign-in-failed", "officer"),
        ("user.sign-in-failed", ""),
        ("user.signed-in", "officer"),
        ("user.signed-out", "officer"),
    ]


def test_five_failures_in_any_spelling_lock_the_name_until_an_admin_unlocks_it(cast, client, client_of):
    for spelling in ("officer", "Officer", "OFFICER", " officer", "ｏfficer"):
        log_in(client, spelling, "wrong")
    assert "locked for 15 minutes" in log_in(client).text
    assert not is_in(client)

    admin = client_of(cast.admin)
    assert "Locked" in admin.get(reverse("people:users")).text
    admin.post(reverse("people:user_unlock", args=[cast.officer.pk]))
    log_in(client)
    assert is_in(client)


def test_an_idle_user_is_signed_out_and_polling_is_no_activity(cast, client):
    log_in(client)
    idle_for(client, 29 * 60)
    client.get(reverse("accounts:security"), headers={"X-Background": "1"})
    assert time.time() - client.session["active_at"] > 28 * 60
    client.get(reverse("accounts:security"))
    assert time.time() - client.session["active_at"] < 28 * 60

    idle_for(client, 31 * 60)
    assert "had been idle" in client.get(reverse("accounts:security"), follow=True).text
    assert not is_in(client)


def test_a_temporary_password_must_be_changed_first(cast, client):
    people.create_user(actor=cast.admin, username="new", role="officer", branch=cast.branch, password=PASSWORD)
    log_in(client, "new")
    assert client.get(reverse("accounts:security")).url == reverse("accounts:password")
    client.post(reverse("accounts:password"), new_password(old_password=PASSWORD))
    assert client.get(reverse("accounts:security")).status_code == 200


@pytest.mark.parametrize("weak", ["short", "1234509876123", "password123", PASSWORD])
def test_a_weak_or_unchanged_password_is_refused(cast, client_of, weak):
    response = client_of(cast.officer).post(reverse("accounts:password"), new_password(weak, old_password=PASSWORD))
    assert response.context["form"].errors


def test_changing_the_password_ends_other_sessions(cast, client_of):
    here, elsewhere = client_of(cast.officer), client_of(cast.officer)
    here.post(reverse("accounts:password"), new_password(old_password=PASSWORD))
    assert (is_in(here), is_in(elsewhere)) == (True, False)


def test_a_reset_link_works_once(cast, client, mailoutbox):
    User.objects.filter(pk=cast.officer.pk).update(email="officer@bank.example")
    client.post(reverse("accounts:reset"), {"email": "officer@bank.example"})
    link = re.search(r"http://testserver(\S+)", mailoutbox[0].body)[1]
    client.post(client.get(link).url, new_password())
    assert "expired or was already used" in client.get(link, follow=True).text
    log_in(client, password=NEW_PASSWORD)
    assert is_in(client)


def test_disabling_a_user_ends_their_reset_link_for_good(cast, client, mailoutbox):
    User.objects.filter(pk=cast.officer.pk).update(email="officer@bank.example")
    client.post(reverse("accounts:reset"), {"email": "officer@bank.example"})
    link = re.search(r"http://testserver(\S+)", mailoutbox[0].body)[1]
    for step in (people.disable_user, people.enable_user):
        step(actor=cast.admin, user=cast.officer)
        assert "expired or was already used" in client.get(link, follow=True).text


def test_the_second_step_takes_each_code_once(cast, client_of):
    owner = client_of(cast.officer)
    codes = pyotp.TOTP(owner.get(reverse("accounts:totp_on")).context["secret"])
    owner.post(reverse("accounts:totp_on"), {"code": codes.now(), "password": PASSWORD})

    code = codes.at(int(time.time()) + 30)
    outcomes = []
    for client in (Client(), Client()):
        assert log_in(client).url == reverse("accounts:code")
        assert not is_in(client)
        client.post(reverse("accounts:code"), {"code": code})
        outcomes.append(is_in(client))
    assert outcomes == [True, False]


def test_wrong_codes_lock_the_name_too(cast, client):
    secret = pyotp.random_base32()
    User.objects.filter(pk=cast.officer.pk).update(totp_secret=secret)
    for _ in range(5):
        log_in(client)
        client.post(reverse("accounts:code"), {"code": "nonsense"})
    assert client.post(reverse("accounts:code"), {"code": pyotp.TOTP(secret).now()}).status_code == 429
    assert not is_in(client)


def test_pages_carry_a_strict_policy_and_are_not_cached(cast, client_of):
    headers = client_of(cast.officer).get(reverse("accounts:security")).headers
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert "no-store" in headers["Cache-Control"]


def test_an_oversized_upload_is_refused_unread(cast, client_of):
    response = client_of(cast.officer).post(reverse("accounts:password"), {}, CONTENT_LENGTH=str(60 * 1024**2))
    assert response.status_code == 413
    assert "50 MB" in response.text
