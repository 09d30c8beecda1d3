from decimal import Decimal

import pytest

from scoring.methods.financials.statement_checks import check_amounts
from tests.files.statement_samples import sample_periods


def failures(step="0.01", **changes):
    amounts = next(iter(sample_periods().values())) | {key: Decimal(each) for key, each in changes.items()}
    return [(check.item, check.difference, check.blocking) for check in check_amounts(amounts, Decimal(step))]


def test_sound_statements_pass():
    assert [check_amounts(amounts) for amounts in sample_periods().values()] == [[], []]


def test_a_sheet_that_does_not_balance_is_blocked():
    assert ("total_assets", -500, True) in failures(total_equity=4_500_500)


@pytest.mark.parametrize(("equity", "balanced"), [(4_510_000, True), (4_520_000, False)])
def test_rounding_is_allowed_at_the_files_precision(equity, balanced):
    assert (failures("10000", total_equity=equity) == []) is balanced


def test_a_wrong_line_fails_its_subtotal_without_blocking():
    assert failures(accounts_receivable=1_700_000) == [("current_assets", 100_000, False)]


def test_blank_is_not_zero():
    assert check_amounts({"total_assets": Decimal(100), "total_liabilities": Decimal(60)}) == []


@pytest.mark.parametrize("loss", [20_000, -20_000])
def test_an_impairment_loss_may_be_printed_with_either_sign(loss):
    assert failures(impairment_losses=loss, investment_income=40_000) == []
