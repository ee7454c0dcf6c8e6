import shutil
from dataclasses import replace

from streamlit.testing.v1 import AppTest

from dashboard.app.server import options
from dashboard.places.census import store
from tests.places.synthetic import VERSION_1


def test_a_shared_server_offers_no_download_and_lists_no_county(monkeypatch, tmp_path):
    store.census_folder().mkdir(parents=True)
    shutil.copy(VERSION_1, store.census_folder() / "51540.zip")

    def shown(shared):
        monkeypatch.setattr(options, "current", replace(options.current, shared=shared))
        page = AppTest.from_string("from dashboard.app.data_census import render_census; render_census()")
        page.run(timeout=60)
        assert not page.exception
        return len(page.selectbox), " ".join(element.proto.body for element in page.get("html"))

    pickers, text = shown(shared=False)
    assert pickers == 2 and "Charlottesville" in text
    pickers, text = shown(shared=True)
    assert pickers == 0 and "switched off" in text
    assert "Charlottesville" not in text and str(tmp_path) not in text
