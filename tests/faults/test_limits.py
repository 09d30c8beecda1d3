"""Past a limit, a command refuses within 2 s of processor time and 1 GB of memory, and names the limit.

The system enforces both on the command and on any process that it starts, so a busy machine changes nothing.
The seconds count from when Django has started, as they do for an upload to a running site.
"""

import io
import json
import os
import subprocess
import sys
import zipfile

import pytest

from tests.files.test_tables import edited, workbook
from tests.site import ROOT

pytest.importorskip("resource")

MEGABYTE = 1024**2


def leaf(code):
    return {"code": code, "value": 1, "levels": [2, 0]}


def branch(code, children):
    return {"code": code, "weights": [1] * len(children), "children": children}


def case(tree):
    evaluation = {"method": "weighted", "values": [100, 0]}
    return json.dumps({"evaluation": evaluation, "grades": [{"name": "A", "from": 0}], "tree": tree}).encode()


def wide(count, code="R"):
    return branch(code, [leaf(f"{code}.{number}") for number in range(count)])


def deep(levels):
    return leaf("L") if levels == 1 else branch(f"B{levels}", [deep(levels - 1)])


def large(nodes):
    """The root, three parts of eleven groups, and the other nodes as leaves shared among the groups."""
    groups = [wide(len(range(number, nodes - 37, 33)), f"G{number}") for number in range(33)]
    return branch("R", [branch(f"P{part}", groups[part::3]) for part in range(3)])


def panel(experts):
    judgements = [{"expert": f"E{number}", "upper": [2]} for number in range(experts)]
    return {"code": "R", "judgements": judgements, "children": [leaf("a"), leaf("b")]}


def unpacking_huge():
    content = io.BytesIO(workbook({"A1": 1}))
    with (
        zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet99.xml", "w") as part,
    ):
        for _megabyte in range(501):
            part.write(b" " * MEGABYTE)
    return content.getvalue()


def with_far_cell():
    return edited(workbook({"A1": 1, "XFD1048576": 1}), b"A1:XFD1048576", b"A1")


# The limit is in whole seconds, so this allows between one and two more.
CAPPED = """
import resource, time
resource.setrlimit(resource.RLIMIT_AS, (1024**3,) * 2)
import django, creditweb.cli
django.setup()
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 2,) * 2)
creditweb.cli.main()
"""


def run(folder, command, content):
    (folder / "input").write_bytes(content)
    (folder / "system").write_bytes(case(wide(2)))
    files = [folder / "system", folder / "input"] if command == "backtest" else [folder / "input"]
    # NumPy reserves memory for a thread on each core, which would tie the result to the machine.
    environment = {**os.environ, "DJANGO_SETTINGS_MODULE": "creditweb.settings", "OPENBLAS_NUM_THREADS": "1"}
    arguments = [sys.executable, "-c", CAPPED, command, "--json", *files]
    done = subprocess.run(arguments, capture_output=True, env=environment, cwd=ROOT, check=False)
    assert done.returncode in (0, 1) and done.stdout, (done.returncode, done.stderr.decode())
    return json.loads(done.stdout)


PAST_A_LIMIT = {
    "children": ("rate", lambda: case(wide(16)), "limit is 15"),
    "items in a matrix": ("weigh", lambda: (b"1," * 15 + b"1\n") * 16, "limit of 15"),
    "levels": ("rate", lambda: case(deep(7)), "limit of 6 levels"),
    "nodes": ("rate", lambda: case(large(501)), "limit of 500"),
    "experts": ("rate", lambda: case(panel(201)), "limit is 200"),
    "size of a case": ("rate", lambda: b" " * (50 * MEGABYTE + 1), "limit of 50 MB"),
    "size of a table": ("read_statement", lambda: b" " * (50 * MEGABYTE + 1), "limit of 50 MB"),
    "unpacked size": ("read_statement", unpacking_huge, "limit of 500 MB"),
    "rows of text": ("backtest", lambda: b"R.0,R.1,defaulted\n" + b"1,1,0\n" * 1_000_001, "limit of 1,000,000"),
    "rows of a workbook": ("backtest", lambda: workbook({"A1": 1, "A1000002": 1}), "limit of 1,000,000"),
    "claimed range": ("weigh", lambda: edited(workbook({"A1": 1, "B2": 1}), b"A1:B2", b"A1:XFD1048576"), "used range"),
    "unclaimed far cell": ("weigh", with_far_cell, "used range"),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused_cheaply_and_by_name(tmp_path, limit):
    command, content, words = PAST_A_LIMIT[limit]
    assert words in run(tmp_path, command, content())["error"]


@pytest.mark.parametrize("tree", [wide(15), deep(6), large(500), panel(200)], ids=["wide", "deep", "large", "panel"])
def test_a_case_at_a_limit_is_rated(tmp_path, tree):
    assert run(tmp_path, "rate", case(tree))["score"] == pytest.approx(50)
