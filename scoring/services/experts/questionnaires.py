"""Answering offline: an assignment as an Excel questionnaire, and the filled-in file back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from scoring.files.cases.judgements import read_cell
from scoring.files.questionnaires import pairs, scores
from scoring.files.questionnaires.layout import Stamp
from scoring.models.panels import Assignment

from . import answering, briefing, judging, scoresheets
from .comparisons import cell_from


@dataclass(frozen=True)
class Uploaded:
    answers: int
    # How many of them differ from an answer that was saved before.
    replaced: int


def write(assignment: Assignment) -> bytes:
    """The questions, with the expert's answers so far."""
    system, title = answering.system_of(assignment), f"{answering.title_of(assignment)} · {assignment.expert}"
    if assignment.rating:
        questions = briefing.questions(assignment.rating, system)
        return scores.write(_stamp(assignment), title, questions, system.evaluation, answering.scores_of(assignment))
    return pairs.write(_stamp(assignment), title, _pair_questions(assignment))


def upload(*, assignment: Assignment, content: bytes) -> Uploaded:
    """Save every answer in the file, or none. The file is read first, so that no lock is held meanwhile."""
    system, stamp = answering.system_of(assignment), _stamp(assignment)
    if assignment.rating:
        given = scores.read(content, stamp, briefing.questions(assignment.rating, system), system.evaluation)
        before = answering.scores_of(assignment)
        scoresheets.save(assignment=assignment, scores=given, revision=None)
        return _outcome(given, before)
    questions = _pair_questions(assignment)
    found = pairs.read(content, stamp, questions)
    cells = {reference: cell_from(*bounds) if bounds else None for reference, bounds in found.items()}
    by_node: dict[str, dict[answering.Pair, Any]] = {}
    for each in questions:
        if each.reference in cells:
            by_node.setdefault(each.group.code, {})[each.first.code, each.second.code] = cells[each.reference]
    with transaction.atomic():
        for node, its_cells in by_node.items():
            judging.save(assignment=assignment, node=node, cells=its_cells, revision=None, round_number=stamp.round)
    return _outcome(cells, {each.reference: cell_from(*each.bounds) for each in questions if each.bounds})


def _outcome(given: Mapping[str, Any], before: Mapping[str, Any]) -> Uploaded:
    return Uploaded(len(given), sum(before.get(key, answer) != answer for key, answer in given.items()))


def _stamp(assignment: Assignment) -> Stamp:
    version, scale = answering.version_of(assignment), answering.system_of(assignment).weighting.scale
    round_number = assignment.panel.current_round().number if assignment.panel else 0
    return Stamp(version.pk, assignment.pk, round_number, scale, str(version))


def _pair_questions(assignment: Assignment) -> list[pairs.Question]:
    nodes = answering.system_of(assignment).nodes
    return [
        pairs.Question(
            check.node, nodes[pair[0]], nodes[pair[1]], read_cell(check.cells[pair]) if pair in check.cells else None
        )
        for check in judging.checks(assignment).values()
        for pair in check.pairs
    ]
