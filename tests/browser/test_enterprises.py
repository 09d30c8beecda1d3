import pytest
from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in
from tests.builders import credit_code

pytestmark = pytest.mark.browser


def follow(page, name):
    page.locator("main").get_by_role("link", name=name, exact=True).click()


def press(page, name="Save"):
    page.get_by_role("button", name=name, exact=True).click()


def test_an_officer_registers_a_supplier_and_finances_it_in_another_branchs_chain(page, site):
    sign_in(page, site, "officer")
    page.goto(f"{site.url}/enterprises/")
    follow(page, "Register an enterprise")
    page.fill("[name=name]", "Test Pumps")
    page.fill("[name=credit_code]", credit_code(77).lower())
    page.select_option("[name=industry]", "industry")
    page.fill("[name=staff]", "45")
    page.fill("[name=revenue]", "12,000,000")
    press(page)
    expect(page.locator(".stats").first).to_contain_text("Small")

    follow(page, "Join a supply chain")
    page.locator("[name=chain_search]").press_sequentially("energy")
    expect(page.get_by_role("radio")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.get_by_role("radio")).to_be_checked()
    assert serious_accessibility_faults(page) == []
    page.select_option("[name=role]", "supplier")
    press(page)

    follow(page, "New deal")
    page.fill("[name=reference]", "T-1")
    page.select_option("[name=kind]", "receivables")
    page.fill("[name=bad_debt_rate]", "2")
    page.select_option("[name=kind]", "inventory")
    expect(page.locator("[name=bad_debt_rate]")).to_be_hidden()
    page.fill("[name=price_volatility]", "12.5")
    page.fill("[name=amount]", "750000")
    page.fill("[name=term_months]", "6")
    press(page)
    expect(page.locator("main")).to_contain_text("12.50%")

    follow(page, "Example Energy chain")
    expect(page.locator("svg.chart a", has_text="Test Pumps")).to_contain_text("¥750,000")
    expect(page.locator("svg.chart a", has_text="Example Energy Group")).to_have_count(0)
    assert serious_accessibility_faults(page) == []
    screenshot(page, "chain")


def test_an_import_shows_its_errors_then_runs_on_the_worker(page, site):
    def upload(industry):
        content = f"名称,统一社会信用代码,行业\n导入测试公司,{credit_code(78)},{industry}".encode("gb18030")
        page.set_input_files("[name=file]", {"name": "firms.csv", "mimeType": "text/csv", "buffer": content})
        press(page, "Check the file")

    sign_in(page, site, "officer")
    page.goto(f"{site.url}/enterprises/")
    follow(page, "Import")
    upload("魔法")
    expect(page.locator("tbody")).to_contain_text("not one of the 16 industries")
    follow(page, "Upload another file")
    upload("批发业")
    press(page, "Confirm the import")
    follow(page, "See the enterprises")
    expect(page.get_by_role("row", name="导入测试公司")).to_contain_text("Wholesale")
    assert serious_accessibility_faults(page) == []
