from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in


def test_an_admin_repairs_the_demo_panel_and_adopts_its_weights(page, site):
    sign_in(page, site, "admin")
    page.get_by_role("link", name="Panels", exact=True).click()
    page.get_by_role("row").filter(has_text="Taking answers").get_by_role("link").click()
    assert serious_accessibility_faults(page) == []
    screenshot(page, "panel")

    page.get_by_role("link", name="Assign experts").click()
    page.get_by_label("Full name").fill("Demo expert 9")
    page.get_by_role("group", name="Nodes to compare").get_by_role("button", name="Tick none").click()
    page.get_by_label("A3 ").check()
    page.get_by_role("button", name="Assign", exact=True).click()
    expect(page.get_by_role("row").filter(has_text="Demo expert 9")).to_contain_text("0 / 1")

    page.get_by_role("button", name="Repair all by AGA-CAHP").click()
    expect(page.locator("#experts").get_by_title("Repaired")).to_be_visible()
    page.locator("#nodes").get_by_role("link", name="A2 ").click()
    expect(page.get_by_role("row").filter(has_text="Demo expert 4")).to_contain_text("→ 0.0")
    assert serious_accessibility_faults(page) == []
    screenshot(page, "panel-workings")

    page.get_by_role("link", name="Progress").click()
    page.get_by_role("link", name="Review and adopt").click()
    page.get_by_role("button", name="Adopt the weights").click()
    expect(page.get_by_role("link", name="Go on to publish")).to_be_visible()
