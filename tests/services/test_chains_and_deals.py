from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from scoring.methods.wording import Refusal
from scoring.models.chains import Chain, Deal
from scoring.services.borrowers import chains, deals
from tests import builders


def test_a_branch_sees_anothers_chain_while_it_has_a_member_there(cast):
    core = builders.enterprise(cast, branch=cast.other_branch)
    chain = chains.create(actor=cast.other_officer, name="Western", core=core)
    assert not Chain.objects.visible_to(cast.officer).exists()
    member = chains.add_member(actor=cast.officer, chain=chain, enterprise=builders.enterprise(cast), role="supplier")
    assert list(Chain.objects.visible_to(cast.officer)) == [chain]
    assert not Chain.objects.visible_to(cast.expert).exists()
    with pytest.raises(Refusal, match="Only an officer"):
        chains.update(actor=cast.officer, chain=chain, name="Mine now")
    with pytest.raises(Refusal, match="Only an officer"):
        chains.remove_member(actor=cast.other_officer, member=member)
    chains.remove_member(actor=cast.officer, member=member)
    assert not Chain.objects.visible_to(cast.officer).exists()


def test_a_firm_joins_several_chains_but_each_once_and_never_its_own(cast):
    firm = builders.enterprise(cast)
    first, second, own = builders.chain(cast), builders.chain(cast), builders.chain(cast, firm)
    for chain in (first, second):
        chains.add_member(actor=cast.officer, chain=chain, enterprise=firm, role="supplier")
    for chain, cause in ((first, "already a member"), (own, "core enterprise")):
        with pytest.raises(Refusal, match=cause):
            chains.add_member(actor=cast.officer, chain=chain, enterprise=firm, role="distributor")
    assert firm.memberships.count() == 2


def test_what_a_deal_leans_on_stays(cast):
    deal = builders.deal(cast)
    with pytest.raises(Refusal, match="has deals"):
        chains.remove_member(actor=cast.officer, member=deal.borrower.memberships.get())
    with pytest.raises(Refusal, match="keeps its core"):
        chains.update(actor=cast.officer, chain=deal.chain, core=builders.enterprise(cast))
    with pytest.raises(Refusal, match="already has a chain"):
        chains.create(actor=cast.officer, name=deal.chain.name, core=deal.chain.core)


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"amount": 0}, "amount"),
        ({"term_months": 0}, "term_months"),
        ({"starts_on": date(26, 1, 1)}, "starts_on"),
        ({"support": "guarantee"}, "guarantee_share"),
        ({"guarantee_share": "0.5"}, "guarantee_share"),
        ({"support": "buyback", "guarantee_share": "1.5"}, "guarantee_share"),
        ({"price_volatility": "0.1"}, "price_volatility"),
        ({"kind": "inventory", "bad_debt_rate": "0.1"}, "bad_debt_rate"),
        ({"reference": "taken"}, "reference"),
    ],
)
def test_terms_that_do_not_fit_are_refused_by_their_field(cast, values, field):
    deal = builders.deal(cast)
    builders.deal(cast, deal.borrower, reference="taken")
    with pytest.raises(Refusal) as refused:
        deals.update(actor=cast.officer, deal=deal, **values)
    assert refused.value.field == field


def test_a_deal_stays_within_its_borrowers_chains(cast):
    with pytest.raises(Refusal, match="not a member"):
        deals.update(actor=cast.officer, deal=builders.deal(cast), chain=builders.chain(cast))


def test_a_rated_deal_keeps_its_kind_and_shows_when_its_terms_changed(cast):
    deal = builders.deal(cast)
    builders.rating(cast, builders.published(cast, "luo"), deal)
    with pytest.raises(Refusal, match="keeps its chain and kind"):
        deals.update(actor=cast.officer, deal=deal, kind="inventory")
    assert not deals.update(actor=cast.officer, deal=deal, reference="renamed").rating_is_outdated
    assert deals.update(actor=cast.officer, deal=deal, amount=Decimal(5)).rating_is_outdated


def test_a_closed_deal_is_no_exposure_until_reopened(cast):
    today = timezone.localdate()
    deal = builders.deal(cast, amount=300, starts_on=today - timedelta(days=9))
    builders.deal(cast, amount=20)
    for days, cause in ((1, "future"), (-10, "before the start")):
        with pytest.raises(Refusal, match=cause):
            deals.close(actor=cast.officer, deal=deal, closed_on=today + timedelta(days=days))
    deals.close(actor=cast.officer, deal=deal, closed_on=today)
    assert Deal.objects.exposure() == 20
    with pytest.raises(Refusal, match="is closed"):
        deals.update(actor=cast.officer, deal=deal, amount=1)
    deals.reopen(actor=cast.officer, deal=deal)
    assert Deal.objects.exposure() == 320


def test_a_deal_matures_on_the_last_day_of_a_shorter_month():
    assert Deal(starts_on=date(2027, 8, 31), term_months=6).ends_on == date(2028, 2, 29)
    assert Deal(starts_on=date(2027, 6, 15), term_months=6).ends_on == date(2027, 12, 15)
