"""Made-up index systems and histories whose true risk is known."""

import numpy as np

from scoring.files.cases import read_case
from scoring.files.leaf_table import answer_from_scores
from scoring.methods.case import Answer, Case

EVALUATIONS = {
    "weighted": {"method": "weighted", "values": [100, 0]},
    "fuzzy": {"method": "fuzzy", "values": [100, 80, 50, 0]},
    "grey": {"method": "grey", "values": [4, 3, 2, 1]},
}


def system_document(method="weighted", **evaluation):
    """The experts put most weight on `noise`, which says nothing about default."""
    starts = (3.3, 2.8, 0) if method == "grey" else (70, 40, 0)
    ratios = [
        {"code": "cover", "name": "利息保障倍数", "name_en": "Interest cover", "levels": [4, 2]},
        {"code": "debt", "name": "资产负债率", "levels": [0.4, 0.8]},
        {"code": "growth", "name": "增长率", "levels": [-0.2, 0.05, 0.15, 0.4], "points": [0, 1, 1, 0]},
    ]
    others = [{"code": "noise", "levels": [1, -1]}, {"code": "board", "name": "管理水平"}]
    return {
        "evaluation": {**EVALUATIONS[method], **evaluation},
        "grades": [{"name": name, "from": start} for name, start in zip("ABC", starts, strict=True)],
        "tree": {
            "code": "root",
            "judgements": [{"expert": "E1", "upper": ["1/2"]}],
            "children": [
                {"code": "ratios", "weights": [1, 1, 1], "children": ratios},
                {"code": "others", "weights": [5, 1], "children": others},
            ],
        },
    }


def draw_history(size, seed, document=None):
    system = read_case(document or system_document()).system
    random = np.random.default_rng(seed)
    cover, debt, growth, noise, board = random.normal(size=(5, size))
    defaulted = random.logistic(size=size) < -3.5 - 1.5 * cover + 0.7 * debt + 0.8 * np.abs(growth) - 0.5 * board
    values = {"cover": 3 + cover, "debt": 0.6 + 0.1 * debt, "growth": 0.1 + 0.15 * growth, "noise": noise}
    answers = {code: Answer(value=value) for code, value in values.items()}
    scale = [system.evaluation.worst, system.evaluation.best]
    answers["board"] = answer_from_scores(np.interp(board, [-2, 2], scale), system.evaluation)
    return Case(system, answers, size=size), defaulted


def history_csv(case, defaulted):
    """A weighted system's history as a file."""
    columns = [each.scores[:, 0] if each.value is None else each.value for each in case.answers.values()]
    rows = np.column_stack([*columns, defaulted]).tolist()
    lines = [",".join(f"{value:.5g}" for value in row).replace("nan", "") for row in rows]
    return "\n".join([",".join([*case.answers, "defaulted"]), *lines, ""]).encode()
