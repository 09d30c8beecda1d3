"""An enterprise's size class under the national rule, 工信部联企业〔2011〕300号."""

from decimal import Decimal

CLASSES = ("large", "medium", "small", "micro")
_UNITS = {"staff": 1, "revenue": 10_000, "total_assets": 10_000}
# The lower bounds of large, medium and small, in the rule's own units: people, and ten thousand yuan.
BOUNDS: dict[str, dict[str, tuple[int, int, int]]] = {
    "agriculture": {"revenue": (20_000, 500, 50)},
    "industry": {"staff": (1_000, 300, 20), "revenue": (40_000, 2_000, 300)},
    "construction": {"revenue": (80_000, 6_000, 300), "total_assets": (80_000, 5_000, 300)},
    "wholesale": {"staff": (200, 20, 5), "revenue": (40_000, 5_000, 1_000)},
    "retail": {"staff": (300, 50, 10), "revenue": (20_000, 500, 100)},
    "transport": {"staff": (1_000, 300, 20), "revenue": (30_000, 3_000, 200)},
    "warehousing": {"staff": (200, 100, 20), "revenue": (30_000, 1_000, 100)},
    "postal": {"staff": (1_000, 300, 20), "revenue": (30_000, 2_000, 100)},
    "accommodation": {"staff": (300, 100, 10), "revenue": (10_000, 2_000, 100)},
    "catering": {"staff": (300, 100, 10), "revenue": (10_000, 2_000, 100)},
    "telecom": {"staff": (2_000, 100, 10), "revenue": (100_000, 1_000, 100)},
    "software": {"staff": (300, 100, 10), "revenue": (10_000, 1_000, 50)},
    "real-estate": {"revenue": (200_000, 1_000, 100), "total_assets": (10_000, 5_000, 2_000)},
    "property": {"staff": (1_000, 300, 100), "revenue": (5_000, 1_000, 500)},
    "business-services": {"staff": (300, 100, 10), "total_assets": (120_000, 8_000, 100)},
    "other": {"staff": (300, 100, 10)},
}


def size_class(
    industry: str, *, staff: int | None = None, revenue: Decimal | None = None, total_assets: Decimal | None = None
) -> str:
    """The largest class whose bounds are all met, or "" while a missing figure could change it. Money is in yuan."""
    figures = {"staff": staff, "revenue": revenue, "total_assets": total_assets}
    places = [
        sum(figure < bound * _UNITS[name] for bound in bounds)
        for name, bounds in BOUNDS[industry].items()
        if (figure := figures[name]) is not None
    ]
    found = CLASSES[max(places, default=0)]
    return found if found == "micro" or len(places) == len(BOUNDS[industry]) else ""
