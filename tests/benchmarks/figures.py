import os
import statistics
import time
from dataclasses import dataclass

POSTGRES = os.environ.get("BENCH_DATABASE_URL", "postgres://postgres@127.0.0.1/postgres")


@dataclass
class Figure:
    name: str
    value: float
    target: float
    unit: str
    baseline: str = ""
    at_least: bool = False

    @property
    def holds(self):
        return self.value >= self.target if self.at_least else self.value <= self.target

    def __str__(self):
        target = f"{'≥' if self.at_least else '≤'} {self.target:g} {self.unit}"
        verdict = "ok  " if self.holds else "MISS"
        return f"{verdict} {self.name:<62} {self.value:>9.4g} {self.unit:<4} {target:<12} {self.baseline}".rstrip()


def timings(work, repeats):
    """Seconds for each of `repeats` calls, after one call to warm up."""
    work()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return seconds


def median_seconds(work, repeats=5):
    return statistics.median(timings(work, repeats))


def p95_ms(work, repeats=40):
    return 1000 * statistics.quantiles(timings(work, repeats), n=20, method="inclusive")[-1]
