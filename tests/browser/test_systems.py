from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in

REGISTER_A_FIRM = """
from django.urls import reverse
from scoring.models.accounts import User
from scoring.models.enterprises import Enterprise
from tests.builders import credit_code
officer = User.objects.get(username="officer")
firm = Enterprise.objects.create(
    name="Made-up Works", credit_code=credit_code(987654), industry="industry", fictional=True,
    branch=officer.branch, owner=officer,
)
print(reverse("ratings:start", args=[firm.pk]))
"""


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()
    page.wait_for_load_state()


def in_row(page, group, link):
    row = page.locator("tr.group-row").filter(has=page.get_by_role("link", name=group, exact=True))
    row.get_by_role("link", name=link, exact=True).click()
    page.wait_for_load_state()


def start_adding(page, group, link, name):
    in_row(page, group, link)
    page.get_by_label("Name in English").fill(name)


def fill_all(page, selector, texts):
    for place, text in enumerate(texts):
        page.locator(selector).nth(place).fill(text)


def build_tree(page):
    for group in ("Finances", "Management"):
        start_adding(page, "Own system", "+ Group", group)
        press(page, "Save")

    start_adding(page, "Finances", "+ Indicator", "Margin")
    expect(page.locator("#id_formula")).to_be_hidden()
    page.select_option("#id_kind", label="Own formula")
    page.select_option("#id_unit", label="Percent")
    page.fill("#id_formula", "net_proft / revenue")
    fill_all(page, "[name=level]", ["20", "0"])
    expect(page.locator("#curve svg")).to_contain_text("20%")
    press(page, "Save")
    expect(page.get_by_text("Did you mean net_profit?")).to_be_visible()
    page.fill("#id_formula", "net_profit / ")
    page.get_by_text("Insert a statement item").click()
    page.locator("[data-insert=revenue]").click()
    expect(page.locator("#id_formula")).to_have_value("net_profit / revenue")
    press(page, "Save and add another")

    page.get_by_text("Margin was added.").wait_for()
    page.get_by_label("Name in English").fill("Stock days")
    page.select_option("#id_kind", label="Typed value")
    page.select_option("#id_unit", label="Days")
    press(page, "Add a level")
    fill_all(page, "[name=level]", ["0", "30", "60", "120"])
    fill_all(page, "[name=point]", ["0", "100", "100", "0"])
    expect(page.locator("#curve circle")).to_have_count(4)
    screenshot(page, "system-indicator")
    assert serious_accessibility_faults(page) == []
    press(page, "Save")

    start_adding(page, "Management", "+ Indicator", "Experience")
    press(page, "Save")


def mend_and_publish(page):
    press(page, "Review and publish", "link")
    expect(page.locator("#faults li")).to_have_count(2)
    expect(page.get_by_role("button", name="Publish")).to_be_disabled()
    page.get_by_role("link", name="Type the weights").first.click()
    page.wait_for_load_state()
    fill_all(page, "[data-weights] input", ["3", "2"])
    press(page, "Scale to 100")
    press(page, "Save")
    in_row(page, "Finances", "Weights")
    press(page, "Make them equal")
    press(page, "Save")
    press(page, "Review and publish", "link")
    press(page, "Publish")
    expect(page.locator("h1")).to_have_text("Own system v1 Published")


def rate_and_approve(page, site):
    sign_in(page, site, "officer")
    page.goto(site.url + site.python(REGISTER_A_FIRM))
    page.get_by_label("Own system v1").check()
    press(page, "Start the rating")
    for name, answer in (("Margin", "15"), ("Stock days", "90"), ("Experience", "100")):
        page.locator(".entry-row", has_text=name).locator("input").first.fill(answer)
    press(page, "Save and see the report")
    # 60% of (75 + 50) / 2, and 40% of 100.
    expect(page.locator("main")).to_contain_text("77.50")
    press(page, "Submit for approval")
    expect(page.locator("#rating-state")).to_have_text("Submitted")
    report = page.url
    sign_in(page, site, "approver")
    page.goto(report)
    press(page, "Approve")


def test_an_admin_builds_a_system_from_nothing_rates_with_it_and_makes_a_second_version(page, site):
    sign_in(page, site, "admin")
    page.get_by_role("navigation").get_by_role("link", name="Index systems").click()
    press(page, "New index system", "link")
    press(page, "Start from nothing", "link")
    page.get_by_label("Name in English").fill("Own system")
    press(page, "Create the draft")
    build_tree(page)
    press(page, "Move Management up")
    expect(page.locator("tr.group-row").nth(1)).to_contain_text("Management")
    press(page, "Move Management down")
    expect(page.locator("tr.group-row").nth(1)).to_contain_text("Finances")
    screenshot(page, "system-draft")
    assert serious_accessibility_faults(page) == []
    mend_and_publish(page)
    first = page.url

    rate_and_approve(page, site)

    sign_in(page, site, "admin")
    page.goto(first)
    press(page, "Draft the next version")
    press(page, "Experience", "link")
    page.select_option("#move-to", label="Finances")
    press(page, "Move")
    press(page, "Management", "link")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete")
    in_row(page, "Finances", "Weights")
    fill_all(page, "[data-weights] input", ["20", "70", "10"])
    press(page, "Save")
    press(page, "Review and publish", "link")
    expect(page.locator("#differences tr", has_text="Removed")).to_contain_text("Management")
    # 20% of 75, 70% of 50 and 10% of 100.
    expect(page.locator("#effect tr", has_text="Made-up Works")).to_contain_text(
        "77.50 A 60.00 BBB", use_inner_text=True
    )
    screenshot(page, "system-publish")
    assert serious_accessibility_faults(page) == []
    press(page, "Publish")
    expect(page.locator("h1")).to_have_text("Own system v2 Published")
    page.goto(first)
    expect(page.locator("h1")).to_have_text("Own system v1 Retired")
