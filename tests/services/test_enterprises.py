from decimal import Decimal

import pytest

from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.models.enterprises import Enterprise
from scoring.services.borrowers import enterprises
from tests import builders

CODE = builders.credit_code(900_001)


def register(actor, **values):
    return enterprises.register(actor=actor, **{"name": "Acme", "credit_code": CODE, "industry": "industry", **values})


def test_registering_derives_the_size_class_and_is_audited(cast):
    firm = register(cast.officer, name=" Acme  Tools ", staff=50, revenue=Decimal(8_000_000))
    assert (firm.name, firm.size_class, firm.branch, firm.owner) == ("Acme Tools", "small", cast.branch, cast.officer)
    assert AuditEntry.objects.about(firm).get().after["credit_code"] == CODE


@pytest.mark.parametrize(
    "values",
    [
        {"credit_code": ""},
        {"credit_code": "123"},
        {"name": " "},
        {"name": "a\x00b"},
        {"industry": "magic"},
        {"staff": -1},
        {"revenue": Decimal("NaN")},
        {"total_assets": Decimal("1e20")},
    ],
)
def test_a_bad_value_is_refused_by_its_field(cast, values):
    with pytest.raises(Refusal) as refused:
        register(cast.officer, **values)
    assert [refused.value.field] == list(values)
    assert not Enterprise.objects.exists()


def test_a_twin_is_named_only_to_its_own_branch(cast):
    register(cast.officer, name="Secret Ltd")
    with pytest.raises(Refusal, match="already registered, as Secret Ltd"):
        register(cast.officer)
    with pytest.raises(Refusal, match="Another branch") as refused:
        register(cast.other_officer)
    assert "Secret" not in str(refused.value)
    assert "East" not in str(refused.value)


def test_foreign_firms_need_no_code_but_different_names(cast):
    for name in ("Acme GmbH", "Acme SA"):
        assert register(cast.officer, name=name, credit_code="", foreign=True).credit_code is None
    with pytest.raises(Refusal, match="already registered"):
        register(cast.officer, name="ACME gmbh", credit_code="", foreign=True)


def test_only_an_officer_over_the_branch_writes(cast):
    firm = register(cast.officer, branch=cast.sub_branch)
    for outsider in (cast.approver, cast.admin, cast.expert, cast.other_officer):
        with pytest.raises(Refusal, match="Only an officer"):
            enterprises.update(actor=outsider, enterprise=firm, name="Taken")
    with pytest.raises(Refusal, match="your own branch"):
        enterprises.update(actor=cast.officer, enterprise=firm, branch=cast.other_branch)
    with pytest.raises(Refusal, match="responsible officer"):
        enterprises.update(actor=cast.officer, enterprise=firm, owner=cast.other_officer)


def test_new_figures_move_the_size_class_and_leave_the_others(cast):
    firm = register(cast.officer, staff=400, revenue=Decimal(5_000_000), total_assets=Decimal(7))
    firm = enterprises.update_figures(actor=cast.officer, enterprise=firm, revenue=Decimal("20000000.004"))
    assert (firm.size_class, firm.total_assets) == ("medium", 7)
    entry = AuditEntry.objects.about(firm).latest("pk")
    assert entry.before == {"revenue": "5000000.00", "size_class": "small"}


@pytest.mark.parametrize("query", ["(上海)", "（上海）", "ＡＣＭＥ tools", "甲 公司", CODE[6:].lower(), "100%"])
def test_a_search_ignores_case_and_width(cast, query):
    firm = register(cast.officer, name="甲（上海）有限公司", name_en="Acme 100% Tools")
    builders.enterprise(cast, name="乙 100 有限公司")
    assert list(Enterprise.objects.matching(query)) == [firm]


def test_another_branchs_book_cannot_be_browsed_for_a_core_enterprise(cast):
    theirs = register(cast.other_officer, name="Western Steel")

    def finds(query):
        return theirs in enterprises.core_candidates(cast.officer, query)

    assert [finds(query) for query in ("", "Western", CODE[:17], "Western Steel", CODE.lower())] == [
        False,
        False,
        False,
        True,
        True,
    ]
    builders.chain(cast, theirs, branch=cast.other_branch)
    assert finds("Western")
    assert not finds(CODE[:17])


def test_an_amount_too_long_for_sqlite_is_refused_and_the_longest_is_kept_to_the_cent(cast):
    firm, longest = builders.enterprise(cast), Decimal("9999999999999.99")
    with pytest.raises(Refusal, match="too large"):
        enterprises.update(actor=cast.officer, enterprise=firm, revenue=Decimal("9999999999999999.99"))
    enterprises.update_figures(actor=cast.officer, enterprise=firm, revenue=longest, total_assets=longest * 10)
    firm.refresh_from_db()
    assert (firm.revenue, firm.total_assets) == (longest, None)
