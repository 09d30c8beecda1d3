from django.utils import timezone
from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in
from tests.files.statement_samples import tax_sheets, workbook

YEAR = timezone.localdate().year - 1
REGISTER = """
from scoring.models.accounts import User
from scoring.services.borrowers import enterprises
officer = User.objects.get(username="officer")
print(enterprises.register(actor=officer, name="Made-up Works", foreign=True, industry="industry", staff=90).pk)
"""
DROP = """files => {
    const transfer = new DataTransfer();
    files.forEach(([name, bytes]) => transfer.items.add(new File([new Uint8Array(bytes)], name)));
    const drop = new DragEvent("drop", {dataTransfer: transfer, bubbles: true, cancelable: true});
    document.querySelector("[data-drop-zone]").dispatchEvent(drop);
}"""


def two_files():
    """A balance sheet with no unit and an odd label for inventory, and the other two statements."""
    period = {"start": f"{YEAR}-01-01", "end": f"{YEAR}-12-31"}
    flows, rows = tax_sheets(**period), tax_sheets(**period, unit="", scale=1)["资产负债表"]
    del flows["资产负债表"]
    balance = {"资产负债表": [["库里的货" if cell == "存货" else cell for cell in row] for row in rows]}
    return [["balance.xlsx", list(workbook(balance))], ["flows.xlsx", list(workbook(flows))]]


def test_from_uploading_statements_to_a_rating_with_no_ratio_typed(page, site):
    enterprise_id = site.python(REGISTER).split()[-1]
    sign_in(page, site, "officer")
    page.goto(f"{site.url}/enterprises/{enterprise_id}/")
    page.locator("#statement-summary").get_by_role("link", name="Upload statements").click()
    page.wait_for_load_state()
    page.evaluate(DROP, two_files())
    expect(page.locator("[data-chosen]")).to_contain_text("flows.xlsx")
    screenshot(page, "statements-upload")
    page.get_by_role("button", name="Read the files").click()

    page.get_by_label("Unit of the amounts").select_option(label="Thousand yuan")
    page.get_by_role("row", name="库里的货").get_by_role("button", name="Choose a match").click()
    page.get_by_label("库里的货").select_option(label="Inventories")
    screenshot(page, "statements-questions")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#proposals")).to_contain_text("Total assets ¥10,000,000")
    expect(page.get_by_text("Lines not matched")).to_have_count(0)
    page.get_by_role("group", name=f"{YEAR}-12-31").get_by_label("Audited").check()
    assert serious_accessibility_faults(page) == []
    screenshot(page, "statements-preview")
    page.get_by_role("button", name="Save the ticked statements").click()

    expect(page.get_by_role("status")).to_contain_text("Statements saved: 6.")
    # (6,000 − 2,000) ÷ 4,000, with the inventory from the corrected line.
    expect(page.get_by_role("row", name="Quick ratio")).to_contain_text("1×")
    page.get_by_role("button", name="Quick ratio").click()
    expect(page.locator(".working.show")).to_contain_text("¥2,000,000")
    assert serious_accessibility_faults(page) == []
    screenshot(page, "statements-overview")

    page.get_by_role("link", name="Rate this enterprise").click()
    page.get_by_label("Wu and Wang").first.check()
    page.get_by_role("button", name="Start the rating").click()
    page.get_by_role("button", name="Save and see the report").click()
    expect(page.locator("#rating-state")).to_be_visible()
    rated = site.python(
        "from scoring.models.ratings import Rating\n"
        f"rating = Rating.objects.get(enterprise={enterprise_id})\n"
        "print(rating.typed, len(rating.inputs['answers']), round(rating.coverage, 6), bool(rating.model_grade))"
    )
    assert rated.strip().endswith("{} 18 1.0 True")
