from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in

NEW_FIRM = """
from scoring.models.accounts import User
from scoring.services.borrowers import enterprises
officer = User.objects.get(username="officer")
details = {"name": "Kettle Works", "foreign": True, "industry": "industry", "branch": officer.branch}
print(enterprises.register(actor=officer, **details).pk)
"""
DEMO_FACTS = """
from scoring.models.ratings import Rating
print(f"{Rating.objects.current().get(deal__reference='DEMO-001').score:.2f}")
print(*sorted(set(Rating.objects.values_list("state", flat=True))))
print(Rating.objects.expired().exists(), Rating.objects.exclude(override_reason="").exists())
"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def score_all(page, scores):
    page.locator("[name^=scores-]").evaluate_all("(boxes, text) => boxes.forEach(box => box.value = text)", scores)


def open_from_the_queue(page, site):
    sign_in(page, site, "approver")
    page.goto(f"{site.url}/ratings/")
    page.get_by_role("link", name="Kettle Works").click()


def test_the_demo_holds_luo_s_example_and_work_for_each_role(site):
    facts = ["81.26", "approved draft returned submitted superseded", "True True"]
    assert site.python(DEMO_FACTS).splitlines() == facts


def test_a_rating_is_returned_resubmitted_overridden_and_approved(page, site):
    enterprise = f"{site.url}/enterprises/{site.python(NEW_FIRM)}/"
    state = page.locator("#rating-state")
    sign_in(page, site, "officer")
    page.goto(enterprise)
    page.locator("#rating-history").get_by_role("link", name="Start a rating").click()
    page.get_by_label("Four-level SME scorecard").first.check()
    press(page, "Start the rating")

    page.locator("[name=scores-D1]").fill("８０，９０")
    page.keyboard.press("Enter")
    expect(page.locator("[name=scores-D2]")).to_be_focused()
    expect(page.locator("#standing")).to_contain_text("1 of 56 answered")
    expect(page.locator("[data-indicator=D1] .entry-score")).to_contain_text("85.00")
    score_all(page, "80 90")
    press(page, "Save and see the report")
    expect(page.locator("#score")).to_contain_text("85.00")
    press(page, "Submit for approval")
    expect(state).to_have_text("Submitted")
    report = page.url

    open_from_the_queue(page, site)
    page.get_by_role("link", name="Return with a reason").click()
    page.get_by_label("Reason for returning").fill("The second scorer's sheet is of another firm.")
    press(page, "Return to the officer")
    expect(state).to_have_text("Returned")

    sign_in(page, site, "officer")
    page.goto(report)
    expect(page.locator("#rating-actions")).to_contain_text("is of another firm")
    page.get_by_role("link", name="Edit values and scores").click()
    expect(page.locator("[name=scores-D1]")).to_have_value("80 90")
    score_all(page, "80 50")
    press(page, "Save and see the report")
    press(page, "Submit for approval")
    expect(state).to_have_text("Submitted")

    open_from_the_queue(page, site)
    page.get_by_role("link", name="Override", exact=True).click()
    expect(page.get_by_label("Raise to AA")).to_have_count(0)
    page.get_by_label("Raise to A").check()
    page.get_by_label("Reason code").select_option("support")
    page.get_by_label("Explanation").fill("The parent guarantees the debt.")
    screenshot(page, "rating-override")
    assert serious_accessibility_faults(page) == []
    press(page, "Override and approve")
    expect(state).to_have_text("Approved")

    page.get_by_role("link", name="Returned submissions (1)").click()
    expect(page.locator(".facts")).to_contain_text("85.00")
    page.goto(enterprise)
    row = page.locator("#rating-history tbody tr")
    expect(row.locator(".grade")).to_have_text("A")
    expect(row).to_contain_text("Overridden from BBB")
    expect(row).to_contain_text("65.00")


def test_measured_values_fill_themselves_and_a_plain_approval_supersedes(page, site):
    sign_in(page, site, "officer")
    page.goto(f"{site.url}/ratings/?expiry=expired")
    page.locator("tbody a").first.click()
    expect(page.locator("#rating-state")).to_have_text("Expired")
    expired = page.url
    page.get_by_role("link", name="Rate again").click()
    press(page, "Start the rating")
    expect(page.locator("#standing")).to_contain_text("18 of 18 answered")
    screenshot(page, "rating-entry")
    assert serious_accessibility_faults(page) == []
    press(page, "Save and see the report")
    press(page, "Submit for approval")
    expect(page.locator("#rating-state")).to_have_text("Submitted")
    report = page.url

    sign_in(page, site, "approver")
    page.goto(report)
    press(page, "Approve")
    expect(page.locator("#rating-state")).to_have_text("Approved")
    page.goto(expired)
    expect(page.locator("#rating-state")).to_have_text("Superseded")
