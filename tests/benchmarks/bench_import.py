"""Importing and exporting 100,000 made-up enterprises."""

import random
import subprocess
import sys
import time

from django.urls import reverse

from scoring.files.workbooks import Table, write_tables
from scoring.models.enterprises import Enterprise, Industry
from scoring.models.jobs import Job
from scoring.services.borrowers import enterprise_imports
from tests import builders
from tests.benchmarks.figures import Figure

DATABASE = "postgres"
ROWS = 100_000
HEADINGS = ["名称", "统一社会信用代码", "行业", "地区", "机构", "从业人员", "年营业收入（元）", "资产总额（元）"]
# A process of its own, as a worker is. Linux's high-water mark, unlike `ru_maxrss`, is not inherited from the parent.
WORKER = """
import pathlib, re, sys, time, django
django.setup()
from scoring.services import jobs
jobs.run(int(sys.argv[1]))
print(re.search(r"VmHWM:\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1], time.process_time())
"""


def workbook(seed):
    names, figures = random.Random(0), random.Random(seed)
    rows = (
        [
            f"示例{''.join(names.choices('华东南北中兴盛达通宏远新金海天安泰', k=4))}{serial}有限公司",
            builders.credit_code(serial),
            names.choice(Industry.values),
            f"示例市第{serial % 40}区",
            names.choice(["E", "E1"]),
            figures.randrange(2000),
            figures.randrange(10**10) / 100,
            figures.randrange(10**10) / 100,
        ]
        for serial in range(ROWS)
    )
    return write_tables([Table("企业", HEADINGS, rows)])


def work(job_id):
    """Run the job, and return its peak MB, its processor seconds, and the progress that a page would have seen."""
    worker = subprocess.Popen([sys.executable, "-c", WORKER, str(job_id)], stdout=subprocess.PIPE)
    seen = set()
    while worker.poll() is None:
        seen.add(Job.objects.values_list("progress", flat=True).get(pk=job_id))
        time.sleep(0.5)
    job = Job.objects.get(pk=job_id)
    assert job.state == Job.State.DONE, job.errors
    kilobytes, seconds = map(float, worker.stdout.read().split())
    return kilobytes / 1024, seconds, seen


def import_figures(cast, what, content):
    start = time.perf_counter()
    upload = enterprise_imports.start(actor=cast.officer, filename="book.xlsx", content=content)
    checking_peak, checking, _seen = work(upload.check_job_id)
    writing_peak, writing, seen = work(enterprise_imports.confirm(actor=cast.officer, upload=upload).write_job_id)
    assert Enterprise.objects.count() == ROWS
    yield Figure(
        f"{what}: check and write",
        time.perf_counter() - start,
        60,
        "s",
        f"the worker computed for {checking + writing:.1f} s",
    )
    yield Figure(f"{what}: the worker's peak memory", max(checking_peak, writing_peak), 500, "MB")
    yield Figure(
        f"{what}: progress steps",
        sum(0.5 < done < 1 for done in seen),
        3,
        "",
        at_least=True,
    )


def run():
    cast = builders.Cast()
    yield from import_figures(cast, "Importing 100,000 enterprises", workbook(1))
    yield from import_figures(cast, "Changing all 100,000", workbook(2))
    client, start = builders.signed_in(cast.officer), time.perf_counter()
    assert client.get(reverse("enterprises:list"), {"export": "xlsx"}).status_code == 200
    yield Figure("Exporting 100,000 enterprises", time.perf_counter() - start, 30, "s")
