import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from dashboard.population.bundled import new_york
from estimators import (
    Circle,
    PrivacyLimit,
    Sector,
    ShapedFence,
    confident_radius,
    lambda_radius,
    selective_expansion,
    study_area,
)
from tests.browser.driving import choose, click_map, go_to, map_frame, press, settle, type_into, unfold
from tests.synthetic import GEOD


def drawn_reach_m(page, name, site):
    """How far from the site the farthest corner of an outline on the Leaflet map lies."""
    corners = map_frame(page).evaluate(
        """name => Object.values(window.map._layers).find(layer => layer.options.className === name)
            .getLatLngs().flat().map(corner => [corner.lat, corner.lng])""",
        name,
    )
    return max(GEOD.inv(site[1], site[0], lon, lat)[2] for lat, lon in corners), len(corners)


def scatter_point(page, name):
    return page.evaluate(
        """name => { const trace = document.querySelector('.js-plotly-plot').data.find(trace => trace.name === name);
            return [trace.x[0], trace.y[0]]; }""",
        name,
    )


def check_against_the_library(page, site, k, shape):
    layer = new_york().layer()
    radius = lambda_radius(layer, *site, k, shape)[0]
    expansion = selective_expansion(layer, study_area(layer, ShapedFence(*site, 1500)), k, shape)
    expect(page.locator(".expansion b")).to_have_text(f"{expansion.at_radius(150):.0%}")
    expect(page.locator(".site b").nth(1)).to_have_text(f"{np.floor(radius * 10) / 10:g} m")
    expect(map_frame(page).locator(".legend")).to_contain_text(f" {np.floor(radius * 10) / 10:g} m radius")
    page.wait_for_function(
        "r => document.querySelector('.js-plotly-plot')?.data?.some(trace => Math.abs(trace.x[0] - r) < 1e-4)",
        arg=radius,
    )
    assert drawn_reach_m(page, "adaptive", site)[0] == pytest.approx(radius, abs=0.02)
    assert drawn_reach_m(page, "proposal", site)[0] == pytest.approx(150, abs=0.02)
    density = layer.count(*site, 150, shape)[0] / shape.area(150) * 1e6
    assert scatter_point(page, "Proposal") == pytest.approx([150, density])


def test_a_click_a_new_k_and_a_new_shape_give_the_librarys_values(page):
    check_against_the_library(page, (40.627, -74.108), 50, Circle())
    frame = map_frame(page)
    frame.evaluate("window.map.setView([40.626, -74.105], 16, {animate: false}) && null")
    site = tuple(round(degrees, 6) for degrees in click_map(page, 40.6245, -74.102))
    check_against_the_library(page, site, 50, Circle())
    expect(frame.locator(".crosshair")).to_be_hidden()
    type_into(page, "Privacy limit (k)", 200)
    check_against_the_library(page, site, 200, Circle())
    page.get_by_role("radio", name="Sector").click()
    check_against_the_library(page, site, 200, Sector(90))

    assert frame.evaluate("[map.getCenter().lat, map.getCenter().lng, map.getZoom()]") == pytest.approx(
        [40.626, -74.105, 16], abs=1e-4
    )
    assert [url for url in page.requested if "40.62" in url or "74.10" in url] == []


def test_the_answer_the_map_and_the_scatter_fit_one_screen_without_webgl(page):
    assert page.evaluate("document.createElement('canvas').getContext('webgl')") is None
    expect(page.locator(".scatterlayer .point")).to_have_count(602)
    expect(map_frame(page).locator("canvas.leaflet-tile-loaded").first).to_be_visible()
    expect_one_screen(page)
    press(page, "Try the sample warrant")
    expect(page.get_by_role("heading", name="Check the reading")).to_be_visible()
    go_to(page, "Map")
    expect(page.locator(".ga-parts")).to_contain_text("Passing by road")
    expect_one_screen(page)
    expect(page.get_by_role("spinbutton", name="Privacy limit (k)")).to_have_value("50")
    expect(page.get_by_role("combobox", name="Layer")).to_have_value("Practice Town (synthetic)")


def expect_one_screen(page):
    for part in (".ga-answer", "iframe", ".js-plotly-plot", ".expansion"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)


def test_hours_count_who_was_there_and_the_user_adds_what_they_know(page):
    choose(page, "Layer", "Practice Town")
    type_into(page, "Address, corner or coordinates", "E Main St & N 2nd St")
    type_into(page, "Day and hours", "Tuesday 3 to 4 a.m.")
    people, radius = (page.locator(".site b").nth(index) for index in (0, 1))
    expect(page.locator(".ga-answer")).to_contain_text("during this hour")
    at_night = int(people.inner_text().replace(",", "")), radius.inner_text()
    type_into(page, "Day and hours", "Tuesday 5 to 6 p.m.")
    expect(radius).not_to_have_text(at_night[1])
    assert int(people.inner_text().replace(",", "")) > 5 * at_night[0]
    expect(map_frame(page).locator(".legend")).to_contain_text("Road cut")
    expect(page.get_by_text("The same fence through a weekday")).to_be_visible()

    type_into(page, "Vehicles a day, both ways", 20_000)
    expect(page.get_by_role("row", name="E Main St")).to_contain_text("20,000")
    page.get_by_label("Add a head count").fill("Choir")
    page.get_by_role("spinbutton", name="People").fill("40")
    press(page, "Add")
    expect(page.locator(".ga-parts")).to_contain_text("Head counts 40")


