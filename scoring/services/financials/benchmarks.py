"""Keeping the industry averages that some indicators are compared with."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.files.benchmark_table import LARGEST_AVERAGE, BenchmarkTable, Row
from scoring.methods.financials.ratios import RATIOS
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.enterprises import Industry, SizeClass
from scoring.models.statements import FIRST_YEAR, LAST_YEAR, Benchmark
from scoring.services import audit
from scoring.services.borrowers import records

SAVED = audit.action("benchmark.saved", gettext_noop("Saved an industry benchmark"))
DELETED = audit.action("benchmark.deleted", gettext_noop("Deleted an industry benchmark"))
IMPORTED = audit.action("benchmark.imported", gettext_noop("Imported industry benchmarks"))


class Outcome(NamedTuple):
    added: int
    changed: int
    unchanged: int


@transaction.atomic
def save(*, actor: User, row: Row, benchmark: Benchmark | None = None) -> Benchmark:
    """Add a benchmark, or change the one given."""
    _require_admin(actor)
    before = audit.snapshot(benchmark, Row._fields) if benchmark else None
    saved = _checked(row)
    saved.pk = benchmark.pk if benchmark else None
    taken = Refusal("There is already a benchmark for this ratio, industry, size and year. Edit that one.")
    with records.unless_taken(taken):
        saved.save()
    audit.record(actor, SAVED, saved, before=before, after=audit.snapshot(saved, Row._fields))
    return saved


@transaction.atomic
def save_many(*, actor: User, rows: Sequence[Row]) -> Outcome:
    """Add each row, or replace the value and source of the one with its industry, size, year and ratio."""
    _require_admin(actor)
    given = {_row_of(each)[:4]: each for each in map(_checked, rows)}
    stored = {_row_of(each)[:4]: _row_of(each) for each in Benchmark.objects.filter(year__in={key[2] for key in given})}
    writes = {key: each for key, each in given.items() if stored.get(key) != _row_of(each)}
    Benchmark.objects.bulk_create(
        writes.values(),
        batch_size=1000,
        update_conflicts=True,
        unique_fields=Row._fields[:4],
        update_fields=["value", "source", "updated_at"],
    )
    replaced = [stored[key] for key in writes if key in stored]
    if writes:
        after = {"rows": [_row_of(each) for each in writes.values()]}
        audit.record(actor, IMPORTED, before={"rows": replaced}, after=after)
    return Outcome(len(writes) - len(replaced), len(replaced), len(given) - len(writes))


@transaction.atomic
def delete(*, actor: User, benchmark: Benchmark) -> None:
    """A rating keeps its own copy of each average that it used, with the source."""
    _require_admin(actor)
    audit.record(actor, DELETED, benchmark, before=audit.snapshot(benchmark, Row._fields))
    benchmark.delete()


def import_table(*, actor: User, content: bytes) -> Outcome:
    """All the rows of a file or, if any is at fault, none."""
    return save_many(actor=actor, rows=_table().read(content))


def export_table(benchmarks: Iterable[Benchmark]) -> bytes:
    """A workbook that can be imported again."""
    return _table().write(map(_row_of, benchmarks))


def _table() -> BenchmarkTable:
    return BenchmarkTable(dict(Industry.choices), dict(SizeClass.choices), range(FIRST_YEAR, LAST_YEAR + 1))


def _row_of(benchmark: Benchmark) -> Row:
    return Row(**audit.snapshot(benchmark, Row._fields))


def _checked(row: Row) -> Benchmark:
    benchmark = Benchmark()
    records.assign(benchmark, row._asdict(), Row._fields)
    if row.ratio not in RATIOS:
        raise Refusal("There is no ratio “%(name)s”.", name=row.ratio).about("ratio")
    if not abs(benchmark.value) < LARGEST_AVERAGE:
        raise Refusal("The average is too large.").about("value")
    return benchmark


def _require_admin(actor: User) -> None:
    if not (actor.is_admin and actor.is_active):
        raise Refusal("Only an admin can change the benchmarks.")
