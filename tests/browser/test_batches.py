import os
import re
import signal

import pytest
from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in

pytestmark = pytest.mark.browser


def test_a_batch_is_started_followed_submitted_and_approved(page, site):
    page.on("dialog", lambda dialog: dialog.accept())
    sign_in(page, site, "officer")
    page.get_by_role("navigation").get_by_text("More").click()
    page.get_by_role("link", name="Batch rating").click()
    page.get_by_role("link", name="New batch").click()
    expect(page.get_by_label("Table of values")).to_be_hidden()
    page.select_option("[name=version]", label="Financial ratios (Wu and Wang) v1 · Borrower")
    page.get_by_label("Only those now rated on this index system").check()
    expect(page.locator("#matching")).to_contain_text("Enterprises that match")
    screenshot(page, "batch-start")
    assert serious_accessibility_faults(page) == []

    # A small batch would otherwise be over before its progress could be seen.
    worker = site.worker_pid()
    with site.connect() as database:
        # Holding SQLite's write lock meanwhile keeps the worker from being frozen with it.
        database.execute("BEGIN" if site.env.get("DATABASE_URL") else "BEGIN IMMEDIATE")
        os.kill(worker, signal.SIGSTOP)
    try:
        page.get_by_role("button", name="Start the batch").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        screenshot(page, "batch-running")
    finally:
        os.kill(worker, signal.SIGCONT)
    expect(page.locator("#distribution")).to_be_visible()
    address, number = page.url, int(re.search(r"(\d+)/$", page.url)[1])
    screenshot(page, "batch-drafts")
    assert serious_accessibility_faults(page) == []
    page.get_by_role("link", name="Could not be rated").click()
    expect(page.locator("tbody")).to_contain_text("A rating is already in progress")
    page.go_back()
    page.get_by_role("button", name="Submit drafts").click()
    expect(page.locator("#states")).to_contain_text("Submitted")

    sign_in(page, site, "approver")
    page.goto(address)
    page.get_by_role("link", name="Unchanged").click()
    expect(page.get_by_label("Change of grade")).to_have_value("same")
    page.get_by_role("button", name="Approve submitted ratings").click()
    expect(page.locator("#states")).to_contain_text("Approved")
    screenshot(page, "batch-approved")
    outcomes = site.query(
        "SELECT DISTINCT r.grade_id = r.grade_before_id, r.state, e.current_rating_id = r.id FROM scoring_rating r "
        f"JOIN scoring_enterprise e ON e.id = r.enterprise_id WHERE r.batch_id = {number}"
    )
    assert set(outcomes) == {(True, "approved", True), (False, "submitted", False)}
