"""Enterprises, chains, deals and credit events. All are made up, but for the names of the papers' examples."""

from decimal import Decimal

from scoring.files.credit_codes import with_check_digit
from scoring.models.accounts import User
from scoring.models.enterprises import Enterprise
from scoring.presets import load_example
from scoring.services.borrowers import chains, deals, enterprises, events

from .dates import days_ago
from .people import Cast

# Money is in ten thousand yuan throughout.
# By preset key: industry, staff, revenue, total assets.
EXAMPLES = {
    "wu": ("industry", 320, 9_600, 8_200),
    "luo": ("industry", 260, 12_000, 9_500),
    "mou": ("industry", 180, 7_400, 6_100),
    "liu": ("industry", 640, 36_000, 48_000),
    "zhu": ("industry", 85, 2_600, 2_100),
}
# By the cast's branch. Key, name, name in English, industry, staff, revenue, total assets.
FIRMS = {
    "branch": [
        ("motors", "示例汽车制造股份有限公司", "Example Motors", "industry", 8_600, 1_250_000, 980_000),
        ("pharma", "示例医药集团有限公司", "Example Pharma Group", "industry", 3_200, 420_000, 510_000),
        ("foods", "示例食品股份有限公司", "Example Foods", "industry", 2_100, 186_000, 143_000),
        ("castings", "示例精密铸造有限公司", "Example Castings", "industry", 340, 14_800, 11_200),
        ("wiring", "示例汽车线束有限公司", "Example Wiring", "industry", 210, 6_900, 5_300),
        ("seats", "示例座椅部件有限公司", "Example Seating", "industry", 96, 3_100, 2_700),
        ("dealer", "示例汽车销售有限公司", "Example Car Sales", "retail", 64, 15_600, 6_800),
        ("herbs", "示例中药材种植合作社", "Example Herb Growers", "agriculture", 38, 1_250, 900),
        ("packaging", "示例药用包装有限公司", "Example Packaging", "industry", 120, 4_300, 3_600),
        ("pharmacy", "示例连锁药房有限公司", "Example Pharmacies", "retail", 150, 8_800, 4_100),
        ("grain", "示例粮油贸易有限公司", "Example Grain Trading", "wholesale", 26, 9_400, 3_900),
        ("software", "示例软件技术有限公司", "Example Software", "software", 58, 2_200, 1_500),
        ("builders", "示例建设工程有限公司", "Example Builders", "construction", 240, 18_500, 16_000),
        ("canteen", "示例餐饮管理有限公司", "Example Catering", "catering", 8, 160, 70),
        ("overseas", "Example Components Pte. Ltd.", "", "wholesale", 18, 5_200, 2_400),
    ],
    "sub_branch": [
        ("warehouse", "示例港区仓储有限公司", "Example Harbour Storage", "warehousing", 110, 3_800, 9_200),
        ("haulage", "示例冷链运输有限公司", "Example Cold Haulage", "transport", 75, 2_900, 3_300),
        ("steel", "示例钢材贸易有限公司", "Example Steel Trading", "wholesale", 32, 21_000, 7_600),
        ("fuel", "示例成品油销售有限公司", "Example Fuel Sales", "wholesale", 45, 28_000, 8_900),
        ("fishery", "示例水产养殖有限公司", "Example Fish Farms", "agriculture", 22, 430, 610),
        ("grocer", "示例生鲜超市有限公司", "Example Grocers", "retail", 42, 2_700, 1_100),
    ],
    "other_branch": [
        ("energy", "示例能源集团有限公司", "Example Energy Group", "industry", 15_000, 4_600_000, 5_200_000),
        ("valves", "示例阀门制造有限公司", "Example Valves", "industry", 140, 5_600, 4_800),
        ("glass", "示例汽车玻璃有限公司", "Example Auto Glass", "industry", 310, 11_000, 9_900),
        ("hotel", "示例山城酒店有限公司", "Example Hillside Hotel", "accommodation", 90, 1_700, 5_400),
    ],
}
REGIONS = {"branch": "江畔市", "sub_branch": "江畔市港区", "other_branch": "山城市"}
# By the core enterprise's key.
CHAINS = {
    "motors": ("示例汽车供应链", "Example Motors chain"),
    "pharma": ("示例医药供应链", "Example Pharma chain"),
    "energy": ("示例能源供应链", "Example Energy chain"),
    "foods": ("示例食品供应链", "Example Foods chain"),
}
# Core enterprise, member, role, years of trade, annual volume.
MEMBERS = [
    ("motors", "luo", "supplier", 6, 5_400),
    ("motors", "castings", "supplier", 8, 8_200),
    ("motors", "wiring", "supplier", 4, 3_900),
    ("motors", "seats", "supplier", 2, 1_400),
    ("motors", "steel", "supplier", 5, 6_500),
    ("motors", "glass", "supplier", 7, 4_700),
    ("motors", "dealer", "distributor", 9, 13_000),
    ("motors", "overseas", "distributor", 3, 2_100),
    ("motors", "warehouse", "logistics", 6, 900),
    ("pharma", "mou", "supplier", 5, 3_600),
    ("pharma", "herbs", "supplier", 3, 700),
    ("pharma", "packaging", "supplier", 7, 2_500),
    ("pharma", "pharmacy", "distributor", 4, 3_800),
    ("pharma", "haulage", "logistics", 4, 600),
    ("energy", "liu", "distributor", 9, 24_000),
    ("energy", "fuel", "distributor", 6, 19_000),
    ("energy", "valves", "supplier", 10, 3_100),
    ("energy", "warehouse", "logistics", 3, 1_200),
    ("foods", "grain", "supplier", 5, 5_100),
    ("foods", "fishery", "supplier", 1, 180),
    ("foods", "grocer", "distributor", 2, 800),
    ("foods", "haulage", "logistics", 5, 1_100),
]
# By the borrower's key: core enterprise, kind, amount, assets, days since the start, months, support, share covered,
# and the facts of its kind.
DEALS = {
    "luo": ("motors", "receivables", 800, 1_100, 40, 6, "guarantee", "0.15", (60, "0.01")),
    "mou": ("pharma", "receivables", 500, 720, 55, 6, "guarantee", "0.5", (75, "0.015")),
    "liu": ("energy", "prepayment", 3_000, 4_650, 30, 6, "buyback", "0.8", ("0.12",)),
    "castings": ("motors", "receivables", 1_200, 1_700, 120, 12, "guarantee", "0.6", (45, "0.005")),
    "wiring": ("motors", "receivables", 450, 560, 75, 6, "none", "0", (110, "0.03")),
    "steel": ("motors", "inventory", 1_500, 2_300, 95, 9, "buyback", "0.5", ("0.22",)),
    "dealer": ("motors", "prepayment", 2_000, 2_600, 20, 6, "buyback", "1", ("0.06",)),
    "glass": ("motors", "receivables", 700, 950, 60, 12, "guarantee", "0.4", (50, "0.01")),
    "packaging": ("pharma", "receivables", 300, 420, 400, 12, "guarantee", "0.3", (80, "0.02")),
    "pharmacy": ("pharma", "prepayment", 600, 780, 15, 6, "buyback", "0.7", ("0.04",)),
    "fuel": ("energy", "inventory", 1_800, 2_700, 65, 6, "buyback", "0.6", ("0.18",)),
    "grain": ("foods", "inventory", 900, 1_400, 140, 12, "none", "0", ("0.09",)),
    "fishery": ("foods", "receivables", 60, 75, 230, 6, "none", "0", (200, "0.08")),
}
# Enterprise, kind, days ago, amount, note.
EVENTS = [
    ("wiring", "overdue", 150, 12, "利息逾期 Interest paid late"),
    ("wiring", "cure", 138, None, ""),
    ("fishery", "overdue", 140, 3, "利息逾期 Interest paid late"),
    ("fishery", "default", 45, 60, "逾期超过90天 More than 90 days past due"),
    ("builders", "default", 300, 200, "贷款重组 Loan restructured"),
    ("builders", "cure", 110, None, ""),
    ("seats", "overdue", 12, 8, ""),
]


