"""Expected values are worked from the sample statements, in thousands of yuan."""

import json
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone, translation

from scoring.files.cases import read_answers, read_case
from scoring.files.cases.reader import CAP_FACTS
from scoring.methods.wording import Message
from scoring.models.enterprises import CreditEvent
from scoring.models.ratings import Rating
from scoring.presets import load_preset
from scoring.services.borrowers import events
from scoring.services.financials import statements
from scoring.services.financials.measurements import measure, measure_many
from tests import builders
from tests.files.statement_samples import sample_periods
from tests.statement_builders import LAST_YEAR, THIS_YEAR, benchmark, store

AS_OF = date(2026, 3, 1)


def system_of(**sources):
    leaves = [{"code": code, "name": code, "source": source, "levels": [1, 0]} for code, source in sources.items()]
    tree = {"code": "A", "name": "A", "children": leaves, "weights": [1] * len(leaves)}
    return read_case({**load_preset("wu"), "tree": tree}).system


def preset(key):
    return read_case(load_preset(key)).system


def values(system, found):
    return {system.nodes[code].source.key: answer["value"] for code, answer in found.answers.items()}


def words(found, code):
    return "\n".join(str(Message.from_data(line)) for line in found.sources[code]["lines"])


DEBT = system_of(X={"kind": "ratio", "key": "debt_ratio"})
RELATIVE = system_of(X={"kind": "ratio", "key": "debt_ratio", "benchmark": "relative"})


@pytest.fixture
def firm(cast):
    firm = builders.enterprise(cast, staff=100)
    store(firm)
    return firm


def test_statements_fill_every_indicator_of_wu_and_wang(firm):
    system = preset("wu")
    found = measure(system, firm, None, AS_OF)
    assert len(found.answers) == 18
    assert values(system, found)["return_on_assets"] == pytest.approx((1000 + 200) / 9000)
    assert values(system, found)["revenue_growth"] == pytest.approx(18000 / 15000 - 1)
    assert read_answers(system, found.answers, found.facts).facts.keys() == set(CAP_FACTS)
    assert (found.period, found.warnings, len(found.statements)) == (THIS_YEAR, [], 6)


def test_a_source_gives_formula_inputs_and_period_in_either_language(firm):
    with translation.override("zh-hans"):
        found = measure(DEBT, firm, None, AS_OF)
        assert "负债合计" in words(found, "X")
    assert words(found, "X").splitlines() == [
        "Debt ratio: 55%",
        "Formula: Total liabilities ÷ total assets",
        "Total liabilities, 2025-12-31: ¥5,500,000",
        "Total assets, 2025-12-31: ¥10,000,000",
        "From the audited statements to 2025-12-31.",
    ]


def test_statements_after_the_rating_date_are_not_used(firm):
    assert measure(DEBT, firm, None, date(2025, 12, 30)).answers["X"]["value"] == 4250 / 8000
    assert measure(DEBT, firm, None, THIS_YEAR).answers["X"]["value"] == 0.55


def test_old_statements_are_warned_of_after_eighteen_months(firm):
    assert measure(DEBT, firm, None, date(2027, 6, 30)).warnings == []
    assert "more than 18 months old" in words(measure(DEBT, firm, None, date(2027, 7, 1)), "X")


def test_a_later_balance_sheet_alone_does_not_displace_a_full_set(firm):
    store(firm, {date(2026, 1, 31): {"total_assets": 10, "total_liabilities": 1}})
    found = measure(DEBT, firm, None, AS_OF)
    assert found.period == THIS_YEAR
    assert "2026-01-31 are not used" in str(found.warnings[0])


def test_withdrawn_statements_are_not_used(cast, firm):
    for row in firm.statements.filter(period_end=THIS_YEAR):
        statements.withdraw(actor=cast.officer, statement=row, reason="Another firm's")
    assert measure(DEBT, firm, None, AS_OF).period == LAST_YEAR


def test_without_statements_there_is_a_reason_and_no_answer(cast):
    found = measure(DEBT, builders.enterprise(cast), None, AS_OF)
    assert (found.answers, found.facts["unaudited"]) == ({}, 1)
    assert "no statements" in words(found, "X")


def test_caps_see_recent_events_negative_equity_and_the_audit(cast):
    firm = builders.enterprise(cast)
    amounts = {"total_assets": 10, "total_liabilities": 12, "total_equity": -2, "revenue": 5, "net_profit": -1}
    store(firm, {THIS_YEAR: amounts}, audited=False)
    for kind, day in [("default", date(2025, 3, 1)), ("default", date(2025, 3, 2)), ("overdue", date(2026, 3, 2))]:
        CreditEvent.objects.create(enterprise=firm, kind=kind, date=day, created_by=cast.officer)
    found = measure(system_of(X={"kind": "ratio", "key": "return_on_equity"}), firm, None, AS_OF)
    assert found.facts == {"defaults_12m": 1, "overdues_12m": 0, "negative_equity": 1, "unaudited": 1}
    assert found.answers["X"]["counted_as_worst"]


