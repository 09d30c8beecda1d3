"""A rating's report, through the whole request. Nothing is cached for a rating; a version's drawn weights are."""

import time
from collections.abc import Iterator

import numpy as np
from django.urls import reverse

from scoring.files.cases import walk_document
from scoring.methods.pairs import upper_of
from scoring.presets import load_example, load_preset
from tests import builders
from tests.rating_steps import days_ago

from .figures import Figure, median_seconds

DATABASE = "sqlite"


def with_panel(size):
    """Zhu's tree under the cluster rule, with made-up experts who differ enough to form several clusters."""
    definition, rng = load_preset("zhu"), np.random.default_rng(size)
    definition["weighting"].update(group="cluster", threshold=0.995)
    for node in walk_document(definition["tree"]):
        if "judgements" in node:
            count = len(node["children"])
            weights = np.exp(rng.normal(0, 0.3, count) + rng.normal(0, 0.15, (size, count)))
            cells = upper_of(weights[:, :, None] / weights[:, None, :])
            node["judgements"] = [{"expert": f"E{k}", "upper": upper} for k, upper in enumerate(cells.tolist(), 1)]
    return definition


def run() -> Iterator[Figure]:
    cast = builders.Cast()
    client = builders.signed_in(cast.officer)
    earlier = {code: {"scores": [70] * 6} for code in load_example("zhu")["answers"]}

    def rated(definition=None):
        version, enterprise = builders.published(cast, "zhu", definition), builders.enterprise(cast)
        builders.rating(cast, version, enterprise, answers=earlier, state="superseded", as_of=days_ago(365))
        return builders.rating(cast, version, enterprise)

    def get(route, rating, *arguments):
        assert client.get(reverse(f"reports:{route}", args=[rating.pk, *arguments])).status_code == 200

    def page(name, rating):
        start = time.perf_counter()
        get("detail", rating)
        first = f"a version's first report: {1000 * (time.perf_counter() - start):.0f} ms"
        return Figure(name, 1000 * median_seconds(lambda: get("detail", rating), 9), 300, "ms", first)

    get("detail", rated(with_panel(2)))  # A server loads its templates and SciPy only once.
    rating = rated()
    yield page("Report page, Zhu's tree, 10,000 draws, median of 9", rating)
    yield Figure("Its PDF in Chinese, median of 5", median_seconds(lambda: get("pdf", rating, "zh-hans")), 1, "s")
    for size in (10, 200):
        yield page(f"The page with {size} experts under the cluster rule", rated(with_panel(size)))