def load(cast: Cast) -> None:
    _register(cast)
    firms = cast.enterprises
    led_by = {
        key: chains.create(actor=firms[key].owner, name=name, name_en=name_en, core=firms[key])
        for key, (name, name_en) in CHAINS.items()
    }
    for core, key, role, years, volume in MEMBERS:
        trade = {"role": role, "years_of_trade": years, "trade_volume": _yuan(volume)}
        chains.add_member(actor=firms[key].owner, chain=led_by[core], enterprise=firms[key], **trade)
    for serial, (key, (core, kind, amount, assets, days, months, support, share, facts)) in enumerate(DEALS.items(), 1):
        names = [name for name, kinds in deals.KINDS_BY_FACT.items() if kind in kinds]
        cast.deals[key] = deals.create(
            actor=firms[key].owner,
            borrower=firms[key],
            chain=led_by[core],
            reference=f"DEMO-{serial:03d}",
            kind=kind,
            amount=_yuan(amount),
            asset_value=_yuan(assets),
            starts_on=days_ago(days),
            term_months=months,
            support=support,
            guarantee_share=share,
            **dict(zip(names, facts, strict=True)),
        )
    cast.deals["packaging"] = deals.close(actor=cast.officer, deal=cast.deals["packaging"], closed_on=days_ago(35))
    for key, kind, days, owed, note in EVENTS:
        events.record(
            actor=cast.officer, enterprise=firms[key], kind=kind, date=days_ago(days), amount=_yuan(owed), note=note
        )
        firms[key].refresh_from_db()


def _register(cast: Cast) -> None:
    examples = [
        (key, (example := load_example(key))["enterprise"], example["enterprise_en"], *figures)
        for key, figures in EXAMPLES.items()
    ]
    for home, firms in {**FIRMS, "branch": [*FIRMS["branch"], *examples]}.items():
        officer = cast.other_officer if home == "other_branch" else cast.officer
        for key, *details in firms:
            cast.enterprises[key] = _register_one(cast, officer, home, details)


def _register_one(cast: Cast, officer: User, home: str, details: list) -> Enterprise:
    name, name_en, industry, staff, revenue, assets = details
    foreign = name.isascii()
    return enterprises.register(
        actor=officer,
        fictional=True,
        name=name,
        name_en=name_en,
        # No place has the division code 999999.
        credit_code=None if foreign else with_check_digit(f"91999999FAKE{len(cast.enterprises) + 1:05d}"),
        foreign=foreign,
        industry=industry,
        region="Singapore" if foreign else REGIONS[home],
        branch=getattr(cast, home),
        staff=staff,
        revenue=_yuan(revenue),
        total_assets=_yuan(assets),
    )


def _yuan(ten_thousands: int | None) -> Decimal | None:
    return None if ten_thousands is None else Decimal(ten_thousands * 10_000)
