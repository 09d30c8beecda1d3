"""What stands in the way of publishing a draft, in an admin's words, and where each is mended."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from scoring.files.cases import Fault, walk_document
from scoring.methods.case import Node, System
from scoring.methods.consistency import CR_LIMIT
from scoring.methods.evaluate import score_range
from scoring.methods.experts import weigh_experts
from scoring.methods.financials.deal_facts import DEAL_FACTS
from scoring.methods.financials.formulas import parse_formula
from scoring.methods.financials.ratios import RATIOS
from scoring.methods.grading import TOLERANCE
from scoring.methods.wording import Message, Refusal
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.panels import Panel

from . import versions


@dataclass(frozen=True)
class Obstacle:
    message: Message
    # Where it is mended: "node", "children" or "weights" of `node`; "grades"; "panel"; or "" for the draft's page.
    part: str = ""
    node: str = ""


def obstacles(version: IndexVersion) -> list[Obstacle]:
    loaded = versions.load(version)
    system = loaded.system
    # Each expert's matrix has its own fault for a new indicator, and one line says it for all.
    found = list({str(each.message): each for each in (_reworded(fault, version) for fault in loaded.faults)}.values())
    if "children" not in version.definition["tree"]:
        found.append(Obstacle(Message("An index system needs at least one indicator below its goal.")))
    for node in system.nodes.values():
        found += [Obstacle(_about(node, problem), "node", node.code) for problem in _source_problems(node, system)]
        found += [Obstacle(_about(node, problem), "weights", node.code) for problem in _inconsistencies(node, system)]
    found += [Obstacle(problem, "grades") for problem in (*_band_problems(system), *_mapping_problems(system))]
    if Panel.objects.filter(version=version, closed_at=None).exists():
        found.append(Obstacle(Message("The panel is still open. Adopt its weights, or close it."), "panel"))
    places = {code: place for place, code in enumerate(system.nodes)}
    return sorted(found, key=lambda obstacle: places.get(obstacle.node, len(places)))


def _about(node: Node, problem: Message) -> Message:
    return Message("%(place)s: %(problem)s", place=node.name or node.code, problem=problem)


def _reworded(fault: Message, version: IndexVersion) -> Obstacle:
    if not isinstance(fault, Fault):
        return Obstacle(fault)
    node = versions.load(version).system.nodes.get(fault.node)
    if node is None:
        return Obstacle(fault.problem, "grades") if fault.topic == "grades" else Obstacle(fault)
    if fault.topic == "weights":
        return Obstacle(_about(node, _missing_weights(node, version)), "weights", node.code)
    if fault.topic == "levels":
        problem = Message("its levels must be two or more values that only rise or only fall.")
        return Obstacle(_about(node, problem), "node", node.code)
    return Obstacle(_about(node, fault.problem), fault.topic or "node", node.code)


def _missing_weights(node: Node, version: IndexVersion) -> Message:
    group = next(each for each in walk_document(version.definition["tree"]) if each["code"] == node.code)
    if group.get("judgements"):
        return Message("not all of its items have been compared. Ask a panel for the new pairs, or type the weights.")
    if blank := [
        child for child, weight in zip(node.children, group.get("weights") or (), strict=False) if weight is None
    ]:
        return Message(
            "%(name)s has no weight yet. Type the weights, or ask a panel.", name=blank[0].name or blank[0].code
        )
    return Message("its items have no weights yet. Type them, or ask a panel.")


def _source_problems(node: Node, system: System) -> Iterator[Message]:
    source = node.source
    if source.kind == "ratio" and source.key not in RATIOS:
        yield Message("there is no built-in ratio “%(key)s”. Choose one from the list.", key=source.key)
    if source.kind == "deal" and source.key not in DEAL_FACTS:
        yield Message("there is no deal fact “%(key)s”. Choose one from the list.", key=source.key)
    elif source.kind == "deal" and system.subject != "deal":
        yield Message("it is a fact of a deal, but this system rates borrowers.")
    if source.kind == "formula":
        try:
            parse_formula(source.formula)
        except Refusal as refusal:
            yield from refusal.messages
    if source.benchmark and source.kind != "ratio" and source.key not in RATIOS:
        yield Message("only a built-in ratio has an industry benchmark.")


def _inconsistencies(node: Node, system: System) -> Iterator[Message]:
    for expert in weigh_experts(node.judgements, node.children, system.weighting) if node.judgements else ():
        if not expert.consistent:
            yield Message(
                "the judgements of %(expert)s contradict each other (CR %(cr)s, which must be under %(limit)s). "
                "Ask a panel, or type the weights.",
                expert=expert.expert,
                cr=f"{expert.cr:.3f}",
                limit=CR_LIMIT,
            )


def _band_problems(system: System) -> Iterator[Message]:
    if not system.grades:
        return
    lowest, highest = score_range(system.evaluation)
    span = {"lowest": f"{lowest:.4g}", "highest": f"{highest:.4g}"}
    if system.grades[-1].start > lowest + TOLERANCE:
        yield Message(
            "Scores from %(lowest)s up to %(start)s have no grade. Start the last grade at %(floor)s.",
            lowest=span["lowest"],
            start=f"{system.grades[-1].start:g}",
            floor=f"{system.evaluation.worst:g}",
        )
    ceiling = float("inf")
    for grade in system.grades:
        if grade.start > highest + TOLERANCE or ceiling <= lowest + TOLERANCE:
            yield Message(
                "No score can get the grade %(grade)s: this method gives scores from %(lowest)s to %(highest)s only.",
                grade=grade.name,
                **span,
            )
        ceiling = grade.start


def _mapping_problems(system: System) -> Iterator[Message]:
    ranks = dict(MasterGrade.objects.exclude(band=MasterGrade.Band.DEFAULT).values_list("name", "rank"))
    for grade in system.grades:
        if not grade.master:
            yield Message("The grade %(grade)s is not mapped to the master scale.", grade=grade.name)
        elif grade.master not in ranks:
            yield Message(
                "The grade %(grade)s is mapped to %(master)s, which is not a master grade that a score can give.",
                grade=grade.name,
                master=grade.master,
            )
        if not grade.advice:
            yield Message("The grade %(grade)s has no lending advice.", grade=grade.name)
        elif grade.advice == "lend-share" and not grade.share:
            yield Message("The grade %(grade)s advises lending a share, but does not say how much.", grade=grade.name)
    for better, worse in pairwise(grade for grade in system.grades if grade.master in ranks):
        if ranks[worse.master] < ranks[better.master]:
            yield Message(
                "The grade %(worse)s is below %(better)s, but is mapped to a better master grade.",
                worse=worse.name,
                better=better.name,
            )
