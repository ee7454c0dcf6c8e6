"""The one button that gets a county, under any layer, and what a shared server shows instead."""

import gzip
import shutil
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.app.server import options
from dashboard.places.census import store
from tests.places import synthetic
from tests.places.synthetic import BLOCKS, JOBS, ROADS, VERSION_1, zipped

OFFER = """
from dashboard.app.data_census import offer_county
from dashboard.places.atlas import by_fips
offer_county(by_fips()["{0}"])
offer_county(by_fips()["{0}"], ["buildings"])
"""


@pytest.fixture
def show(monkeypatch):
    def run(script, shared=False):
        monkeypatch.setattr(options, "current", replace(options.current, shared=shared))
        page = AppTest.from_string(script, default_timeout=60).run()
        assert not page.exception
        return page

    return run


@pytest.fixture
def version_1(county):
    store.census_folder().mkdir(parents=True)
    shutil.copy(VERSION_1, store.county_path(county))


def text(page):
    return " ".join(element.proto.body for element in page.get("html"))


def press(page):
    """Presses the first button, and gives the label of the one that is first afterwards, and the data in use."""
    assert not page.button[0].click().run().exception
    return page.button[0].label.replace("\\", ""), page.session_state["tab"].visit.assessment.data


def test_a_county_goes_under_new_york_and_what_failed_is_offered_again(show, bureau):
    corner = -74.27, 40.47
    bureau.files = {
        BLOCKS.replace("_51_", "_36_"): zipped(synthetic.block_table("36085", "36047", *corner)),
        JOBS.replace("va", "ny"): gzip.compress(synthetic.jobs_text("36085", "36047").encode()),
        ROADS.replace("51540", "36085"): zipped(synthetic.road_table(*corner)),
    }
    page = show(OFFER.format("36085"))
    before = page.session_state["tab"].visit.assessment.case
    assert "A download tells" in text(page) and bureau.asked == []
    label, data = press(page)
    assert label == "Get the addresses and traffic of Richmond County"
    assert text(page).count("addresses and traffic could not be had") == 1
    assert data.dataset.identity.name == "nyc" and page.session_state["tab"].visit.assessment.case.areas == before.areas
    assert data.place.parts["jobs"].columns["jobs"].sum() == 1239 and len(data.place.parts["roads"].shapes) == 3


def test_a_saved_county_opens_in_silence_and_then_offers_what_it_lacks(show, bureau, version_1):
    page = show(OFFER.format(synthetic.FIPS))
    label, data = press(page)
    assert data.dataset.identity.name == "census:51540" and bureau.asked == []
    assert label == "Get the jobs, roads, addresses and traffic of Charlottesville city"
    label, completed = press(page)
    assert label == "Get the buildings of Charlottesville city" and "roughly 10 MB" in text(page)
    assert completed.dataset.identity == data.dataset.identity and "CNS07" in completed.place.parts["jobs"].columns
    assert not page.button[0].click().run().button


def test_a_shared_server_offers_no_download_and_lists_no_county(show, version_1, tmp_path):
    script = "from dashboard.app.data_census import render_census; render_census()"
    own, shared = show(script), show(script, shared=True)
    assert len(own.selectbox) == 2 and "Charlottesville" in text(own)
    assert not (shared.selectbox or shared.button) and "switched off" in text(shared)
    assert "Charlottesville" not in text(shared) and str(tmp_path) not in text(shared)

    saved, absent = (show(OFFER.format(fips), shared=True) for fips in ("51540", "51003"))
    assert not saved.button and text(saved).replace("Charlottesville city", "Albemarle County") == text(absent)
