"""50 users at once for a minute on loopback, with no pause between requests: half experts, half officers."""

import json
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from tests.benchmarks.figures import POSTGRES, Figure
from tests.builders import credit_code
from tests.faults.scenes import seated_experts
from tests.site import Site

EXPERTS = OFFICERS = 25
SECONDS = 60
MOST_ROUNDS = 10_000


class Tally:
    def __init__(self):
        self.seconds, self.errors, self.ends_at = [], [], time.monotonic() + SECONDS

    def watch(self, visitor):
        def note(response, **options):
            self.seconds.append(response.elapsed.total_seconds())
            if response.status_code >= 400 or "/accounts/login/" in response.url:
                self.errors.append((response.url, response.status_code))

        visitor.hooks["response"].append(note)

    def rounds(self):
        return (number for number in range(MOST_ROUNDS) if time.monotonic() < self.ends_at)


def answer(expert, tally):
    """Changes one answer again and again, and returns how many times."""
    tally.watch(expert.browser)
    saves = 0
    for saves, number in enumerate(tally.rounds(), 1):
        expert.prefer_first(("A", "B"), 2 + number % 8, revision=saves - 1)
        expert.page()
    return saves


def register(officer, tally, serials, report, home):
    """Reads pages and registers enterprises, and returns their credit codes."""
    tally.watch(officer)
    codes = []
    for _ in tally.rounds():
        for path in ("/", "/enterprises/?q=example", "/book/", report):
            officer.get(path)
        codes.append(credit_code(next(serials)))
        form = {"name": f"Load {codes[-1]}", "credit_code": codes[-1], "industry": "retail", **home}
        officer.post("/enterprises/new/", data=form)
    return codes


def under_load(site):
    site.start("--demo")
    experts = seated_experts(site, "ABCDE", {}, count=EXPERTS)
    officers = [site.visitor("officer") for _ in range(OFFICERS)]
    ((owner, branch),) = site.query("SELECT id, branch_id FROM scoring_user WHERE username = 'officer'")
    ((rating,),) = site.query(f"SELECT min(current_rating_id) FROM scoring_enterprise WHERE branch_id = {branch}")
    report, home = f"/reports/{rating}/", {"owner": owner, "branch": branch}
    tally, serials = Tally(), count(500_000)
    with ThreadPoolExecutor(EXPERTS + OFFICERS) as threads:
        answering = [threads.submit(answer, expert, tally) for expert in experts]
        registering = [threads.submit(register, each, tally, serials, report, home) for each in officers]
    saves = {expert.seat: done.result() for expert, done in zip(experts, answering, strict=True)}
    codes = {code for done in registering for code in done.result()}

    stored = site.query("SELECT assignment_id, revision, CAST(answers AS text) FROM scoring_comparison")
    kept = {seat: (revision, json.loads(answers)) for seat, revision, answers in stored}
    lost = sum(kept[seat] != (times, {"A": {"B": str(2 + (times - 1) % 8)}}) for seat, times in saves.items())
    lost += len(codes - {code for (code,) in site.query("SELECT credit_code FROM scoring_enterprise")})
    p95 = statistics.quantiles(tally.seconds, n=20)[-1]
    note = f"{len(tally.seconds)} requests, {sum(saves.values()) + len(codes)} writes, p95 {p95:.1f} s"
    return len(tally.errors), lost, f"{note} {tally.errors[:3] or ''}"


def run():
    for name, url in (("SQLite", ""), ("PostgreSQL", POSTGRES)):
        with tempfile.TemporaryDirectory() as folder, Site(folder, DATABASE_URL=url) as site:
            errors, lost, note = under_load(site)
        yield Figure(f"50 users for 60 s on {name}: errors", errors, 0, "", note)
        yield Figure(f"50 users for 60 s on {name}: lost writes", lost, 0, "")
