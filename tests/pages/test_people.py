import io

import openpyxl
import pytest
from django.contrib.auth import get_user
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch, User
from scoring.models.audit import AuditEntry
from scoring.models.enterprises import Enterprise
from scoring.models.panels import Assignment, Expert
from scoring.services.access import people
from tests import builders


def test_a_new_user_signs_in_with_the_password_shown(cast, client_of):
    form = {"username": "lin", "role": "approver", "branch": cast.branch.pk}
    password = client_of(cast.admin).post(reverse("people:user_new"), form).context["password"]
    assert User.objects.get(username="lin").check_password(password)
    assert password not in str(list(AuditEntry.objects.values()))


@pytest.mark.parametrize(
    ("changes", "field"),
    [({"username": "OFFICER"}, "username"), ({"branch": ""}, "branch"), ({"role": "admin"}, "branch")],
)
def test_a_faulty_user_is_refused_by_field(cast, client_of, changes, field):
    form = {"username": "lin", "role": "officer", "branch": cast.branch.pk, **changes}
    assert list(client_of(cast.admin).post(reverse("people:user_new"), form).context["form"].errors) == [field]


def test_disabling_ends_sessions_and_links_for_good(cast, client_of):
    session = client_of(cast.expert)
    expert, _created = Expert.objects.get_or_create(user=cast.expert, defaults={"name": "expert"})
    draft = builders.rating(cast, builders.published(cast), state="draft")
    task = Assignment.objects.create(expert=expert, rating=draft, due_on=timezone.localdate(), link_nonce="abc")
    people.disable_user(actor=cast.admin, user=cast.expert)
    people.enable_user(actor=cast.admin, user=cast.expert)
    task.refresh_from_db()
    assert not get_user(session).is_authenticated
    assert task.link_nonce == ""


def test_the_last_admin_cannot_be_lost(cast):
    second = builders.user("second", "admin", cast.head_office)
    with pytest.raises(Refusal, match="yourself"):
        people.disable_user(actor=cast.admin, user=cast.admin)
    people.disable_user(actor=cast.admin, user=second)
    with pytest.raises(Refusal, match="Only an admin"):
        people.disable_user(actor=second, user=cast.admin)


def test_staff_see_their_branch_and_those_below(cast):
    firms = [builders.enterprise(cast, branch=each) for each in (cast.branch, cast.sub_branch, cast.other_branch)]
    assert set(Enterprise.objects.visible_to(cast.officer)) == set(firms[:2])
    assert set(Enterprise.objects.visible_to(cast.admin)) == set(firms)
    assert not Enterprise.objects.visible_to(cast.expert)


def test_moving_a_branch_moves_what_is_below_it(cast):
    firm = builders.enterprise(cast, branch=cast.sub_branch)
    people.update_branch(actor=cast.admin, branch=cast.branch, code="E", name="East", parent=cast.other_branch)
    assert list(Enterprise.objects.visible_to(cast.other_officer)) == [firm]
    with pytest.raises(Refusal, match="below it"):
        people.update_branch(actor=cast.admin, branch=cast.other_branch, code="W", name="West", parent=cast.sub_branch)


def test_only_an_empty_branch_can_be_deleted(cast):
    with pytest.raises(Refusal, match="Move them first"):
        people.delete_branch(actor=cast.admin, branch=cast.branch)
    people.delete_branch(actor=cast.admin, branch=cast.sub_branch)
    assert not Branch.objects.filter(code="E1").exists()
    assert AuditEntry.objects.filter(action="branch.deleted").count() == 1


def test_the_command_lets_in_an_admin_who_is_locked_out(cast):
    output = io.StringIO()
    call_command("createsuperuser", "--username", "admin", "--reset", stdout=output)
    assert User.objects.get(username="admin").check_password(output.getvalue().split()[-1])


def test_the_audit_log_is_searched_and_exported_as_text(cast, client_of):
    people.create_branch(actor=cast.admin, code="X", name="=1+1", parent=cast.head_office)
    admin = client_of(cast.admin)
    wanted = {"q": "=1+", "action": "branch.created", "since": timezone.localdate(), "until": "9999-12-31"}
    assert [entry.target_name for entry in admin.get(reverse("audit:list"), wanted).context["page"]] == ["=1+1"]

    sheet = openpyxl.load_workbook(io.BytesIO(admin.get(reverse("audit:export"), wanted).content)).active
    assert (sheet.max_row, sheet["E2"].value, sheet["E2"].data_type) == (2, "=1+1", "s")
    assert AuditEntry.objects.latest("pk").action == "file.exported"
    assert f"Audit log {timezone.localdate()}.xlsx" in admin.get(reverse("audit:list")).text


def test_an_admin_is_told_of_the_borrowers_that_a_disabled_or_moved_officer_leaves_behind(cast, client_of):
    builders.enterprise(cast)
    admin, page = client_of(cast.admin), reverse("people:user", args=[cast.officer.pk])
    assert "no longer look after" not in admin.get(page).text
    for change in ({"is_active": False}, {"is_active": True, "branch": cast.other_branch}):
        User.objects.filter(pk=cast.officer.pk).update(**change)
        assert "no longer look after: 1." in admin.get(page).text


def test_the_audit_log_cannot_be_changed(cast):
    entry, entries = AuditEntry.objects.first(), AuditEntry.objects.all()
    for change in (entry.save, entry.delete, entries.delete, lambda: entries.update(action="other")):
        with pytest.raises(TypeError):
            change()
