from decimal import Decimal

import pytest
from django.utils import timezone

from scoring.files.workbooks import Table, write_tables
from scoring.methods.wording import Message, Refusal
from scoring.models.audit import AuditEntry
from scoring.models.enterprises import Enterprise
from scoring.models.jobs import Job
from scoring.services import jobs
from scoring.services.borrowers import enterprise_imports, enterprises, events
from scoring.services.borrowers.enterprise_import_plan import make_plan
from tests import builders

ONE, TWO, THREE = (builders.credit_code(serial) for serial in (800_001, 800_002, 800_003))
HEADINGS = "Name,Credit code,Foreign firm,Industry,Branch,Staff,Annual revenue (yuan)"
CLEAN = [f'甲公司,{ONE},,Wholesale,E1,20,"50,000,000"', "Acme GmbH,,Yes,工业,,,"]


def csv(*rows, headings=HEADINGS):
    return "\n".join([headings, *rows]).encode()


def checked(cast, content):
    upload = enterprise_imports.start(actor=cast.officer, filename="firms.csv", content=content)
    builders.run_jobs()
    upload.refresh_from_db()
    return upload


def written(cast, upload):
    upload = enterprise_imports.confirm(actor=cast.officer, upload=upload)
    builders.run_jobs()
    return Job.objects.get(pk=upload.write_job_id)


def faults_of(upload):
    return [(fault.row, fault.column, str(Message.from_data(fault.message))) for fault in upload.faults.order_by("pk")]


def test_nothing_is_saved_before_the_officer_confirms(cast):
    upload = checked(cast, csv(*CLEAN))
    assert (upload.check_job.result["new"], Enterprise.objects.count()) == (2, 0)
    written(cast, upload)
    firm = Enterprise.objects.get(credit_code=ONE)
    assert (firm.branch, firm.owner, firm.revenue, firm.size_class) == (
        cast.sub_branch,
        cast.officer,
        50_000_000,
        "medium",
    )
    assert AuditEntry.objects.about(firm).get().after["import"] == upload.pk
    with pytest.raises(Refusal, match="already confirmed"):
        enterprise_imports.confirm(actor=cast.officer, upload=upload)


def test_importing_twice_makes_no_duplicates(cast):
    written(cast, checked(cast, csv(*CLEAN)))
    again = checked(cast, csv(*CLEAN))
    assert (again.check_job.result["unchanged"], again.is_ready) == (2, False)
    written(cast, checked(cast, csv(f"ACME gmbh,{TWO},Yes,,,,")))
    assert set(Enterprise.objects.values_list("credit_code", flat=True)) == {ONE, TWO}


def test_an_update_keeps_what_the_file_leaves_empty(cast):
    firm = builders.enterprise(cast, credit_code=ONE, staff=400, region="Here", fictional=True)
    content = csv(f"{ONE},2000.5,,x", headings="企业名单\n统一社会信用代码*,营业收入（万元）,从业人员（人）,备注")
    upload = checked(cast, content)
    assert upload.check_job.result["ignored"] == ["备注"]
    written(cast, upload)
    firm.refresh_from_db()
    assert (firm.revenue, firm.staff, firm.region, firm.size_class) == (Decimal(20_005_000), 400, "Here", "medium")
    assert firm.fictional
    assert AuditEntry.objects.about(firm).get().before == {"revenue": None, "size_class": ""}


def test_open_warnings_pass_to_the_officer_that_the_file_names(cast):
    firm, successor = builders.enterprise(cast, credit_code=ONE), builders.user("next", "officer", cast.branch)
    events.record(actor=cast.officer, enterprise=firm, kind="overdue", date=timezone.localdate())
    written(cast, checked(cast, csv(f"{ONE},next", headings="Credit code,Responsible officer")))
    assert firm.warnings.get().owner == successor


