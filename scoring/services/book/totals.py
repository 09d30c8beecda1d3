"""The book's totals by grade and by core enterprise."""

from dataclasses import dataclass, field
from decimal import Decimal

from django.db.models import Count, Sum

from scoring.models.enterprises import Enterprise
from scoring.models.indexes import MasterGrade

from .scope import Scope


@dataclass
class Lending:
    """Some open deals: how many, their amount, and its share of the exposure in scope."""

    deals: int = 0
    exposure: Decimal = Decimal(0)
    share: Decimal = Decimal(0)


@dataclass
class GradeTotals:
    # None for those without a grade.
    grade: MasterGrade | None
    enterprises: int = 0
    share: float = 0.0
    by_borrower: Lending = field(default_factory=Lending)
    by_deal: Lending = field(default_factory=Lending)


@dataclass
class Concentration(Lending):
    core_id: int = 0


def by_grade(scope: Scope, scale: list[MasterGrade]) -> tuple[list[GradeTotals], Lending]:
    """A row for each grade and one for the unrated, and the lending in all."""
    rows = {grade and grade.pk: GradeTotals(grade) for grade in [*scale, None]}
    counts = dict(scope.enterprises().values_list("grade").annotate(n=Count("*")))
    for grade, count in counts.items():
        rows[grade].enterprises, rows[grade].share = count, count / sum(counts.values())
    pairs = scope.open_deals().values_list("borrower__grade", "grade").annotate(n=Count("*"), total=Sum("amount"))
    whole, exposure = Lending(), sum(pair[3] for pair in pairs)
    for of_borrower, of_deal, count, amount in pairs:
        for lending in (rows[of_borrower].by_borrower, rows[of_deal].by_deal, whole):
            lending.deals += count
            lending.exposure += amount
            lending.share = lending.exposure / exposure
    return list(rows.values()), whole


def by_core(scope: Scope) -> list[Concentration]:
    """The largest exposure first. A core enterprise that leads several chains has one row."""
    sums = scope.open_deals().values_list("chain__core").annotate(n=Count("*"), total=Sum("amount"))
    ranked = list(sums.order_by("-total", "chain__core"))
    exposure = sum(row[2] for row in ranked)
    return [Concentration(count, amount, amount / exposure, core) for core, count, amount in ranked]


def with_cores(rows: list[Concentration]) -> list[tuple[Enterprise, Concentration]]:
    cores = Enterprise.objects.select_related("branch", "grade").in_bulk([row.core_id for row in rows])
    return [(cores[row.core_id], row) for row in rows]
