"""The case file that a report hands out."""

import re

from scoring.files.cases import dump_document, walk_document
from scoring.methods.case import System
from scoring.methods.explanation.resampling import seats
from scoring.models.ratings import Rating
from scoring.services.grading import replay
from scoring.services.systems import versions


def expert_numbers(system: System) -> dict[str, list[str]]:
    """By judged branch, each judgement's expert as a number. A panel that is already numbered keeps its numbers."""
    names = {
        branch.code: [each.expert for each in branch.judgements] for branch in system.branches if branch.judgements
    }
    if all(re.fullmatch(r"E\d{1,4}", name) for each in names.values() for name in each):
        return names
    return {code: [f"E{place + 1}" for place in places] for code, places in seats(system).items()}


def case_file(rating: Rating) -> bytes:
    """An imported system's judgements may carry names and other keys about their authors. None goes out."""
    document = replay.case_file(rating)
    numbers = expert_numbers(versions.load(rating.version).system)
    for node in walk_document(document["tree"]):
        for given, number in zip(node.get("judgements") or (), numbers.get(node["code"], ()), strict=True):
            kept = {"expert": number, "upper": given.get("upper", [])}
            if repair := given.get("repair"):
                kept["repair"] = {
                    key: part
                    for key, part in repair.items()
                    if key in ("upper", "weights") or isinstance(part, int | float)
                }
            given.clear()
            given.update(kept)
    return dump_document(document)
