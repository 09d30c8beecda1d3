"""A panel's pages for 200 made-up experts who have answered all of Zhu and Cao's tree."""

import time

import numpy as np
from django.urls import reverse

from scoring.files.panels import Entered, Person
from scoring.methods.case import Judgement
from scoring.methods.pairs import upper_of
from scoring.services.weighing import panel_entries, panels
from tests import builders, panelling
from tests.methods.matrices import STEPS

from .figures import Figure, median_seconds

DATABASE = "sqlite"


def made_up(rng, size):
    """Noisy answers on the scale. One in five skips a pair, and one in five answers in ranges."""
    worth = rng.normal(0, 0.6, size)
    logs = upper_of(worth[:, None] - worth) + rng.normal(0, 0.3, size * (size - 1) // 2)
    steps = np.sort(STEPS)
    places = np.abs(logs[:, None] - np.log(steps)).argmin(axis=1)
    low, high = steps[places], steps[np.minimum(places + (rng.random() < 0.2), len(steps) - 1)]
    if size > 2 and rng.random() < 0.2:
        low[0] = high[0] = np.nan
    return Judgement("", low, high)


def run():
    cast, rng = builders.Cast(), np.random.default_rng(0)
    panel = panelling.panel(cast, builders.draft(cast, "zhu"), nodes=None)
    entries = [
        Entered(Person(f"Expert {number}"), node, made_up(rng, len(node.children)))
        for node in panels.covered(panel)
        for number in range(200)
    ]
    panel_entries.enter(actor=cast.admin, panel=panel, entries=entries)
    client = builders.signed_in(cast.admin)
    for name, route in (("progress", "detail"), ("weights under all rules", "weights"), ("workings", "workings")):

        def fetch(route=route):
            assert client.get(reverse(f"panels:{route}", args=[panel.pk])).status_code == 200

        seconds, start = median_seconds(fetch), time.process_time()
        fetch()
        busy = f"{time.process_time() - start:.2f} s of processor time"
        yield Figure(f"Panel of 200 experts on Zhu's tree: {name}", seconds, 1, "s", busy)
