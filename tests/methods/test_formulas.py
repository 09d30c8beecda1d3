import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring.methods.financials.formulas import compute_formula, parse_formula
from scoring.methods.wording import Refusal
from tests.methods.test_ratios import BEFORE, NOW, facts


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("net_profit / avg(total_assets)", 750 / 9000),
        ("revenue / prev(revenue) - 1", 0.2),
        ("＝（Cash＋inventory）÷ current_liabilities × 100", 80),
        ("cash - inventory - prepayments * 2", -1_000_000),
        ("-cash / inventory / .5", -1.2),
        ("360 * avg(trade_receivables) / revenue", 36),
    ],
)
def test_a_formula_gives_its_worked_value(text, value):
    assert compute_formula(text, facts()).value == pytest.approx(value)


def test_the_inputs_are_listed():
    assert compute_formula("cash / prev(cash)", facts()).inputs == (("cash", NOW, 1200000), ("cash", BEFORE, 900000))


@pytest.mark.parametrize(("changes", "words"), [({"inventory": None}, "is blank"), ({"inventory": 0}, "is zero")])
def test_no_value_comes_with_the_reason(changes, words):
    result = compute_formula("cash / inventory", facts(**changes))
    assert result.value is None and words in str(result.rule)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" ", "empty"),
        ("1 + 2", "no statement item"),
        ("cash / revenu", "Did you mean revenue"),
        ("(cash + inventory", "ends too soon"),
        ("cash ** 2", r"“\*”"),
        ("cash inventory", "“inventory”"),
        ("cash.real", r"“\.”"),
        ("max(cash)", "no function"),
        ("avg(revenue)", "balance sheet item"),
        ("avg(cash + inventory)", "one statement item"),
        ("cash / 0", "divides by zero"),
        ("(" * 30 + "cash" + ")" * 30, "levels of brackets"),
        ("cash+" * 200, "500 characters"),
    ],
)
def test_a_bad_formula_is_refused_by_cause(text, words):
    with pytest.raises(Refusal, match=words):
        parse_formula(text)


PIECES = st.sampled_from(["cash", "goodwill", "revenue", "avg(cash)", "prev(", "0", "9" * 320, *"+-*/() ."])


@given(st.text() | st.lists(PIECES, max_size=7).map("".join))
def test_any_text_gives_a_result_or_a_refusal(text):
    try:
        result = compute_formula(text, facts())
    except Refusal as refusal:
        assert str(refusal)
    else:
        assert result.rule if result.value is None else math.isfinite(result.value)
