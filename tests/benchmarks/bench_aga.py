"""AGA-CAHP and the hints, on made-up experts."""

import time
from collections.abc import Iterator
from statistics import median

import numpy as np

from scoring.methods.aga import repair
from scoring.methods.case import Judgement
from scoring.methods.hints import fewest_steps, worst_contradiction
from tests.methods.matrices import STEPS, failing_upper, square

from .figures import Figure


def seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def both_hints(judgement):
    return fewest_steps(judgement, 9), worst_contradiction(judgement, 9)


def run() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    repair(square([1, 1, 3], 3))  # A worker imports SciPy only once.
    for size, target in ((9, 2), (15, 15)):
        slowest = max(seconds(repair, square(failing_upper(rng, size), size)) for _ in range(3))
        yield Figure(f"AGA-CAHP, {size} items, slowest of 3", slowest, target, "s")
    # Answering at random needs the longest fixes.
    times = [seconds(both_hints, Judgement("", upper, upper)) for upper in rng.choice(STEPS, (21, 36))]
    yield Figure("Both hints, 9 items answered at random, median of 21", 1000 * median(times), 15, "ms")
