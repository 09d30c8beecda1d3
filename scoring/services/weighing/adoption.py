"""Adopting a panel's weights: its usable judgements become part of the draft."""

import copy
import hashlib
import json
from itertools import combinations
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.files.cases import Document, walk_document
from scoring.methods.arrays import Floats
from scoring.methods.case import Judgement, Node, Weighting
from scoring.methods.experts import weigh_experts
from scoring.methods.panel import combine
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Panel
from scoring.services import audit
from scoring.services.experts.comparisons import cell_of, judgement_from
from scoring.services.systems import editing_tree, versions

from . import panels
from .panel_tally import AGREED, NodeTally, State, Tally, tally

ADOPTED = audit.action("panel.adopted", gettext_noop("Adopted a panel's weights"))
WRITTEN = audit.action("version.weighed", gettext_noop("Wrote a panel's judgements into a draft"))


def obstacles(found: Tally) -> list[Message]:
    if not found.nodes:
        return [Message("None of this panel's nodes is in the draft any more. Choose others in its settings.")]
    return [Message("%(code)s %(node)s has no usable matrix.", code=node.code, node=node) for node in found.blocked]


def fingerprint(found: Tally) -> str:
    """Changes with anything that adopting would write."""
    return _digest([found.panel.version.revision, [_judgements(each) for each in found.nodes]])


@transaction.atomic
def adopt(*, actor: User, panel: Panel, seen: str | None = None) -> Panel:
    """Write the judgements and close the panel. `seen` is the fingerprint of what the admin looked at."""
    panel = panels.lock(actor, panel)
    found = tally(panel)
    if faults := obstacles(found):
        raise Refusal.listing(faults)
    if seen is not None and seen != fingerprint(found):
        raise Refusal("The answers or the draft changed while you were looking. Check the weights again, then adopt.")
    judged = {each.node.code: _judgements(each) for each in found.nodes}
    definition = copy.deepcopy(panel.version.definition)
    for node in walk_document(definition["tree"]):
        if node["code"] in judged:
            node.pop("weights", None)
            node["judgements"] = judged[node["code"]]
    panel.version = versions.save_draft(
        actor=actor, version=panel.version, definition=definition, revision=panel.version.revision, action=WRITTEN
    )
    before = panel.adoption
    panel.adoption = {
        each.node.code: {
            "answers": _answers_digest(each),
            "weights": _by_code(each.node, each.result.weights),
        }
        for each in found.nodes
        if each.result
    }
    panel.adopted_at = timezone.now()
    panel.closed_at = panel.closed_at or panel.adopted_at
    panel.save()
    after = {
        "round": found.round.number,
        "nodes": panel.adoption,
        "experts": {seat.label: seat.assignment.expert.name for seat in found.seats},
        "not_counted": {
            each.node.code: {
                matrix.label: matrix.state.value for matrix in each.matrices if matrix.state != State.USABLE
            }
            for each in found.nodes
        },
    }
    audit.record(actor, ADOPTED, panel, before={"nodes": before}, after=after)
    return panel


def draft_weights(node: Node, weighting: Weighting) -> Floats | None:
    """What the draft now gives this node's children, if anything. Its other nodes may be unfinished."""
    if node.judgements:
        return combine(weigh_experts(node.judgements, node.children, weighting), weighting).weights
    return node.weights


def agreed_in_draft(version: IndexVersion, node: Node) -> Judgement | None:
    """The agreed matrix that the draft holds for this node, with blanks for the pairs of indicators added since."""
    entries = editing_tree.path_to(version.definition, node.code)[-1].get("judgements") or ()
    return next((judgement_from(entry["upper"]) for entry in entries if entry.get("expert") == AGREED), None)


def changes_since(found: Tally) -> list[Message]:
    """How the draft and the current round's answers now differ from what was adopted."""
    panel = found.panel
    if not panel.adopted_at or not panel.version.is_draft:
        return []
    edited, answered = [], []
    for each in found.nodes:
        adopted, now = panel.adoption.get(each.node.code), draft_weights(each.node, found.weighting)
        if adopted is None or now is None or not _same(adopted["weights"], _by_code(each.node, now)):
            edited.append(each.node.code)
        elif adopted["answers"] != _answers_digest(each):
            answered.append(each.node.code)
    changes = []
    if edited:
        changes.append(
            Message(
                "The draft changed after adoption: the weights under %(codes)s are not those adopted.",
                codes=", ".join(edited),
            )
        )
    if answered:
        changes.append(
            Message("The answers that count under %(codes)s changed after adoption.", codes=", ".join(answered))
        )
    return changes


def warnings_for(version: IndexVersion) -> list[Message]:
    """What to know about a draft's panel before publishing."""
    panel = Panel.objects.filter(version=version).first()
    if panel is None:
        return []
    if not panel.adopted_at:
        return [Message("This draft's panel has not been adopted, so its answers are not in the weights.")]
    return changes_since(tally(panel))


def origins(version: IndexVersion) -> dict[str, Panel]:
    """By node code, the panel that the version's judgements came from: its own, or an earlier version's."""

    def judged(each: IndexVersion) -> dict[str, Any]:
        return {node["code"]: node.get("judgements") for node in walk_document(each.definition["tree"])}

    adopted = Panel.objects.filter(version__system=version.system_id, version__number__lte=version.number)
    ours, found = judged(version), {}
    for panel in adopted.exclude(adopted_at=None).select_related("version").order_by("version__number"):
        for code, judgements in judged(panel.version).items():
            if judgements and judgements == ours.get(code) and code in panel.adoption and panel.covers(code):
                found[code] = panel
    return found


def _judgements(found: NodeTally) -> list[Document]:
    return [
        {"expert": matrix.label, "upper": matrix.cells, **({"repair": matrix.repair} if matrix.repair else {})}
        for matrix in found.usable
    ]


def _answers_digest(found: NodeTally) -> str:
    """Stays the same when the node's children are only reordered."""
    pairs = list(combinations(sorted(child.code for child in found.node.children), 2))
    return _digest(
        [
            (matrix.label, [cell_of(matrix.answers, *pair) for pair in pairs], matrix.outcome and matrix.outcome["cic"])
            for matrix in found.usable
        ]
    )


def _by_code(node: Node, weights: Floats) -> dict[str, float]:
    return dict(zip([child.code for child in node.children], weights.tolist(), strict=True))


def _same(adopted: dict[str, float], now: dict[str, float]) -> bool:
    return adopted.keys() == now.keys() and np.allclose([adopted[code] for code in now], list(now.values()), atol=1e-9)


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:20]