def test_a_formula_is_computed(firm):
    system = system_of(X={"kind": "formula", "formula": "cash / avg(total_assets)"})
    assert measure(system, firm, None, AS_OF).answers["X"]["value"] == pytest.approx(1200 / 9000)


def test_experts_get_the_ratio_as_a_source_and_not_as_an_answer(firm):
    found = measure(preset("mou"), firm, None, AS_OF)
    assert found.answers == {}
    assert any("Current ratio: 1.5×" in words(found, code) for code in found.sources)


def test_benchmarks_fall_back_by_size_and_then_by_year(firm):
    benchmark(value=0.9, year=2026)
    benchmark(value=0.9, size_class="large")
    benchmark(value=0.9, industry="retail")
    assert "no benchmark" in words(measure(RELATIVE, firm, None, AS_OF), "X")
    for fields, expected in [
        ({"year": 2022, "value": 0.25}, 1.2),
        ({"year": 2022, "size_class": "small", "value": 0.275}, 1.0),
        ({"value": 0.44}, 0.25),
        ({"size_class": "small", "value": 0.5}, 0.1),
    ]:
        benchmark(**fields)
        found = measure(RELATIVE, firm, None, AS_OF)
        assert found.answers["X"]["value"] == pytest.approx(expected)
    assert "50% (Manufacturing, mining and utilities, Small, 2025). Source: Made up" in words(found, "X")


@pytest.mark.parametrize(
    ("mode", "average", "expected"), [("difference", 0.6, -0.05), ("relative", -0.5, 2.1), ("relative", 0, None)]
)
def test_comparing_with_an_average(firm, mode, average, expected):
    benchmark(value=average)
    found = measure(system_of(X={"kind": "ratio", "key": "debt_ratio", "benchmark": mode}), firm, None, AS_OF)
    assert found.answers.get("X", {}).get("value") == pytest.approx(expected)


def test_a_deal_gives_its_terms_and_the_cores_ratios(cast, firm):
    terms = {"asset_value": Decimal(1_300_000), "guarantee_share": Decimal("0.4"), "receivable_age_days": 45}
    deal = builders.deal(cast, in_chain=builders.chain(cast, firm), **terms)
    system = preset("liu")
    assert values(system, measure(system, deal.borrower, deal, AS_OF)) == pytest.approx(
        {
            "breaches_12m": 0,
            "core_return_on_assets": 1200 / 9000,
            "core_debt_ratio": 0.55,
            "asset_cover": 1.3,
            "receivable_age_days": 45,
            "years_of_trade": 4,
            "guarantee_share": 0.4,
        }
    )


def test_another_branchs_core_gives_its_grade_and_nothing_of_its_statements(cast):
    core = builders.enterprise(cast, branch=cast.other_branch, owner=cast.other_officer)
    store(core)
    rating = builders.rating(cast, builders.published(cast), core)
    deal = builders.deal(cast, in_chain=builders.chain(cast, core))
    system = preset("liu")
    found = measure(system, deal.borrower, deal, AS_OF)
    assert {key: value for key, value in values(system, found).items() if "core" in key} == {
        "core_grade": rating.grade.rank
    }
    assert found.statements == []
    assert "2025" not in json.dumps(found.sources)


def test_the_cores_grade_is_missing_when_unrated_or_expired_and_worst_in_default(cast, firm):
    deal, today = builders.deal(cast, in_chain=builders.chain(cast, firm)), timezone.localdate()

    def core_grade():
        found = measure(system_of(X={"kind": "deal", "key": "core_grade"}), deal.borrower, deal, today)
        return found.answers.get("X"), words(found, "X")

    assert core_grade() == (None, f"{firm} has no approved rating. Rate it first.")
    rating = builders.rating(cast, builders.published(cast), firm, valid_until=today)
    assert core_grade()[0] == {"value": rating.grade.rank}
    Rating.objects.filter(pk=rating.pk).advance(valid_until=today - timedelta(days=1))
    assert core_grade() == (None, f"The rating of {firm} has expired. Rate it again first.")
    events.record(actor=cast.officer, enterprise=firm, kind="default", date=today, amount=None, note="")
    assert core_grade()[0]["counted_as_worst"]


def test_many_subjects_take_seven_queries_and_agree_with_one(cast, django_assert_num_queries):
    subjects = [builders.deal(cast) for _ in range(4)]
    for year, deal in enumerate(subjects, 2022):
        store(deal.borrower, sample_periods(year))
        benchmark(year=year, value=year / 4000)
    system = preset("luo")
    with django_assert_num_queries(7):
        many = measure_many(system, subjects, AS_OF, with_sources=False)
    for deal, found in zip(subjects, many, strict=True):
        one = measure(system, deal.borrower, deal, AS_OF)
        assert (found.answers, found.facts, found.statements) == (one.answers, one.facts, one.statements)
        assert found.sources == {}
