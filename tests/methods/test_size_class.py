import pytest

from scoring.methods.financials.size_class import BOUNDS, size_class
from scoring.models.enterprises import Industry


@pytest.mark.parametrize(
    ("industry", "figures", "expected"),
    [
        ("industry", {"staff": 1000, "revenue": 400_000_000}, "large"),
        ("industry", {"staff": 999, "revenue": 400_000_000}, "medium"),
        ("industry", {"staff": 5000, "revenue": 399_999_999}, "medium"),
        ("industry", {"staff": 300, "revenue": 19_999_999}, "small"),
        ("industry", {"staff": 20, "revenue": 3_000_000}, "small"),
        ("industry", {"staff": 19, "revenue": 900_000_000}, "micro"),
        ("construction", {"staff": 1, "revenue": 60_000_000, "total_assets": 50_000_000}, "medium"),
        ("agriculture", {"revenue": 500_000}, "small"),
        ("other", {"staff": 300}, "large"),
        ("other", {"staff": 0}, "micro"),
    ],
)
def test_a_class_needs_every_one_of_its_bounds(industry, figures, expected):
    assert size_class(industry, **figures) == expected


def test_a_missing_figure_leaves_the_class_open_unless_it_cannot_matter():
    assert size_class("industry") == ""
    assert size_class("industry", staff=500) == ""
    assert size_class("industry", staff=5) == "micro"


def test_every_industry_has_falling_bounds():
    assert set(BOUNDS) == set(Industry.values)
    assert all(large > medium > small for rule in BOUNDS.values() for large, medium, small in rule.values())
