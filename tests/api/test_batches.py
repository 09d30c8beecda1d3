from base64 import b64encode

import pytest

from scoring.models.batches import Batch
from tests import builders, rating_steps


def table(*rows):
    content = "\n".join(["Credit code,M,O,P", *rows]).encode()
    return {"table": {"filename": "values.csv", "base64": b64encode(content).decode()}, "reason": "Annual review"}


def last_step(batch):
    return tuple(batch["steps"][-1][name] for name in ("kind", "state", "done", "refused"))


def test_a_table_is_rated_submitted_and_approved_and_its_grades_reach_the_changes(cast, officer, approver, version):
    old, new = rating_steps.approved(cast, version, score=85, ago=30).enterprise, builders.enterprise(cast)
    cursor = officer.read("/ratings/changes")["next"]
    # A margin of 10% scores 50, so these come to 25 + 24 + 18 = 67 and 50 + 30 + 20 = 100.
    values = table(
        f"{old.credit_code},10%,80,90", f"{new.credit_code},20%,100,100", f"{builders.credit_code(902)},1%,1,1"
    )
    batch = officer.send("/batches", {"version_id": version.pk, **values}, 201)
    path = f"/batches/{batch['id']}"
    assert last_step(batch) == ("rate", "running", 0, 0)
    builders.run_jobs()

    batch = officer.read(path)
    assert last_step(batch) == ("rate", "done", 2, 1)
    moves = {(each["previous_grade"], each["grade"], each["movement"], each["count"]) for each in batch["counts"]}
    assert moves == {("AA", "BBB", "down", 1), (None, "AAA", "first", 1)}
    [fault] = officer.read(f"{path}/faults")["items"]
    assert (fault["line"], fault["messages"]) == (4, ["No enterprise in your branches has this credit code."])
    [fallen] = officer.read(f"{path}/ratings", movement="down")["items"]
    assert officer.read(f"/ratings/{fallen['id']}")["result"]["nodes"][0]["score"] == pytest.approx(67)

    assert list(officer.refused(f"{path}/submit", {"expected": 3})) == ["expected"]
    officer.send(f"{path}/submit", {"expected": 2})
    builders.run_jobs()
    approver.send(f"{path}/approve", {"grade": "BBB"})
    builders.run_jobs()
    assert last_step(officer.read(path)) == ("approve", "done", 1, 0)
    [change] = officer.read("/ratings/changes", cursor=cursor)["items"]
    assert (change["enterprise_id"], change["previous_grade"], change["grade"]) == (old.pk, "AA", "BBB")


def test_a_filtered_batch_is_started_once_cancelled_resumed_and_discarded(cast, officer, version):
    for branch, score in [(cast.sub_branch, 75), (cast.sub_branch, 85), (cast.branch, 75)]:
        rating_steps.approved(cast, version, builders.enterprise(cast, branch=branch), score=score)
    body = {"version_id": version.pk, "branch": "E1", "grade": "A", "industry": "industry"}
    for _ in range(2):
        officer.send("/batches", body, headers={"Idempotency-Key": "review"})
    path = f"/batches/{Batch.objects.get().pk}"
    assert last_step(officer.send(f"{path}/cancel")) == ("rate", "cancelled", 0, 0)
    officer.send(f"{path}/resume")
    builders.run_jobs()
    assert last_step(officer.read(path)) == ("rate", "done", 1, 0)
    officer.send(f"{path}/discard", {})
    builders.run_jobs()
    assert officer.ids(f"{path}/ratings", state="draft") == []


def test_a_faulty_start_names_its_field(cast, officer, version):
    for field, body in [
        ("chain_id", {"chain_id": 99}),
        ("reason", {**table(), "reason": ""}),
        ("table", {**table(), "due": "30"}),
        ("table.base64", {"table": {"filename": "values.csv", "base64": "Credit code,M"}}),
    ]:
        assert list(officer.refused("/batches", {"version_id": version.pk, **body})) == [field]
    assert not Batch.objects.exists()


def test_the_list_is_newest_first_in_a_fixed_number_of_queries(cast, officer, version, django_assert_num_queries):
    builders.enterprise(cast)
    started = [officer.send("/batches", {"version_id": version.pk})["id"] for _ in range(4)]
    for limit in (1, 4):
        with django_assert_num_queries(7):
            officer.read("/batches", limit=limit)
    assert officer.ids("/batches", limit=3) == started[::-1]