def test_every_error_is_listed_by_row_and_blocks_the_import(cast):
    upload = checked(
        cast,
        csv(
            CLEAN[0],
            f"Twin,{ONE},,Retail,,,",
            "",
            ",9.13E+17,maybe,Magic,W,2.5,-1",
            "No code,,,Retail,,,12 yuan",
            f"Split,{TWO},,Retail,,3,1,000",
            CLEAN[1],
            CLEAN[1].upper(),
            f"Garbled \ufffd,{THREE},,Retail,,,",
        ),
    )
    expected = [
        (3, "Credit code", "also in row 2"),
        (5, "Credit code", "Excel turned"),
        (5, "Foreign firm", "Yes or No"),
        (5, "Industry", "16 industries"),
        (5, "Branch", "not your branch"),
        (5, "Staff", "whole number"),
        (5, "Annual revenue (yuan)", "negative"),
        (5, "Name", "needs this"),
        (6, "Annual revenue (yuan)", "a number alone"),
        (6, "Credit code", "Only a foreign firm"),
        (7, "", "more cells"),
        (9, "Name", "also in row 8"),
        (10, "Name", "cannot be shown"),
    ]
    for (row, column, message), (*place, cause) in zip(faults_of(upload), expected, strict=True):
        assert [row, column] == place
        assert cause in message
    with pytest.raises(Refusal, match="passed its check"):
        enterprise_imports.confirm(actor=cast.officer, upload=upload)


def test_a_code_in_a_number_cell_is_explained(cast):
    workbook = write_tables(
        [Table("Firms", ["Name", "Credit code", "Industry"], [["Acme", int(ONE[:17] + "1"), "Retail"]])]
    )
    assert "Excel turned" in faults_of(checked(cast, workbook))[0][2]


def test_another_branchs_rows_are_neither_touched_nor_shown(cast):
    theirs = {"branch": cast.other_branch, "owner": cast.other_officer, "region": "Secret"}
    builders.enterprise(cast, name="Secret Ltd", credit_code=ONE, **theirs)
    builders.enterprise(cast, name="Acme GmbH", credit_code=None, foreign=True, **theirs)
    upload = checked(cast, csv(*CLEAN))
    assert ["Another branch" in message for _row, _column, message in faults_of(upload)] == [True, True]
    assert "Secret" not in str(upload.check_job.result)


def test_a_change_since_the_preview_stops_the_import(cast):
    firm = builders.enterprise(cast, credit_code=ONE)
    upload = checked(cast, csv(*CLEAN))
    enterprises.update(actor=cast.officer, enterprise=firm, staff=7)
    assert "changed after the file was checked" in str(written(cast, upload).messages[0])
    assert Enterprise.objects.get().staff == 7


def test_a_clash_while_writing_takes_back_every_row(cast, monkeypatch):
    firm = builders.enterprise(cast, credit_code=THREE, staff=1)
    upload = checked(cast, csv(f",{THREE},,,,99,", *CLEAN))

    def plan_then_lose_the_race(*arguments):
        plan = make_plan(*arguments)
        builders.enterprise(cast, credit_code=ONE)
        return plan

    monkeypatch.setattr(enterprise_imports, "make_plan", plan_then_lose_the_race)
    assert written(cast, upload).state == Job.State.REFUSED
    firm.refresh_from_db()
    assert (firm.staff, Enterprise.objects.count()) == (1, 2)


def test_a_job_that_is_no_longer_ours_writes_nothing(cast, monkeypatch):
    upload = checked(cast, csv(*CLEAN))

    def plan_then_be_cancelled(*arguments):
        plan = make_plan(*arguments)
        jobs.cancel(Job.objects.all())
        return plan

    monkeypatch.setattr(enterprise_imports, "make_plan", plan_then_be_cancelled)
    assert (written(cast, upload).state, Enterprise.objects.count()) == (Job.State.CANCELLED, 0)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("gb18030"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: f"Our borrowers\n\n{text}\n,,,\n".encode("utf-8-sig"),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_rows(cast, resave):
    clean = csv(*CLEAN)
    plans = [make_plan(cast.officer, content) for content in (clean, resave(clean.decode()))]
    assert len(plans[0].new) == 2
    assert [change.after for change in plans[0].new] == [change.after for change in plans[1].new]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04 cut short", "cut short"),
        (b"a,b\n1,2", "not a table of enterprises"),
        (csv(), "no enterprises"),
        (csv("A,1", headings="Name,Revenue"), "must give its unit"),
        (csv("A,B,C", headings="Name,企业名称,Industry"), "mean the same"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(cast, content, cause):
    assert cause in str(checked(cast, content).check_job.messages[0])
