"""Calibration on the Polish bankruptcy data, and `backtest` on a large made-up table."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

from scoring.files.cases import load_document, read_case
from scoring.files.history import read_history
from scoring.methods.rating import rate_many
from scoring.methods.validation.backtest import find_blanks
from scoring.methods.validation.calibration import calibrate, take_rows
from scoring.methods.validation.discrimination import auc_of_rated
from tests.benchmarks.figures import Figure

MANAGE = Path(__file__).parents[2] / "manage.py"
ROWS, LEAVES = 500_000, 12


def run(polish: Path | None = None) -> Iterator[Figure]:
    """`polish` is the path of polish.csv, with system.json beside it."""
    if polish:
        yield from _calibration(polish)
    yield _large_backtest()


def _calibration(polish):
    system = read_case(load_document(polish.with_name("system.json").read_bytes())).system
    history = read_history(polish.read_bytes(), system)
    complete = np.flatnonzero(~np.any(list(find_blanks(history.case).values()), axis=0))
    case, defaulted = take_rows(history.case, complete), history.defaulted[complete]

    before, after, seconds = np.array([_split(case, defaulted, seed) for seed in range(5)]).T
    baseline = f"starting system {before.mean():.3f}"
    yield Figure("Calibrated AUC on unseen halves", fmean(after), 0.86, "AUC", baseline, at_least=True)
    yield Figure("Slowest calibration", float(seconds.max()), 5, "s")

    # Five splits can flatter or wrong a method by 0.01, so the longer run is shown too.
    before, after, _ = np.array([_split(case, defaulted, seed) for seed in range(5, 55)]).T
    baseline = f"starting system {before.mean():.3f}; standard deviation {after.std(ddof=1):.3f} a split"
    yield Figure("Calibrated AUC on 50 more splits", fmean(after), fmean(before), "AUC", baseline, at_least=True)

    before, after, _ = np.array([_split(case, defaulted, seed, defaults=20) for seed in range(20)]).T
    baseline = f"starting system {before.mean():.3f}; worse in {(after < before).sum()} of {len(after)} splits"
    yield Figure("Calibrated AUC from 20 defaults", fmean(after), fmean(before), "AUC", baseline, at_least=True)


def _split(case, defaulted, seed, defaults=None):
    """The AUC on the unseen half before and after, and the seconds taken. `defaults` thins the learning half."""
    random = np.random.default_rng(seed)
    bad, good = (np.array_split(random.permutation(np.flatnonzero(rows)), 2) for rows in (defaulted, ~defaulted))
    share = defaults / len(bad[0]) if defaults else 1
    learn = np.concatenate([half[: round(share * len(half))] for half in (bad[0], good[0])])
    test = np.concatenate([bad[1], good[1]])
    started = time.perf_counter()
    fitted = calibrate(take_rows(case, learn), defaulted[learn]).system
    seconds = time.perf_counter() - started
    unseen = take_rows(case, test)
    scores = [rate_many(replace(unseen, system=system)).score for system in (case.system, fitted)]
    return *(auc_of_rated(each, defaulted[test]) for each in scores), seconds


def _large_backtest():
    with tempfile.TemporaryDirectory() as folder:
        system, history = Path(folder, "system.json"), Path(folder, "history.csv")
        _write_inputs(system, history)
        command = [sys.executable, MANAGE, "backtest", system, history, "--json"]
        bare, whole = [], []
        for _ in range(3):
            started = time.perf_counter()
            with history.open(newline="") as file:
                rows = csv.reader(file)
                next(rows)
                parsed = [[float(cell) if cell else None for cell in row] for row in rows]
            bare.append(time.perf_counter() - started)
            del parsed
            started = time.perf_counter()
            done = subprocess.run(command, capture_output=True, check=True)
            whole.append(time.perf_counter() - started)
            assert json.loads(done.stdout)["count"] == ROWS
    baseline = f"{min(whole):.2f} s with start-up, against {min(bare):.2f} s for csv and float"
    return Figure(f"backtest on {ROWS:,} rows", min(whole) / min(bare), 5, "×", baseline)


def _write_inputs(system, history):
    codes = [f"R{number}" for number in range(LEAVES)]
    leaves = [{"code": code, "levels": [3, 1]} for code in codes]
    document = {
        "evaluation": {"method": "weighted", "values": [100, 0]},
        "grades": [{"name": "A", "from": 60}, {"name": "B", "from": 40}, {"name": "C", "from": 0}],
        "tree": {"code": "R", "weights": [1] * LEAVES, "children": leaves},
    }
    system.write_text(json.dumps(document))
    random = np.random.default_rng(0)
    values = random.normal(2, 0.5, (ROWS, LEAVES))
    defaulted = random.logistic(size=ROWS) < 20 - values.sum(axis=1)
    values[random.random(values.shape) < 0.01] = np.nan
    line = "%d," + "%.4f," * LEAVES + "%d\n"
    body = "".join(line % tuple(row) for row in np.column_stack([np.arange(ROWS), values, defaulted]).tolist())
    history.write_text(",".join(["id", *codes, "defaulted"]) + "\n" + body.replace("nan", ""))
