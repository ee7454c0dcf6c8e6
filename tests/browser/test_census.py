"""Getting a county on the Data page, from a loopback stand-in for its publishers."""

import shutil

import pytest

from tests.browser.driving import choose, go_to, press, running_server, type_into, unfold
from tests.places import synthetic

expect = pytest.importorskip("playwright.sync_api").expect

SITE = "38.035, -78.485"
# A 150 m circle is 70,686 m², and the site's block holds 1,000 residents on 974,500 m²: 72.5 of them.
ANSWER = "about 73 residents"


@pytest.fixture(scope="module")
def bureau():
    with synthetic.serving() as server:
        yield server


@pytest.fixture(scope="module")
def own_server(browser, bureau, tmp_path_factory):
    settings = {"GEOFENCE_AUDIT_CENSUS_URL": bureau.url, "no_proxy": "127.0.0.1"}
    with running_server(tmp_path_factory.mktemp("census"), env=settings) as running:
        yield running


@pytest.fixture
def app(own_server, bureau):
    """The server with an empty cache, and a Bureau that has been asked nothing."""
    shutil.rmtree(own_server.cache, ignore_errors=True)
    bureau.files, bureau.asked, bureau.heard = synthetic.every_part(), [], []
    return own_server


def test_a_site_outside_the_layer_leads_to_its_county(visit, app, bureau):
    page = visit(app.url)
    type_into(page, "Address, corner or coordinates", SITE)
    go_to(page, "Data")
    expect(page.get_by_text("It appears to be in Charlottesville city, Virginia")).to_be_visible()
    expect(page.get_by_text("but never your site").first).to_be_visible()
    assert bureau.asked == []

    bureau.files[synthetic.BLOCKS] = synthetic.status(404)
    press(page, "Download Charlottesville city")
    expect(page.get_by_role("alert").filter(has_text="error 404")).to_be_visible()
    expect(page.get_by_text("Your site is outside the loaded layer")).to_be_visible()

    bureau.files = synthetic.every_part()
    press(page, "Download Charlottesville city")
    expect(page.get_by_text("is the layer in use")).to_be_visible()
    go_to(page, "Map")
    expect(page.get_by_text(ANSWER).first).to_be_visible()
    disclosed = "".join(bureau.heard) + app.log.read_text(encoding="utf-8")
    assert "38.03" not in disclosed and "78.48" not in disclosed
    assert "51540" not in app.log.read_text(encoding="utf-8")


def test_files_by_hand_then_the_rest_another_year_own_counts_and_removal(visit, app, bureau):
    page = visit(f"{app.url}/data")
    choose(page, "State", "Virginia")
    choose(page, "County", "Charlottesville city")
    go_to(page, "Method")
    go_to(page, "Data")
    page.get_by_text("No network here?").click()
    expect(page.get_by_role("link", name=f"https://www2.census.gov{synthetic.BLOCKS}")).to_be_visible()
    upload = {"name": "![x](y).zip", "mimeType": "application/zip", "buffer": synthetic.published()[synthetic.BLOCKS]}
    page.get_by_test_id("stExpander").filter(has_text="No network here?").locator("input").set_input_files(upload)
    press(page, "Use these files")
    expect(page.get_by_text("residents but no jobs").first).to_be_visible()
    assert bureau.asked == []

    press(page, "Download what is missing")
    expect(page.get_by_text("residents but no jobs")).to_have_count(0)
    expect(page.get_by_text("jobs (2023), roads, addresses and traffic (2025).")).to_be_visible()
    assert not {synthetic.BLOCKS, synthetic.BUILDINGS} & set(bureau.asked)

    bureau.files[synthetic.JOBS.replace("2023", "2021")] = synthetic.jobs_text().replace(",34,", ",134,").encode()
    unfold(page, "Year of the jobs")
    choose(page, "Jobs year", "2021")
    press(page, "Use this year")
    expect(page.get_by_text("1,339 jobs")).to_be_visible()

    unfold(page, "Your own roads")
    own = page.get_by_test_id("stExpander").filter(has_text="Your own roads")
    own.get_by_text("Traffic", exact=True).click()
    expect(own.get_by_text("File of traffic")).to_be_visible()
    counts = b"lat,lon,AADT_2019,AADT_2023\n38.02,-78.5,100,200\n"
    own.locator("input[type=file]").set_input_files({"name": "counts.csv", "mimeType": "text/csv", "buffer": counts})
    press(page, "Use these counts")
    choose(page, "Which column holds the vehicles", "AADT_2023")
    press(page, "Use these counts")
    expect(page.get_by_text("Traffic in use: counts.csv")).to_be_visible()

    press(page, "Remove from this computer")
    expect(page.get_by_role("button", name="Download Charlottesville city")).to_be_visible()
    assert [path for path in (app.cache / "census").rglob("*") if path.is_file()] == []
