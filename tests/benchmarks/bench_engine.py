"""The engine alone: a whole book as arrays, and many matrices at once."""

from itertools import combinations

import ahpy
import numpy as np

from scoring.files.cases import read_case, walk_document
from scoring.methods.case import Answer, Case
from scoring.methods.consistency import consistency_ratio
from scoring.methods.pairs import from_upper
from scoring.methods.priority import eigen
from scoring.methods.rating import rate_many
from scoring.presets import load_preset
from tests.benchmarks.figures import Figure, median_seconds

ENTERPRISES, SCORERS = 100_000, 5
SCALES = {"weighted": [100, 0], "fuzzy": [100, 75, 50, 25, 0], "grey": [4, 3, 2, 1]}


def book(method, rng):
    """Zhu and Cao's 56 indicators, every other one measured, with 2% of the values blank."""
    document = {**load_preset("zhu"), "evaluation": {"method": method, "values": SCALES[method]}}
    answers = {}
    for place, leaf in enumerate(node for node in walk_document(document["tree"]) if "children" not in node):
        if place % 2:
            leaf.update(levels=[2, 1, 0, -1, -2], source=None)
            answer = Answer(value=np.where(rng.random(ENTERPRISES) < 0.02, np.nan, rng.normal(size=ENTERPRISES)))
        elif method == "fuzzy":
            answer = Answer(votes=rng.multinomial(SCORERS, [0.2] * 5, ENTERPRISES).astype(float))
        else:
            steps = rng.integers(2, 9, (ENTERPRISES, SCORERS))
            answer = Answer(scores=steps / 2 if method == "grey" else steps * 12.5)
        answers[leaf["code"]] = answer
    return Case(read_case(document).system, answers, size=ENTERPRISES)


def run():
    rng = np.random.default_rng(0)
    for method in SCALES:
        case = book(method, rng)
        yield Figure(f"100,000 × 56 indicators, {method}", median_seconds(lambda case=case: rate_many(case)), 1, "s")

    uppers = rng.choice([1 / 5, 1 / 3, 1, 3, 5], (1000, 15))
    comparisons = [dict(zip(combinations("ABCDEF", 2), upper.tolist(), strict=True)) for upper in uppers]

    def ours():
        matrices = from_upper(uppers, 6)
        return eigen(matrices), consistency_ratio(matrices)

    def theirs():
        return [ahpy.Compare("matrix", pairs, random_index="saaty") for pairs in comparisons]

    np.testing.assert_allclose(ours()[0][:, 0], [each.local_weights["A"] for each in theirs()], atol=2e-3)
    mine, baseline = median_seconds(ours), median_seconds(theirs, 3)
    note = f"{1000 * mine:.1f} ms; ahpy {1000 * baseline:.0f} ms"
    yield Figure("Weights and CR of 1,000 6×6 matrices, against ahpy", baseline / mine, 20, "×", note, at_least=True)
