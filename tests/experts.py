"""Made-up tasks for the tests of the experts' side, and the requests that the page's script sends."""

import io
import json
from datetime import timedelta
from itertools import combinations

import openpyxl
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from scoring.models.panels import Assignment, Expert, Panel, Round
from scoring.presets import load_preset
from scoring.services.experts import answering, judging, links, scoresheets
from scoring.services.systems import versions
from tests import builders

NAMES = ["Profit", "Debt", "Cash", *(f"Item {number}" for number in range(4, 16))]
CODES = "ABCDEFGHIJKLMNO"
# A over B, B over C, yet C over A.
CIRCLE = ["3", "1/3", "3"]
# λmax = 1 + ∛4.5 + 1/∛4.5 = 3.2567, so CR = 0.221: it fails, but is within AGA-CAHP's reach.
STRAINED = ["3", "2", "3"]


def flat_system(codes="ABC", scale=9):
    children = [
        {"code": code, "name": NAMES[CODES.index(code)], "guidance": f"About {NAMES[CODES.index(code)]}"}
        for code in codes
    ]
    tree = {"code": "root", "name": "Credit", "children": children, "weights": [1] * len(codes)}
    titles = {"title": "Small system", "title_en": ""}
    return {**load_preset("zhu"), **titles, "weighting": {"scale": scale}, "rules": {}, "tree": tree}


def panel(cast, codes="ABC", scale=9, definition=None, **fields):
    version = builders.draft(cast, "zhu", definition or flat_system(codes, scale))
    due_on = timezone.localdate() + timedelta(days=7)
    made = Panel.objects.create(version=version, due_on=due_on, created_by=cast.admin, **fields)
    Round.objects.create(panel=made, number=1)
    return made


def seat(cast, on=None, **expert):
    on = on or panel(cast)
    person = Expert.objects.create(**{"name": "Test expert", "email": "expert@example.com", **expert})
    return fresh(
        links.issue(actor=cast.admin, assignment=Assignment.objects.create(expert=person, panel=on, due_on=on.due_on))
    )


def sheet(cast, preset="mou", rating=None, name="Test expert"):
    rating = rating or builders.rating(cast, builders.published(cast, preset), state="draft")
    asked = scoresheets.ask(actor=cast.officer, rating=rating, due_on=timezone.localdate(), newcomer={"name": name})
    return fresh(asked[0])


def fresh(assignment):
    return answering.assignments().get(pk=assignment.pk)


def change_tree(cast, assignment, codes):
    versions.save_draft(
        actor=cast.admin, version=assignment.panel.version, definition=flat_system(codes), revision=None
    )
    return fresh(assignment)


def check(assignment):
    return judging.checks(fresh(assignment))["root"]


def answer(assignment, cells, codes="ABC"):
    cells = cells if isinstance(cells, dict) else dict(zip(combinations(codes, 2), cells, strict=True))
    return judging.save(assignment=assignment, node="root", cells=cells, revision=None)


def holder(assignment):
    """A browser that has opened the assignment's link."""
    client = Client()
    assert client.post(reverse("experts:open"), {"token": links.token_of(assignment)}).status_code == 302
    return client


def tap(client, assignment, pair, side, strength="", **fields):
    data = {"key": json.dumps(list(pair)), "side": side, "strength": strength, "revision": 0, "round": 1, **fields}
    return client.post(reverse("experts:save_pair", args=[assignment.pk, "root"]), data)


def filled_in(content, cells):
    """The workbook with these cells typed in, as another program saves it."""
    workbook, target = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    for name, value in cells.items():
        workbook.worksheets[0][name] = value
    workbook.save(target)
    return target.getvalue()
