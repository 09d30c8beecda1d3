"""Changes to a draft's method, grades and rules. Each takes a definition and returns a changed copy."""

import copy
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from scoring.files.cases import Document, inspect_case
from scoring.methods.case import Evaluation
from scoring.methods.evaluate import score_of, score_range, state_at
from scoring.methods.wording import Refusal

from .editing_tree import assign

USUAL_SCALES: dict[str, Document] = {
    "weighted": {"values": [100, 0]},
    "fuzzy": {
        "values": [100, 80, 60, 40, 20],
        "level_names": ["好", "较好", "一般", "较差", "差"],
        "level_names_en": ["Good", "Fairly good", "Fair", "Fairly poor", "Poor"],
    },
    "grey": {
        "values": [4, 3, 2, 1],
        "level_names": ["很好", "好", "一般", "差"],
        "level_names_en": ["Very good", "Good", "Fair", "Poor"],
    },
}


def update_section(definition: Document, section: str, changes: Mapping[str, Any]) -> Document:
    """Change keys of one section, or with "" those at the top."""
    changed = copy.deepcopy(definition)
    if section:
        part = changed.get(section) or {}
        assign(part, changes)
        changes = {section: part}
    assign(changed, changes)
    return changed


def set_evaluation(definition: Document, changes: Mapping[str, Any], *, carry_grades: bool) -> Document:
    changed = update_section(definition, "evaluation", changes)
    old, new = (inspect_case(each)[0].system.evaluation for each in (definition, changed))
    if carry_grades and (score_range(old) != score_range(new) or old.worst != new.worst):
        grades = sorted(changed["grades"], key=lambda grade: -grade["from"])
        for grade, start in zip(grades, carried_starts([each["from"] for each in grades], old, new), strict=True):
            grade["from"] = start
    return changed


def carried_starts(starts: Sequence[float], old: Evaluation, new: Evaluation) -> list[float]:
    """Where falling grade boundaries lie on another scale, so that an evenly good firm keeps its grade."""
    places = np.linspace(0, 1, 601)
    old_scores, new_scores = (score_of(state_at(places, each), each) for each in (old, new))
    lowest, highest = score_range(new)
    digits = 2 if highest - lowest > 10 else 4
    # Boundaries can fall together where a whitening is flat, or beyond the old scale's ends. Then they are spread.
    for inner in (
        np.interp(starts[:-1], old_scores, new_scores),
        np.interp(starts[:-1], score_range(old), (lowest, highest)),
        np.linspace(highest, lowest, len(starts) + 1)[1:-1],
    ):
        found = [round(float(start), digits) for start in inner]
        if all(better > worse for better, worse in pairwise([*found, round(lowest, digits)])):
            break
    return [*found, new.worst]


def set_grades(definition: Document, rows: Sequence[tuple[str, Mapping[str, Any]]]) -> Document:
    """Replace the grades. Each row has the name that its grade had, or "", so that caps follow a renaming."""
    changed = copy.deepcopy(definition)
    earlier = {grade["name"]: grade for grade in changed["grades"]}
    grades, renamed = [], {}
    for was, changes in rows:
        grades.append(dict(earlier.get(was, {})))
        assign(grades[-1], changes)
        renamed[was] = changes["name"]
    if not grades:
        raise Refusal("An index system needs at least one grade.")
    for cap in (changed.get("rules") or {}).get("caps") or ():
        if cap["grade"] not in renamed:
            raise Refusal("A cap uses the grade %(grade)s. Change that cap before deleting it.", grade=cap["grade"])
        cap["grade"] = renamed[cap["grade"]]
    changed["grades"] = sorted(grades, key=lambda grade: -grade["from"])
    return changed
