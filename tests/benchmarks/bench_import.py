"""Importing, listing, searching and exporting 100,000 made-up enterprises."""

import random
import subprocess
import sys
import time
from datetime import date

from django.db import connection
from django.urls import reverse

from scoring.files.workbooks import Table, write_tables
from scoring.models.chains import Chain, Deal, Membership
from scoring.models.enterprises import Enterprise, Industry
from scoring.models.jobs import Job
from scoring.services import enterprise_imports
from tests import builders
from tests.benchmarks.figures import Figure, p95_ms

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


def add_chains_and_deals(cast):
    """1,000 chains of 50 members, each member with a deal."""
    ids = list(Enterprise.objects.order_by("pk").values_list("pk", flat=True))
    chains = Chain.objects.bulk_create(
        Chain(name=f"示例供应链{pk}", core_id=pk, branch=cast.branch) for pk in ids[:1000]
    )
    pairs = [(chains[pk % 1000], pk) for pk in ids[-50_000:]]
    Membership.objects.bulk_create(Membership(chain=chain, enterprise_id=pk, role="supplier") for chain, pk in pairs)
    terms = {"kind": "receivables", "starts_on": date(2026, 1, 1), "term_months": 6, "created_by": cast.officer}
    Deal.objects.bulk_create(
        (Deal(reference=f"D{pk}", chain=chain, borrower_id=pk, amount=pk, **terms) for chain, pk in pairs),
        batch_size=2000,
    )
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    return pairs[0]


def run():
    cast = builders.Cast()
    yield from import_figures(cast, "Importing 100,000 enterprises", workbook(1))
    yield from import_figures(cast, "Changing all 100,000", workbook(2))
    chain, member_id = add_chains_and_deals(cast)
    client, book, deals = builders.signed_in(cast.officer), reverse("enterprises:list"), reverse("deals:list")

    def get(url):
        response = client.get(url)
        assert response.status_code == 200
        return response

    for name, url in {
        "Enterprise list": book,
        "Enterprise list, by name, middle page": f"{book}?sort=name&page=2000",
        "Enterprise list, by revenue, last page": f"{book}?sort=-revenue&page=4000",
        "Enterprise list, by grade": f"{book}?sort=grade",
        "Search by a common word": f"{book}?q=有限公司",
        "Search by part of a code": f"{book}?q=00004321",
        "Choosing a core enterprise": reverse("enterprises:choices", args=["core"]) + "?core_search=4321有",
        "Enterprise page": reverse("enterprises:detail", args=[member_id]),
        "Chain list": reverse("chains:list"),
        "Chain page": reverse("chains:detail", args=[chain.pk]),
        "Deal list, 50,000 deals": deals,
        "Deal list, by borrower": f"{deals}?sort=borrower",
        "Deal search": f"{deals}?q=华东",
    }.items():
        yield Figure(f"{name}, p95", p95_ms(lambda url=url: get(url), 20), 200, "ms")
    start = time.perf_counter()
    get(f"{book}?export=xlsx")
    yield Figure("Exporting 100,000 enterprises", time.perf_counter() - start, 30, "s")