def test_only_the_users_statement_puts_a_fence_within_the_limit(page):
    type_into(page, "Proposed radius (m)", 5)
    expect(page.locator(".ga-cannot_tell")).to_contain_text("does not show that the fence is within the limit")
    page.get_by_text("I state that everyone there is counted").click()
    expect(page.locator(".ga-within")).to_contain_text("if nobody else was present")
    type_into(page, "Proposed radius (m)", 6)
    expect(page.locator(".ga-cannot_tell")).to_be_visible()


def test_bad_input_is_explained_and_changes_nothing(page):
    answer = page.locator(".ga-answer").inner_text()
    for label, entry, cause in [
        ("Privacy limit (k)", 0, "whole number from 1"),
        ("Proposed radius (m)", -5, "radius in meters"),
        ("Address, corner or coordinates", "<b>the bank</b>", "<b>the bank</b>"),
    ]:
        type_into(page, label, entry)
        expect(page.get_by_role("alert").filter(has_text=cause)).to_be_visible()
        expect(page.locator(".ga-answer")).to_have_text(answer)

    type_into(page, "Address, corner or coordinates", "37.438 N, 77.588 W")
    expect(page.locator(".ga-answer")).to_contain_text("cannot be counted")
    expect(page.get_by_role("button", name="Get Chesterfield County")).to_be_visible()
    type_into(page, "Address, corner or coordinates", "Central Park")
    expect(page.locator(".ga-cannot_tell")).to_contain_text("leaves out whoever is in Central Park")


def test_the_folded_settings_work_and_last_across_pages(page):
    unfold(page, "More settings")
    choose(page, "Confidence", "95%")
    type_into(page, "Device share (%)", 50)
    type_into(page, "Smoothing (m)", 0)
    for option in ("The whole layer", "Population", "Feet"):
        page.get_by_test_id("stSidebar").get_by_text(option, exact=True).click()
        settle(page)
    go_to(page, "Method")
    expect(page.get_by_role("heading", name="What is assumed")).to_be_visible()
    expect(page.locator(".katex").first).to_be_attached()
    go_to(page, "Map")

    radius_ft = confident_radius(new_york().layer(smooth_m=0), 40.627, -74.108, PrivacyLimit(50, 0.95, 0.5)) / 0.3048
    expect(page.locator(".site b").nth(1)).to_have_text(f"{np.floor(radius_ft * 10) / 10:g} ft")
    for text in (
        "sized for 95% confidence",
        "50% carry a reporting device",
        "across the whole layer",
        "weighted by population",
    ):
        expect(page.get_by_test_id("stMain")).to_contain_text(text)


def test_each_map_and_each_chart_shows(page):
    for mode, legend in (("Optimal radius", "Optimal radius"), ("Where it is over", "150 m holds more than 50")):
        page.get_by_role("radio", name=mode).click()
        expect(map_frame(page).locator(".legend")).to_contain_text(legend)
        expect(map_frame(page).locator("img.leaflet-image-layer")).to_be_visible()
    for tab, text, charts in [
        ("What is inside", "No inventory of buildings is loaded", 1),
        ("Compare the estimators", "Density at the site (focal)", 1),
        ("Across the area", "the middle one is", 2),
        ("People against radius", "as the circle grows", 2),
    ]:
        page.get_by_role("tab", name=tab).click()
        expect(page.get_by_text(text)).to_be_visible()
        expect(page.locator(".js-plotly-plot")).to_have_count(charts)


def test_street_tiles_are_asked_for_only_once_switched_on(page):
    # Answered inside the browser, so nothing is sent.
    page.context.route("https://**", lambda route: route.fulfill(status=204))
    map_frame(page)
    assert page.outside_requests == []
    unfold(page, "More settings")
    with page.expect_request("https://tile.openstreetmap.org/**"):
        page.get_by_text("Street tiles", exact=True).click()
    expect(map_frame(page).locator('a[href="https://www.openstreetmap.org/copyright"]')).to_be_visible()
    page.goto("about:blank")
    page.outside_requests.clear()


def test_a_boundary_file_becomes_the_study_area(page):
    ward = shapely.box(-74.12, 40.62, -74.10, 40.63)
    go_to(page, "Data")
    file = {"name": "ward.geojson", "mimeType": "text/plain", "buffer": shapely.to_geojson(ward).encode()}
    page.locator('[class*="st-key-boundary_files"] input').set_input_files(file)
    page.get_by_role("button", name="Use this boundary").click()
    expect(page.get_by_text("The study area is the boundary.")).to_be_visible()
    go_to(page, "Map")
    page.get_by_role("tab", name="Across the area").click()
    expect(page.get_by_test_id("stMain")).to_contain_text(
        f"covers {abs(GEOD.geometry_area_perimeter(ward)[0]):,.0f} m²"
    )
