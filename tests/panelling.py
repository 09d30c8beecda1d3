"""Panels for tests, on a small made-up tree."""

import copy
from datetime import timedelta
from functools import partial

from django.utils import timezone

from scoring.files.panels import AGREED, Entered, Person
from scoring.models.panels import Expert
from scoring.presets import load_preset
from scoring.services.experts.comparisons import judgement_from
from scoring.services.systems import editing, editing_scale, versions
from scoring.services.weighing import panel_entries, panel_seats, panels
from tests import builders

# Upper triangles for three items. The first two are consistent, with weights 4:2:1 and 1:2:4.
FALLING, RISING, SHAKY, CIRCULAR = "2 4 2", "1/2 1/4 1/2", "3 2 3", "9 1/9 9"


def leaf(code):
    return {"code": code, "name": f"Item {code}"}


def definition(**weighting):
    """R holds G, X and Y; G holds G1 and G2."""
    group = {**leaf("G"), "weights": [0.5, 0.5], "children": [leaf("G1"), leaf("G2")]}
    tree = {**leaf("R"), "weights": [0.2, 0.3, 0.5], "children": [group, leaf("X"), leaf("Y")]}
    return {**load_preset("wu"), "weighting": weighting, "tree": tree}


def due(days=7):
    return timezone.localdate() + timedelta(days=days)


def panel(cast, version=None, nodes=("R",), **options):
    version = version or builders.draft(cast, definition=definition())
    return panels.open_panel(actor=cast.admin, version=version, due_on=due(), nodes=nodes, **options)


def enter(cast, panel, code="R", replace=False, **cells_by_name):
    """Submitted answers by expert's name; the name `agreed` is the meeting."""
    panel.refresh_from_db()
    node = panels.node_named(panel, code)
    entries = [
        Entered(
            AGREED if name == "agreed" else Person(name),
            node,
            judgement_from([None if cell == "-" else cell for cell in cells.split()]),
        )
        for name, cells in cells_by_name.items()
    ]
    return panel_entries.enter(actor=cast.admin, panel=panel, entries=entries, replace=replace)


def seat(panel, name):
    return panel.assignments.get(expert__name=name)


def assign(cast, panel, name, nodes=None, **details):
    expert = Expert.objects.create(name=name, **details)
    return panel_seats.assign(actor=cast.admin, panel=panel, experts=[expert], nodes=nodes)[0]


def with_new_leaf(document, code="Z"):
    changed = copy.deepcopy(document)
    changed["tree"]["children"].append(leaf(code))
    changed["tree"].pop("judgements", None)
    changed["tree"]["weights"] = [1] * len(changed["tree"]["children"])
    return changed


def add_leaf(cast, panel):
    panel.refresh_from_db()
    changed = with_new_leaf(panel.version.definition)
    panel.version = versions.save_draft(actor=cast.admin, version=panel.version, definition=changed, revision=None)


def edit(cast, panel, change, **options):
    panel.version = editing.apply(
        actor=cast.admin, version=panel.version, revision=None, change=partial(change, **options)
    )


def set_rules(cast, panel, **choices):
    edit(cast, panel, editing_scale.update_section, section="weighting", changes=choices)
