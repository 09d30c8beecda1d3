"""What all operations share: errors, paging and retries."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from scoring.models.api import IdempotencyKey
from scoring.models.enterprises import CreditEvent, Enterprise
from scoring.models.jobs import Job
from scoring.services import jobs
from scoring.services.borrowers import enterprises
from tests import builders, rating_steps, statement_builders
from tests.tokens import TokenClient

FIRM = {"name": "Made-up Works", "credit_code": builders.credit_code(900), "industry": "industry"}
KEY = {"Idempotency-Key": "loan-42"}


def test_every_faulty_field_is_named_at_once(officer):
    body = {"name": "a\x00b", "industry": "mining", "staff": True, "revenue": 1000.5, "foreign": "yes", "colour": 1}
    faults = officer.refused("/enterprises", body)
    assert faults.keys() == body.keys()
    assert faults["industry"].startswith("This must be one of: agriculture, industry,")
    assert faults["revenue"].startswith("Write a decimal in a string")


@pytest.mark.parametrize("amount", ["1e5", "NaN", "1,000", "0.001", "1" * 14, "", "１２", "5\n", 5])
def test_money_is_a_plain_decimal_string(officer, amount):
    assert list(officer.refused("/enterprises", {**FIRM, "revenue": amount})) == ["revenue"]


def test_the_largest_amount_is_kept_to_the_fen(officer):
    made = officer.send("/enterprises", {**FIRM, "revenue": "9999999999999.99"})
    assert officer.read(f"/enterprises/{made['id']}")["revenue"] == "9999999999999.99"


def test_a_services_refusal_has_the_same_shape_and_follows_accept_language(officer):
    officer.cookies["django_language"] = "en"
    for body, message in [({"industry": "retail"}, "此项为必填项。"), ({**FIRM, "credit_code": None}, "境外")]:
        reply = officer.send("/enterprises", body, 422, headers={"Accept-Language": "zh-CN"})
        [fault] = reply["errors"]
        assert reply["code"] == "invalid" and fault["field"] in ("name", "credit_code")
        assert message in fault["message"]


@pytest.mark.parametrize(
    "body", [b"{", b'{"staff": NaN}', b'{"name": "\\ud800"}', b"[" * 5000, '{"name": "厂"}'.encode("gbk")]
)
def test_a_body_that_is_not_json_is_malformed(officer, body):
    assert officer.send("/enterprises", body, 400)["code"] == "malformed"


def test_errors_from_outside_the_operations_are_json_too(officer, monkeypatch):
    assert officer.read("/enterprises/", 404)["code"] == "not_found"
    assert officer.read(f"/enterprises/{10**30}", 404)["code"] == "not_found"
    assert officer.send("/enterprises", {}, 405, method="delete")["code"] == "method_not_allowed"
    assert officer.send("/enterprises", [], 422)["errors"] == [
        {"field": None, "message": "This must be a JSON object."}
    ]
    for length in (3_000_000, 60_000_000):
        response = officer.post("/api/v1/enterprises", {}, "application/json", CONTENT_LENGTH=length)
        assert (response.status_code, response.json()["code"]) == (413, "too_large")
    monkeypatch.setattr(enterprises, "register", lambda **values: 1 / 0)
    assert officer.send("/enterprises", FIRM, 500)["code"] == "server_error"


@pytest.mark.parametrize(
    "query", [{"creditcode": "x"}, {"limit": 501}, {"cursor": "x"}, {"grade": "Z"}, {"branch": "W"}]
)
def test_a_mistaken_parameter_is_named_rather_than_ignored(officer, query):
    assert [fault["field"] for fault in officer.read("/enterprises", 422, **query)["errors"]] == list(query)


def test_pages_hold_each_visible_row_once_while_rows_are_added(cast, officer):
    mine = [builders.enterprise(cast, branch=branch).pk for branch in (cast.branch, cast.sub_branch, cast.branch)]
    builders.enterprise(cast, branch=cast.other_branch)
    first = officer.read("/enterprises", limit=2)
    mine.append(builders.enterprise(cast).pk)
    second = officer.read("/enterprises", limit=2, cursor=first["next"])
    assert [item["id"] for item in first["items"] + second["items"]] == mine
    assert second["next"] is None


def test_a_list_takes_a_fixed_number_of_queries_and_never_counts_or_skips(cast, officer, version):
    for_deals = rating_steps.small_version(cast, subject="deal")
    firm, chain = builders.enterprise(cast), builders.chain(cast)
    statement_builders.store(firm)
    for _ in range(3):
        own, other = builders.deal(cast, firm), builders.deal(cast, in_chain=chain)
        for rated in (firm, other.borrower, own.chain.core):
            rating = rating_steps.approved(cast, version, rated)
        rating_steps.approved(cast, for_deals, other.borrower, deal=other)
        CreditEvent.objects.create(enterprise=firm, kind="overdue", date=rating.as_of, created_by=cast.officer)
    of_firm = f"/enterprises/{firm.pk}"
    # Each count includes the one that finds the token.
    expected = {
        **dict.fromkeys(["/enterprises", "/deals", "/ratings", "/index-systems/versions", of_firm], 2),
        **dict.fromkeys([f"{of_firm}/{part}" for part in ("ratings", "statements", "events", "memberships")], 3),
        "/chains": 3,
        f"/chains/{chain.pk}/members": 4,
        f"/ratings/{rating.pk}": 3,
        "/ratings/changes": 4,
    }
    officer.read("/ratings/changes")
    counted = {}
    for path in expected:
        with CaptureQueriesContext(connection) as queries:
            reply = officer.read(path)
        counted[path] = len(queries)
        assert "id" in reply or len(reply["items"]) > 1, path
        assert not any(word in query["sql"] for query in queries for word in ("COUNT(", "OFFSET"))
    assert counted == expected


def test_a_retry_gets_the_first_reply_even_from_a_new_token_and_with_its_keys_reordered(cast, officer):
    first = officer.post("/api/v1/enterprises", FIRM, "application/json", headers=KEY)
    retry = TokenClient(cast.officer).post(
        "/api/v1/enterprises", dict(reversed(FIRM.items())), "application/json", headers=KEY
    )
    assert (retry.status_code, retry.content) == (201, first.content)
    assert ("Idempotent-Replayed" in first, retry["Idempotent-Replayed"]) == (False, "true")
    assert Enterprise.objects.count() == 1


def test_a_key_is_refused_for_another_body_or_address(cast, officer):
    one, other = (f"/enterprises/{builders.enterprise(cast).pk}/events" for _ in range(2))
    event = {"kind": "overdue", "date": "2025-03-01"}
    officer.send(one, event, headers=KEY)
    for path, body in [(one, {**event, "amount": "5"}), (other, event)]:
        reply = officer.send(path, body, 409, headers=KEY)
        assert (reply["code"], reply["errors"][0]["field"]) == ("key_reused", "Idempotency-Key")
    assert CreditEvent.objects.count() == 1


def test_a_key_is_its_users_own_and_a_refused_request_leaves_it_free(cast, officer):
    officer.send("/enterprises", {**FIRM, "credit_code": "wrong"}, 422, headers=KEY)
    officer.send("/enterprises", FIRM, 201, headers=KEY)
    reply = TokenClient(cast.other_officer).send("/enterprises", FIRM, 422, headers=KEY)
    assert "Another branch" in reply["errors"][0]["message"]
    assert officer.send("/enterprises", FIRM, 422, headers={"Idempotency-Key": ""})["errors"][0]["field"] in KEY


@pytest.mark.django_db(transaction=True)
def test_twins_that_arrive_at_once_make_one_record(cast, version):
    firm, start = builders.enterprise(cast), Barrier(4)

    def call(api):
        start.wait()
        try:
            # Nothing but the key stops a second draft here.
            return api.send(f"/enterprises/{firm.pk}/ratings", {"version_id": version.pk, "another": True}, headers=KEY)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(call, [TokenClient(cast.officer) for _ in range(4)]))
    assert [reply["id"] for reply in replies] == [firm.ratings.get().pk] * 4


def test_the_daily_job_clears_keys_after_seven_days(cast):
    for key, age in [("old", timedelta(days=7, hours=1)), ("recent", timedelta(days=6, hours=23))]:
        IdempotencyKey.objects.create(user=cast.officer, key=key)
        IdempotencyKey.objects.filter(key=key).update(created_at=timezone.now() - age)
    jobs.queue_daily_jobs()
    jobs.run(Job.objects.get(kind="clear-idempotency-keys").pk)
    assert IdempotencyKey.objects.get().key == "recent"
