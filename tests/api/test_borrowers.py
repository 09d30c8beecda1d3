"""Enterprises, their statements and events, and chains and deals."""

from scoring.models.audit import AuditEntry
from scoring.models.statements import Statement
from tests import builders, rating_steps
from tests.tokens import TokenClient

BALANCE = {
    "kind": "balance",
    "period_end": "2025-12-31",
    "amounts": {"total_assets": "9000000.10", "total_liabilities": "5000000", "total_equity": "4000000.1"},
}
INCOME = {"kind": "income", "period_end": "2025-12-31", "amounts": {"revenue": "30000000"}}
TERMS = {"reference": "L-1", "kind": "receivables", "amount": "800000", "starts_on": "2026-01-31", "term_months": 1}


def test_an_enterprise_is_registered_found_and_changed_with_an_audit_trail(cast, officer):
    code, other = builders.credit_code(901), builders.enterprise(cast, industry="retail")
    body = {"name": "虚构五金厂", "credit_code": code, "industry": "industry", "staff": 50, "revenue": "5000000"}
    made = officer.send("/enterprises", {**body, "branch": "E1"}, 201)
    assert (made["branch"], made["owner"], made["revenue"], made["size_class"]) == (
        "E1",
        "officer",
        "5000000.00",
        "small",
    )
    assert (made["grade"], made["in_default"], made["current_rating"]) == (None, False, None)
    for query in ({"q": "五金"}, {"credit_code": f" {code.lower()}"}, {"branch": "E1"}, {"industry": "industry"}):
        assert officer.ids("/enterprises", **query) == [made["id"]]
    assert officer.ids("/enterprises", branch="E") == [other.pk, made["id"]]

    path = f"/enterprises/{made['id']}"
    changed = officer.change(path, {"region": "江苏", "staff": None})
    assert (
        changed == officer.read(path) == {**made, "region": "江苏", "staff": None, "size_class": changed["size_class"]}
    )
    assert AuditEntry.objects.get(action="enterprise.edited").actor == cast.officer
    assert list(officer.refused(path, {"name": None}, "patch")) == ["name"]
    assert list(officer.refused(path, {"branch": "W"}, "patch")) == ["branch"]
    assert list(officer.refused(path, {"owner": "approver"}, "patch")) == ["owner"]
    assert list(officer.refused("/enterprises", body)) == ["credit_code"]


def test_a_default_shows_in_the_grade_until_it_is_withdrawn(cast, officer, version):
    rating = rating_steps.approved(cast, version, score=75)
    path = f"/enterprises/{rating.enterprise_id}"
    event = officer.send(f"{path}/events", {"kind": "default", "date": "2026-01-05", "amount": "12.5"})
    firm = officer.read(path)
    assert (event["amount"], firm["grade"], firm["in_default"]) == ("12.50", "D", True)
    assert (firm["current_rating"]["grade"], firm["current_rating"]["expired"]) == ("A", False)
    assert firm["current_rating"]["valid_until"] == rating.valid_until.isoformat()

    officer.send(f"/events/{event['id']}/withdraw", {"reason": "Another firm's"})
    assert officer.ids("/enterprises", grade="A") == [rating.enterprise_id]
    assert officer.ids(f"{path}/events") == []
    for day in (1767571200, "20260105", "2026-02-30", "2999-01-01"):
        assert list(officer.refused(f"{path}/events", {"kind": "overdue", "date": day})) == ["date"]


def test_statements_are_saved_restated_and_withdrawn(cast, officer):
    firm = f"/enterprises/{builders.enterprise(cast).pk}"
    balance, income = officer.send(f"{firm}/statements", {"statements": [BALANCE, INCOME]})["items"]
    assert balance["amounts"] == {
        "total_assets": "9000000.10",
        "total_liabilities": "5000000.00",
        "total_equity": "4000000.10",
    }
    assert officer.read(firm)["revenue"] == "30000000.00"

    same, audited = officer.send(f"{firm}/statements", {"statements": [BALANCE, {**INCOME, "audited": True}]})["items"]
    assert (same, audited["revision"]) == (balance, 2)
    assert officer.ids(f"{firm}/statements", state="superseded") == [income["id"]]
    assert list(officer.refused(f"/statements/{audited['id']}/withdraw", {"reason": " "})) == ["reason"]
    assert officer.send(f"/statements/{audited['id']}/withdraw", {"reason": "Not signed"})["state"] == "withdrawn"
    assert officer.ids(f"{firm}/statements", kind="income") == [income["id"]]


