"""The people and rows that tests start from. All of it is made up."""

import importlib
from datetime import date, timedelta
from decimal import Decimal
from itertools import count
from types import SimpleNamespace

from django.apps import apps
from django.db import connection
from django.test import Client
from django.utils import timezone
from stdnum.cn import uscc

from scoring.models.accounts import Branch, Role
from scoring.models.chains import Chain, Deal, Membership
from scoring.models.enterprises import Enterprise, Industry
from scoring.models.indexes import MasterGrade
from scoring.models.jobs import Job
from scoring.models.ratings import Rating
from scoring.presets import load_example, load_preset
from scoring.services import jobs
from scoring.services.access import people
from scoring.services.grading import replay, standing
from scoring.services.systems import publishing, versions

PASSWORD = "correct horse battery"
_serials = count(1)


class Cast:
    """Officer and approver work in `branch`, which is above `sub_branch` and beside `other_branch`."""

    def __init__(self):
        restore_starting_rows()
        self.head_office = people.head_office()
        self.branch = people.create_branch(actor=None, code="E", name="East", parent=self.head_office)
        self.sub_branch = people.create_branch(actor=None, code="E1", name="East harbour", parent=self.branch)
        self.other_branch = people.create_branch(actor=None, code="W", name="West", parent=self.head_office)
        self.admin = user("admin", Role.ADMIN, self.head_office)
        self.officer = user("officer", Role.OFFICER, self.branch)
        self.approver = user("approver", Role.APPROVER, self.branch)
        self.expert = user("expert", Role.EXPERT, None)
        self.other_officer = user("other_officer", Role.OFFICER, self.other_branch)
        self.other_approver = user("other_approver", Role.APPROVER, self.other_branch)


def restore_starting_rows(**signal):
    """A flush leaves the tables empty, even of what the migrations put there."""
    if not Branch.objects.exists():
        migration = importlib.import_module("scoring.migrations.0002_starting_rows")
        migration.add_rows(apps, SimpleNamespace(connection=connection))


def user(username, role, branch):
    return people.create_user(actor=None, username=username, role=role, branch=branch, password=PASSWORD)


def signed_in(person):
    client = Client()
    client.force_login(person, backend="django.contrib.auth.backends.ModelBackend")
    return client


def credit_code(serial):
    body = f"91320100{serial:09d}"
    return body + uscc.calc_check_digit(body)


def draft(cast, preset="wu", definition=None):
    return versions.create_draft(actor=cast.admin, definition=definition or load_preset(preset), preset=preset)


def published(cast, preset="wu", definition=None):
    return publishing.publish(actor=cast.admin, version=draft(cast, preset, definition))


def enterprise(cast, **fields):
    serial = next(_serials)
    defaults = {
        "name": f"Firm {serial}",
        "credit_code": credit_code(serial),
        "industry": Industry.INDUSTRY,
        "branch": cast.branch,
        "owner": cast.officer,
    }
    return Enterprise.objects.create(**{**defaults, **fields})


def chain(cast, core=None, **fields):
    defaults = {"name": f"Chain {next(_serials)}", "branch": cast.branch}
    return Chain.objects.create(core=core or enterprise(cast), **{**defaults, **fields})


def deal(cast, borrower=None, in_chain=None, **fields):
    borrower, in_chain = borrower or enterprise(cast), in_chain or chain(cast)
    Membership.objects.get_or_create(
        chain=in_chain, enterprise=borrower, defaults={"role": Membership.Role.SUPPLIER, "years_of_trade": 4}
    )
    defaults = {
        "reference": f"D-{next(_serials)}",
        "kind": Deal.Kind.RECEIVABLES,
        "amount": Decimal(1_000_000),
        "starts_on": date(2026, 1, 15),
        "term_months": 12,
        "created_by": cast.officer,
    }
    return Deal.objects.create(borrower=borrower, chain=in_chain, **{**defaults, **fields})


def rating(cast, version, subject=None, *, state="approved", answers=None, **fields):
    """A rating of an enterprise or a deal, written directly; by default with the answers of the preset's example."""
    subject = subject or (deal(cast) if version.subject == "deal" else enterprise(cast))
    its_deal = subject if isinstance(subject, Deal) else None
    row = Rating(
        enterprise=its_deal.borrower if its_deal else subject,
        deal=its_deal,
        version=version,
        state=state,
        as_of=timezone.localdate(),
        inputs={"answers": answers or load_example(version.system.preset)["answers"], "facts": {}},
        created_by=cast.officer,
    )
    if its_deal:
        row.inputs["deal"] = {"amount": str(its_deal.amount)}
    result = replay.result_of(row)
    values = {
        **replay.stored_fields(result),
        "final_grade": result.grade.key,
        "grade": MasterGrade.objects.get(name=result.grade.master),
    }
    if state != "draft":
        values.update(submitted_by=cast.officer, submitted_at=timezone.now())
    if state not in ("draft", "submitted"):
        values.update(decided_by=cast.approver, decided_at=timezone.now())
    if state in ("approved", "superseded"):
        values.update(valid_until=timezone.localdate() + timedelta(days=365))
    for name, value in {**values, **fields}.items():
        setattr(row, name, value)
    row.save()
    standing.refresh(row.enterprise)
    return row


def run_jobs():
    """Do every queued job here and now, as a worker would, and fail on a job that crashed."""
    while job := Job.objects.filter(state=Job.State.QUEUED).order_by("pk").first():
        jobs.run(job.pk)
        job.refresh_from_db()
        assert job.state != Job.State.FAILED, f"{job} crashed; see the captured log"
