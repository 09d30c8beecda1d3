"""A back-test and a calibration of Wu and Wang's version, on a table of random numbers."""

import csv
import io

import numpy as np
from django.core.files.base import ContentFile
from django.utils import timezone

from scoring.methods.case import System
from scoring.models.validation import Validation
from scoring.services import jobs
from scoring.services.systems import validation, versions

from .people import Cast

_ROWS = 750
# How closely each ratio follows a made-up firm's health. The experts' weights differ, so a fit has something to find.
_TELLING = {"U12": 0.5, "U23": 0.7, "U33": 0.8, "U41": 0.5, "U43": 0.8, "U61": 0.4}
_OTHERS = 0.12


def load(cast: Cast) -> None:
    version = cast.versions["wu"]
    table = ContentFile(made_up_history(versions.load(version).system), "虚构数据 made-up data.csv")
    for kind in Validation.Kind:
        record = validation.start(
            actor=cast.admin, kind=kind, version=version, source=Validation.Source.TABLE, horizon_months=12, table=table
        )
        jobs.run(record.job_id)


def made_up_history(system: System) -> bytes:
    """For a system whose leaves are all measured, with the best level first."""
    random = np.random.default_rng(1)
    health = random.normal(size=_ROWS)
    columns = []
    for leaf in system.leaves:
        telling, best, worst = _TELLING.get(leaf.code, _OTHERS), leaf.levels[0], leaf.levels[-1]
        standing = telling * health + np.sqrt(1 - telling**2) * random.normal(size=_ROWS)
        columns.append((worst + (best - worst) * (0.55 + 0.45 * np.tanh(standing + 0.3))).round(3).tolist())
    defaulted = random.logistic(size=_ROWS) < -3.1 - 1.7 * health
    years = timezone.localdate().year - 2 - np.arange(_ROWS) % 3
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(["虚构数据，仅供演示 Made-up data, for the demo only"])
    writer.writerow(["id", "year", "defaulted", *(leaf.code for leaf in system.leaves)])
    writer.writerows(zip(range(1, _ROWS + 1), years.tolist(), defaulted.astype(int).tolist(), *columns, strict=True))
    return file.getvalue().encode("utf-8-sig")
