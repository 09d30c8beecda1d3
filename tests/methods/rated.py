"""Made-up cases for the report's methods, and ways to rate them again without those methods."""

from dataclasses import replace
from itertools import count

import numpy as np

from scoring.files.cases import read_case, with_answers
from scoring.methods.evaluate import score_range
from scoring.methods.rating import rate
from scoring.presets import load_example, load_preset

EVALUATIONS = {
    "weighted": {"method": "weighted", "values": [100, 0]},
    "fuzzy": {"method": "fuzzy", "values": [100, 85, 60, 30, 0]},
    "grey": {"method": "grey", "values": [4, 3, 2, 1]},
    "grey-mou": {"method": "grey", "values": [4, 3, 2, 1], "whitening": "mou"},
    **{
        operator: {"method": "fuzzy", "values": [100, 75, 50, 25, 0], "operator": operator}
        for operator in ("min-max", "product-max", "min-sum")
    },
}
GRADES = [{"name": "A", "from": 80}, {"name": "B", "from": 60}, {"name": "C", "from": 0}]


def example(preset, **changes):
    return rate(read_case({**with_answers(load_preset(preset), load_example(preset)["answers"], None), **changes}))


def flat(leaves, weights=None, *, evaluation="weighted", judgements=None, **more):
    """The result of one level of leaves, coded x1, x2 and so on."""
    children = [{"code": f"x{number}", "name": f"Indicator {number}", **leaf} for number, leaf in enumerate(leaves, 1)]
    weighing = {"judgements": judgements} if judgements else {"weights": weights or [1] * len(leaves)}
    tree = {"code": "all", "children": children, **weighing}
    return rate(read_case({"evaluation": EVALUATIONS[evaluation], "grades": GRADES, "tree": tree, **more}))


def with_moves(result, moves):
    answers = {**result.case.answers, **{move.leaf.code: move.answer for move in moves}}
    return rate(replace(result.case, answers=answers))


def random_result(seed, evaluation):
    """A tree of uneven depth with every kind of leaf, and five grades across what the method can give."""
    rng, codes = np.random.default_rng(seed), count()

    def node(depth):
        made = {"code": f"n{next(codes)}"}
        if depth == 0 or (depth < 3 and rng.random() < 0.35):
            size = int(rng.integers(2, 5))
            return {
                **made,
                "children": [node(depth + 1) for _ in range(size)],
                "weights": rng.uniform(0.1, 1, size).tolist(),
            }
        answered = made["code"] == "n1" or depth > 1 or rng.random() < 0.8
        leaf = _random_leaf(rng, EVALUATIONS[evaluation]["method"])
        if not answered:
            leaf = {key: part for key, part in leaf.items() if key not in ("value", "scores", "votes")}
        return {**made, **leaf, "missing": str(rng.choice(["skip", "worst"]))}

    document = {"evaluation": EVALUATIONS[evaluation], "tree": node(0), "grades": [{"name": "any", "from": 0}]}
    lowest, highest = score_range(read_case(document).system.evaluation)
    starts = [lowest + (highest - lowest) * part for part in (0.85, 0.65, 0.45, 0.25)]
    document["grades"] = [{"name": name, "from": start} for name, start in zip("ABCDE", [*starts, 0], strict=True)]
    return rate(read_case(document))


def _random_leaf(rng, method):
    if rng.random() < 0.5:
        levels = np.sort(rng.choice(30, 3, replace=False))[:: rng.choice([-1, 1])].tolist()
        shape = {"points": [0, 1, 0.2]} if rng.random() < 0.3 else {}
        unit = str(rng.choice(["percent", "times", "count"]))
        return {
            "levels": levels,
            **shape,
            "unit": unit,
            "value": round(rng.uniform(-2, 32), 0 if unit == "count" else 3),
        }
    people = int(rng.choice([1, 3, 6, 25]))
    if method == "fuzzy":
        return {"votes": rng.multinomial(people, rng.dirichlet(np.ones(5))).tolist()}
    return {"scores": (rng.integers(2, 9, people) / 2 if method == "grey" else rng.uniform(0, 100, people)).tolist()}
