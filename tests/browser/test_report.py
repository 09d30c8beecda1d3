import pytest
from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in

pytestmark = pytest.mark.browser

RATE_A_DEAL = """
from types import SimpleNamespace
from scoring.models.accounts import User
from tests import builders
officer, approver, admin = (User.objects.get(username=name) for name in ("officer", "approver", "admin"))
cast = SimpleNamespace(officer=officer, approver=approver, admin=admin, branch=officer.branch)
print(builders.rating(cast, builders.published(cast, "luo")).pk)
"""


def test_an_officer_reads_a_report_takes_its_pdf_and_tries_other_answers(page, site):
    report = f"{site.url}/reports/{site.python(RATE_A_DEAL)}/"
    sign_in(page, site, "officer")
    page.goto(report)
    expect(page.locator("#score")).to_have_text("81.26")
    for shown in ("#grade", "#summary .chart:visible", "#summary li >> nth=-1"):
        expect(page.locator(shown)).to_be_in_viewport()
    assert serious_accessibility_faults(page) == []
    screenshot(page, "report")
    with page.expect_download() as started:
        page.get_by_role("link", name="PDF in Chinese").click()
    assert started.value.suggested_filename.startswith("评级报告")
    assert started.value.path().read_bytes().startswith(b"%PDF")

    page.get_by_role("link", name="Try it").first.click()
    expect(page.locator("#outcome .grade")).to_have_text("Prime customer")
    page.get_by_role("link", name="Clear the changes").click()
    expect(page.locator("#score")).to_have_text("81.26")
    votes = page.get_by_label("B1 Reputation")
    votes.fill("1 2")
    expect(page.locator("tr", has=votes)).to_contain_text("Enter 5 counts of votes")
    votes.fill("0 0 0 0 10")
    expect(page.locator("#score")).not_to_have_text("81.26")
    expect(page.locator("tr", has=votes)).not_to_contain_text("Enter 5 counts of votes")
    expect(votes).to_be_focused()
    screenshot(page, "what-if")

    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(report)
    expect(page.locator("#score")).to_have_text("81.26")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