def test_faulty_statements_are_named_by_their_place_and_none_is_saved(cast, officer):
    statements = [
        INCOME,
        {**BALANCE, "amounts": {**BALANCE["amounts"], "total_equity": "1"}},
        {**INCOME, "period_end": "2024-12-30"},
        {**INCOME, "period_end": "2023-12-31", "amounts": {"cash": "1"}},
        INCOME,
    ]
    faults = officer.refused(f"/enterprises/{builders.enterprise(cast).pk}/statements", {"statements": statements})
    places = ["1.amounts.total_assets", "2.period_end", "3.amounts.cash", "4"]
    assert list(faults) == [f"statements.{place}" for place in places]
    assert not Statement.objects.exists()


def test_a_subtotal_that_does_not_add_up_is_warned_of_unless_rounding_explains_it(cast, officer):
    path = f"/enterprises/{builders.enterprise(cast).pk}/statements"
    sheet = {**BALANCE, "amounts": {"cash": "10000", "inventory": "10000", "current_assets": "30000"}}
    [warning] = officer.send(path, {"statements": [sheet]})["warnings"]
    assert warning["field"] == "statements.0.amounts.current_assets"
    assert officer.send(path, {"statements": [{**sheet, "rounded_to": "10000"}]})["warnings"] == []


def test_a_deal_needs_a_membership_and_can_be_changed_closed_and_reopened(cast, officer):
    core, firm = builders.enterprise(cast), f"/enterprises/{builders.enterprise(cast).pk}"
    chain = officer.send("/chains", {"name": "Motors", "core_id": core.pk})
    terms = {**TERMS, "chain_id": chain["id"], "support": "guarantee", "guarantee_share": "0.5"}
    assert list(officer.refused(f"{firm}/deals", terms)) == ["chain_id"]
    member = officer.send(f"{firm}/memberships", {"chain_id": chain["id"], "role": "supplier"})
    assert officer.change(f"/memberships/{member['id']}", {"years_of_trade": "4"})["years_of_trade"] == "4.0"
    assert list(officer.refused(f"{firm}/deals", {**terms, "guarantee_share": "1.5"})) == ["guarantee_share"]

    deal, other = officer.send(f"{firm}/deals", terms), builders.deal(cast)
    path = f"/deals/{deal['id']}"
    assert (deal["amount"], deal["guarantee_share"], deal["ends_on"]) == ("800000.00", "0.5000", "2026-02-28")
    assert officer.change(path, {"amount": "900000.5"}) == {**deal, "amount": "900000.50"}
    officer.send(f"{path}/close", {"closed_on": "2026-02-28"})
    assert officer.ids("/deals", open="true") == [other.pk]
    for query in ({"open": "false"}, {"reference": "L-1"}, {"enterprise_id": deal["enterprise_id"]}):
        assert officer.ids("/deals", **query) == [deal["id"]]
    assert officer.send(f"{path}/reopen")["closed_on"] is None


def test_another_branchs_core_shows_its_name_and_grade_only(cast, officer, version):
    core = rating_steps.approved(cast, version, builders.enterprise(cast, name="Big Motors"), score=85).enterprise
    chain, west = builders.deal(cast, in_chain=builders.chain(cast, core)).chain, TokenClient(cast.other_officer)
    assert west.ids("/chains") == TokenClient(cast.other_approver).ids("/chains", q="motors") == []
    [found] = west.read("/chains", q="motors")["items"]
    assert found["core"] == {"id": None, "name": "Big Motors", "name_en": "", "grade": "AA"}
    assert officer.read(f"/chains/{chain.pk}")["core"]["id"] == core.pk
    assert list(west.refused("/chains", {"name": "Mine", "core_id": core.pk})) == ["core_id"]

    own = builders.enterprise(cast, branch=cast.other_branch)
    member = west.send(f"/enterprises/{own.pk}/memberships", {"chain_id": chain.pk, "role": "distributor"})
    assert west.ids(f"/chains/{chain.pk}/members") == [member["id"]]
    assert west.ids("/deals") == west.ids("/ratings") == west.read("/ratings/changes")["items"] == []
