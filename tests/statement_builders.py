"""Stored statements and benchmarks for tests. All of it is made up."""

from datetime import date
from decimal import Decimal

from scoring.methods.statement_items import STATEMENTS, amounts_of
from scoring.models.statements import Benchmark
from scoring.services import statements
from tests.files.statement_samples import sample_periods

THIS_YEAR, LAST_YEAR = date(2025, 12, 31), date(2024, 12, 31)


def store(enterprise, periods=None, *, audited=True):
    """By default the two years of the sample workbook."""
    entries = [
        statements.Entry(kind, day, own, audited=audited)
        for day, amounts in (periods or sample_periods()).items()
        for kind in STATEMENTS
        if (own := amounts_of(kind, {key: Decimal(amount) for key, amount in amounts.items()}))
    ]
    return statements.save(actor=enterprise.owner, enterprise=enterprise, entries=entries)


def benchmark(ratio="debt_ratio", value=0.5, **fields):
    defaults = {"industry": "industry", "year": 2025, "source": "Made up"}
    return Benchmark.objects.create(ratio=ratio, value=value, **{**defaults, **fields})
