import hashlib
import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.api import Token
from scoring.models.audit import AuditEntry
from scoring.services import audit
from scoring.services.access import api_access, credentials, people
from tests import builders
from tests.rating_steps import days_ago
from tests.tokens import TokenClient


def test_a_new_token_is_shown_once_and_stored_only_as_a_hash(cast, client_of):
    browser = client_of(cast.officer)
    response = browser.post(reverse("tokens:create"), {"name": "Loan system"})
    secret = re.search(r'value="(cw_[\w-]{43})"', response.text)[1]

    assert "no-store" in response["Cache-Control"]
    assert Token.objects.get().digest == hashlib.sha256(secret.encode()).hexdigest()
    stored = [*Token.objects.values(), *AuditEntry.objects.values(), dict(browser.session)]
    assert secret not in str(stored) + browser.get(reverse("tokens:list")).text
    me = Client().get("/api/v1/me", headers={"Authorization": f"Bearer {secret}"})
    assert me.json() == {"username": "officer", "role": "officer", "branch": "E"}


def test_a_last_day_in_the_past_is_refused_by_its_field(cast, client_of):
    response = client_of(cast.officer).post(reverse("tokens:create"), {"name": "Old", "valid_until": days_ago(1)})
    assert list(response.context["form"].errors) == ["valid_until"]
    assert not Token.objects.exists()


def test_a_token_works_through_its_last_day(cast):
    api = TokenClient(cast.officer, valid_until=days_ago(0))
    api.read("/me")
    Token.objects.update(valid_until=days_ago(1))
    api.read("/me", 401)


def test_staff_see_their_own_tokens_and_an_admin_revokes_anyones(cast, client_of):
    mine, theirs = TokenClient(cast.officer), TokenClient(cast.approver)
    assert list(client_of(cast.officer).get(reverse("tokens:list")).context["page"]) == [mine.token]
    with pytest.raises(Refusal):
        api_access.revoke(actor=cast.officer, token=theirs.token)

    page = client_of(cast.admin).post(reverse("tokens:revoke", args=[theirs.token.pk]), follow=True)

    assert list(page.context["page"]) == [mine.token, theirs.token]
    theirs.read("/me", 401)
    mine.read("/me")
    assert AuditEntry.objects.get(action="token.revoked").actor == cast.admin


def test_use_is_noted_at_most_once_a_minute(officer):
    officer.read("/me")
    first = Token.objects.get().last_used_at
    officer.read("/me")
    assert Token.objects.get().last_used_at == first
    Token.objects.update(last_used_at=timezone.now() - timedelta(minutes=2))
    officer.read("/me")
    assert Token.objects.get().last_used_at > first


def test_a_token_follows_its_users_role_and_branch(cast, officer):
    path = f"/enterprises/{builders.enterprise(cast).pk}"
    details = audit.snapshot(cast.officer, people.USER_FIELDS)
    people.update_user(actor=cast.admin, user=cast.officer, **{**details, "role": "approver", "branch": cast.branch})
    officer.read(path)
    assert officer.change(path, {"staff": 3}, 403)["code"] == "forbidden"
    people.update_user(actor=cast.admin, user=cast.officer, **{**details, "branch": cast.other_branch})
    officer.read(path, 404)


def test_disabling_a_user_ends_their_tokens_for_good(cast, officer):
    people.disable_user(actor=cast.admin, user=cast.officer)
    with pytest.raises(Refusal):
        api_access.issue(actor=cast.officer, name="From a page that was still open")
    people.enable_user(actor=cast.admin, user=cast.officer)
    officer.read("/me", 401)


def test_a_reset_of_the_sign_in_ends_tokens_but_a_change_of_password_does_not(cast, officer):
    credentials.change_password(user=cast.officer, password="another long password")
    officer.read("/me")
    credentials.reset_sign_in(actor=cast.admin, user=cast.officer)
    credentials.change_password(user=cast.officer, password="yet another password")
    officer.read("/me", 401)


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer cw_wrong", "Basic b2ZmaWNlcjp4", "Bearer é"])
def test_without_a_token_the_answer_is_401_in_json_whatever_the_session(cast, client_of, header):
    browser = client_of(cast.officer)
    # The pages would send this session to change its password.
    User.objects.filter(pk=cast.officer.pk).update(must_change_password=True)
    response = browser.get("/api/v1/enterprises", headers={"Authorization": header})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
    assert response.json()["code"] == "unauthenticated"


def test_the_token_says_who_acts_not_the_session_beside_it(cast, officer):
    officer.force_login(cast.admin, backend="django.contrib.auth.backends.ModelBackend")
    assert officer.read("/me")["username"] == "officer"
