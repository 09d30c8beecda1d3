"""Saving one answer with its live check, through the whole request, for made-up experts."""

from itertools import combinations, count

import numpy as np

from scoring.services.experts.comparisons import cell_from
from tests import experts
from tests.builders import Cast
from tests.methods.matrices import STEPS

from .figures import Figure, p95_ms

DATABASE = "sqlite"
CODES = experts.CODES[:9]


def saving(cast, cells):
    seat = experts.seat(cast, experts.panel(cast, CODES))
    revisions = count(experts.answer(seat, cells, CODES).revision)
    client = experts.holder(seat)

    def save():
        revision = next(revisions)
        reply = experts.tap(client, seat, "AB", "first", 2 + revision % 2, revision=revision)
        assert reply.status_code == 200

    return save


def run():
    cast, pairs = Cast(), list(combinations(CODES, 2))
    yield Figure("Save and check, 9 items that agree, p95", p95_ms(saving(cast, ["1"] * len(pairs))), 50, "ms")
    # The dearest case: a long fix to find and word, and a job to queue.
    random = [cell_from(step, step) for step in np.random.default_rng(0).choice(STEPS, len(pairs))]
    yield Figure("Save and check, 9 items answered at random, p95", p95_ms(saving(cast, random)), 50, "ms")
