from datetime import timedelta

import pytest
from django.utils import timezone, translation

from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch
from scoring.models.jobs import Job, Worker
from scoring.services import jobs


@pytest.fixture
def queue(db, monkeypatch):
    """`queue(function)` queues a job that the function handles."""

    def queue_job(function):
        monkeypatch.setitem(jobs._HANDLERS, "test", function)
        return jobs.enqueue("test", {}, owner=None)

    return queue_job


def outcome(job):
    jobs.run(job.pk)
    job.refresh_from_db()
    return job.state


def lapse(job):
    Job.objects.filter(pk=job.pk).update(state="running", lease_until=timezone.now() - timedelta(seconds=1))
    jobs.sweep()


def test_a_job_rung_twice_runs_once(queue):
    runs = []
    job = queue(runs.append)
    assert [outcome(job), outcome(job), len(runs)] == ["done", "done", 1]


def test_a_refusal_is_kept_for_both_languages_and_a_bug_is_told_apart(queue):
    def refuse(run):
        raise Refusal("Node %(node)s has neither weights nor judgements.", node="U1")

    job = queue(refuse)
    assert outcome(job) == "refused"
    with translation.override("zh-hans"):
        assert str(job.messages[0]) == "节点 U1 既没有权重也没有判断。"
    assert outcome(queue(lambda run: 1 / 0)) == "failed"


def test_a_worker_that_lost_its_lease_writes_nothing(cast, queue):
    def handle(run):
        if run.job.attempt == 1:
            lapse(run.job)
            jobs.run(run.job.pk)
        with run.finishing({"attempt": run.job.attempt}):
            Branch.objects.create(code=f"attempt {run.job.attempt}", parent=cast.head_office)

    job = queue(handle)
    assert (outcome(job), job.result) == ("done", {"attempt": 2})
    assert [branch.code for branch in Branch.objects.filter(code__startswith="attempt")] == ["attempt 2"]


def test_a_job_that_keeps_killing_its_worker_is_given_up(queue):
    job = queue(print)
    Job.objects.update(attempt=jobs.MAX_ATTEMPTS)
    lapse(job)
    assert outcome(job) == "failed"


def test_a_cancelled_job_stops_at_its_next_report(queue):
    reached = []

    def handle(run):
        jobs.cancel(Job.objects.all())
        run.progress(0.5)
        reached.append("end")

    assert (outcome(queue(handle)), reached) == ("cancelled", [])


def test_daily_jobs_are_queued_once_a_day(db):
    jobs.queue_daily_jobs()
    jobs.queue_daily_jobs()
    assert Job.objects.filter(kind="clear-sessions").count() == 1


@pytest.mark.parametrize(("silent_seconds", "status"), [(None, 503), (0, 200), (60, 503)])
def test_health_needs_a_living_worker(db, client, silent_seconds, status):
    if silent_seconds is not None:
        Worker.objects.create(name="one", seen_at=timezone.now() - timedelta(seconds=silent_seconds))
    assert client.get("/healthz").status_code == status
