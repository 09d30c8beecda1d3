"""Stored statements and benchmarks for tests. All of it is made up."""

from datetime import date
from decimal import Decimal

from scoring.methods.financials.statement_items import STATEMENTS, amounts_of
from scoring.models.statements import Benchmark
from scoring.services.financials import statement_previews, statement_uploads, statements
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


def balance_file(assets=100, debt=60, *, title="2025年12月31日 单位：元", opening=(80, 50), more=""):
    """A short balance sheet as CSV, with last year's figures beside it."""
    return (
        f"资产负债表\n{title}\n项目,期末余额,年初余额\n{more}资产总计,{assets},{opening[0]}\n"
        f"负债合计,{debt},{opening[1]}\n所有者权益合计,{assets - debt},{opening[0] - opening[1]}\n"
    ).encode()


SHORT_FILE = balance_file()


def start_upload(enterprise, *contents):
    files = [(f"file{number}.csv", content) for number, content in enumerate(contents, 1)]
    return statement_uploads.start(actor=enterprise.owner, enterprise=enterprise, files=files)


def upload(enterprise, *contents, audited=(), corrections=None):
    """Save what the preview suggests."""
    pending = start_upload(enterprise, *contents)
    preview = statement_uploads.adjust(
        actor=enterprise.owner, upload=pending, units={}, period_ends={}, corrections=corrections or {}
    )
    keep = [proposal.token for proposal in preview.proposals if proposal.is_suggested]
    return statement_uploads.save(actor=enterprise.owner, preview=preview, keep=keep, audited=audited)


def preview_of(enterprise, *contents):
    return statement_previews.preview(start_upload(enterprise, *contents))
