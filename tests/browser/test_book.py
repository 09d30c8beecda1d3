from playwright.sync_api import expect

from tests.browser.driving import screenshot, serious_accessibility_faults, sign_in

# A core graded AA with a new rating of BBB waiting, and a supplier's deal that leans on it.
CHAIN = """
from types import SimpleNamespace
from scoring.models.accounts import User
from tests import builders, rating_steps
cast = SimpleNamespace(**{name: User.objects.get(username=name) for name in ("admin", "officer", "approver")})
cast.branch = cast.officer.branch
core, supplier = (builders.enterprise(cast, name=name) for name in ("Kettle Works", "Spout Supplies"))
builders.deal(cast, supplier, builders.chain(cast, core), reference="SPOUT-1", amount=2_500_000)
version = rating_steps.small_version(cast)
rating_steps.approved(cast, version, core, score=85, ago=200)
rating_steps.submitted(cast, version, core, score=65)
"""
MANY_CHAINS = """
from scoring.models.chains import Chain
first = Chain.objects.earliest("pk")
Chain.objects.bulk_create(Chain(name=f"Zinc {n}", core=first.core, branch=first.branch) for n in range(45))
"""


def test_the_demo_s_officer_has_warnings_and_a_dashboard_that_leads_to_its_lists(page, site):
    sign_in(page, site, "officer")
    page.locator("#warnings").get_by_role("link", name="See all").click()
    for kind in ("New credit event", "Core enterprise downgraded", "Statements would change", "Rating due for renewal"):
        expect(page.locator("tbody")).to_contain_text(kind)
    assert serious_accessibility_faults(page) == []

    page.get_by_role("link", name="Dashboard").click()
    page.get_by_label("Supply chain").select_option(label="Example Foods chain")
    page.get_by_role("button", name="Filter").click()
    screenshot(page, "dashboard")
    assert serious_accessibility_faults(page) == []
    page.locator("#concentration").get_by_role("link", name="¥9,600,000").click()
    expect(page.locator("tbody tr")).to_have_count(2)

    page.goto(f"{site.url}/book/stress/")
    page.get_by_label("Core enterprise").select_option(label="Example Motors")
    page.locator("#core-test").get_by_role("button").click()
    expect(page.locator("#outcome")).to_contain_text("If Example Motors fell from")
    assert serious_accessibility_faults(page) == []


def test_a_core_enterprise_s_downgrade_becomes_a_warning_on_its_supplier_s_deal(page, site):
    site.python(CHAIN)
    sign_in(page, site, "approver")
    page.get_by_role("link", name="Kettle Works").click()
    page.get_by_role("button", name="Approve", exact=True).click()
    expect(page.locator("#rating-state")).to_have_text("Approved")

    sign_in(page, site, "officer")
    page.locator("#warnings").get_by_role("link", name="SPOUT-1").click()
    expect(page.locator("h1")).to_contain_text("SPOUT-1")
    expect(page.locator("#warnings")).to_contain_text("¥2,500,000")
    screenshot(page, "deal-with-warning")
    deal = page.url
    page.get_by_role("link", name="The core enterprise Kettle Works fell from AA to BBB.").click()
    assert serious_accessibility_faults(page) == []
    page.get_by_label("What you checked").fill("The receivables are insured.")
    page.get_by_role("button", name="Close the warning").click()
    expect(page.get_by_role("status")).to_have_text("The warning is closed.")
    page.goto(deal)
    expect(page.locator("#warnings")).to_have_count(0)


def test_among_many_chains_one_is_found_by_typing(page, site):
    site.python(MANY_CHAINS)
    sign_in(page, site, "officer")
    page.goto(f"{site.url}/book/")
    page.get_by_role("searchbox").fill("zinc 44")
    expect(page.locator("#id_chain option:checked")).to_have_text("Zinc 44")
    screenshot(page, "many-chains")
    page.get_by_role("button", name="Filter").click()
    page.get_by_role("link", name="Open warnings").click()
    expect(page.locator("main")).to_contain_text("Supply chain · Zinc 44")
