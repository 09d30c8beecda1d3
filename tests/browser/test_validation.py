import pytest
from playwright.sync_api import expect

from scoring.demo.validation import made_up_history
from scoring.files.cases import read_case
from scoring.files.tables import read_tables
from scoring.presets import load_preset
from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in

pytestmark = pytest.mark.browser


def test_an_admin_backtests_a_table_calibrates_on_it_and_gets_a_draft(page, site, tmp_path):
    table = tmp_path / "made-up.csv"
    table.write_bytes(made_up_history(read_case(load_preset("wu")).system))
    sign_in(page, site, "admin")
    page.get_by_role("navigation").get_by_role("link", name="Validation").click()
    expect(page.locator("#model-health")).to_contain_text("made-up data")
    page.get_by_role("link", name="New back-test").click()

    page.get_by_label("Index system").select_option(label="Financial ratios (Wu and Wang) v1 · Published")
    expect(page.get_by_label("History table")).to_be_hidden()
    page.get_by_label("An uploaded table").check()
    with page.expect_download() as template:
        page.get_by_role("link", name="Download an empty table").click()
    assert "U41 Debt ratio" in read_tables(template.value.path().read_bytes())[0].rows[0]
    page.get_by_label("History table").set_input_files(table)
    page.get_by_role("button", name="Run the back-test").click()
    expect(page.get_by_role("img", name="ROC curve")).to_be_visible()
    expect(page.locator(".lead-line")).to_contain_text("better than chance")
    screenshot(page, "backtest")
    assert serious_accessibility_faults(page) == []

    page.get_by_role("button", name="Calibrate on this data").click()
    expect(page.get_by_role("columnheader", name="Entropy weight")).to_be_visible()
    screenshot(page, "calibration")
    assert serious_accessibility_faults(page) == []
    page.get_by_role("button", name="Make a new draft").click()
    expect(page.get_by_text("The draft is made")).to_be_visible()
    expect(page.locator("h1")).to_contain_text("Wu and Wang")
    made = "from scoring.models.validation import Validation as V; print(V.objects.latest('pk').draft.state)"
    assert site.python(made) == "draft"
