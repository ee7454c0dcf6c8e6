"""Opening a file of one's own on the Data page."""

import re

import pytest

from tests.browser.driving import choose, click_map, go_to, map_frame, running_server, settle, type_into
from tests.population.samples import GEOIDS, IN_150_M, PEOPLE, SITE, STEP, blocks, parquet, text, written

expect = pytest.importorskip("playwright.sync_api").expect

NAME = "Quillfeather"
HOSTILE = "<img src=x onerror=window.top.hacked=1> ![a](hacked.png) ${top.hacked=1} **people** :red[c]"


def press(page, name):
    page.get_by_role("button", name=name).click()
    settle(page)


def upload(page, *files, button="Open this file"):
    chooser = page.get_by_test_id("stFileUploader").filter(has_text="Population file").locator("input")
    chooser.set_input_files([{"name": file.name, "mimeType": "", "buffer": file.content} for file in files])
    expect(page.get_by_role("button", name=button)).to_be_enabled()
    settle(page)
    press(page, button)


def pick(page, *columns):
    page.get_by_role("combobox", name="number of people").click()
    for column in columns:
        page.get_by_role("option", name=column, exact=True).click()
        settle(page)
    page.keyboard.press("Escape")


def expect_in_use(page):
    expect(page.get_by_text("is now the layer in use")).to_be_visible()
    settle(page)


def test_a_shapefile_is_uploaded_and_a_click_in_it_gives_the_right_count(visit, server, tmp_path):
    page = visit(f"{server.url}/data")
    feet = [file for file in written(blocks().to_crs(2263), tmp_path / "blocks.shp") if file.name != "blocks.prj"]
    upload(page, *feet)
    page.get_by_label("Which coordinate system").fill("EPSG:2263")
    page.keyboard.press("Enter")
    settle(page)
    press(page, "Open this file")
    expect_in_use(page)
    expect(page.get_by_role("cell", name="5,735 residents")).to_be_visible()

    go_to(page, "Map")
    # The map opens on the last block. 200 m short of the first one's east side, the circle still lies within it.
    type_into(page, "Address, corner or coordinates", f"{SITE[0]:.4f}, {SITE[1] + 0.52 * STEP:.4f}")
    click_map(page, SITE[0], SITE[1] + 0.3 * STEP)
    expect(page.get_by_text(f"about {round(IN_150_M)} residents").first).to_be_visible()

    go_to(page, "Data")
    upload(page, text("<html>Not found</html>", "blocks.zip"))
    expect(page.get_by_role("alert").filter(has_text="web page")).to_be_visible()
    go_to(page, "Map")
    expect(page.get_by_text(f"about {round(IN_150_M)} residents").first).to_be_visible()


def test_a_table_joins_to_the_layer_in_use_and_another_takes_its_place(visit, server):
    page = visit(f"{server.url}/data")
    upload(page, parquet(blocks()))
    expect_in_use(page)
    for jobs in (70, 80):
        upload(page, text(f"w_geocode,C000\n{GEOIDS[0]},{jobs}\n110010001011000,5\n", "wac.csv"))
        expect(page.get_by_role("cell", name=f"{jobs} jobs")).to_be_visible()
    expect(page.get_by_text("1 row of the table with no polygon")).to_be_visible()


def test_a_case_from_the_command_line_finds_its_layer_and_table_among_the_uploads(visit, server, command, tmp_path):
    layer, table, case = (tmp_path / name for name in ("blocks.shp", "wac.csv", "case.json"))
    written(blocks(), layer)
    table.write_text(f"w_geocode,C000\n{GEOIDS[0]},70\n")
    site = f"{SITE[0]:.4f}, {SITE[1]:.4f}"
    command("evaluate", "--layer", layer, "--join", table, "--site", site, "--k", 5, "--save-case", case)
    page = visit(f"{server.url}/exhibit")
    chooser = page.get_by_test_id("stFileUploader").filter(has_text="The case file").locator("input")
    chooser.set_input_files([case, *tmp_path.glob("blocks.*")])
    expect(page.get_by_role("alert").filter(has_text="joined table, wac.csv, is missing")).to_be_visible()
    chooser.set_input_files(table)
    expect(page.get_by_text("The case is open.")).to_be_visible()
    go_to(page, "Data")
    expect(page.get_by_role("cell", name="70 jobs")).to_be_visible()


def test_a_guess_can_be_checked_and_changed(visit, server):
    page = visit(f"{server.url}/data")
    upload(
        page,
        text("lat,lon,hour\n40.7051,-73.9452,8\n40.7061,-73.9442,8\n40.7061,-73.9442,9\n"),
        button="Check the guesses",
    )
    expect(page.get_by_text("the file holds 2 people")).to_be_visible()
    choose(page, "time slices", "none")
    press(page, "Open this file")
    expect(page.get_by_role("cell", name="3 people")).to_be_visible()


def test_columns_are_added_and_rows_filtered(visit, server):
    page = visit(f"{server.url}/data")
    upload(page, parquet(blocks(men=[600, 20, 0, 2000], women=[600, 15, 0, 2500], side=["west"] * 2 + ["east"] * 2)))
    pick(page, "men", "women")
    page.get_by_text("Add these columns together").click()
    settle(page)
    press(page, "Check the guesses")
    expect(page.get_by_text("the file holds 5,735 people")).to_be_visible()
    page.get_by_label("Rows to keep").fill("side=west")
    page.keyboard.press("Enter")
    settle(page)
    press(page, "Open this file")
    expect(page.get_by_role("cell", name="1,235 people (men+women)")).to_be_visible()


def test_addresses_are_placed_with_the_county_in_use(browser, visit, tmp_path):
    voters = text(f"voter_id,last_name,address\n1001,{NAME},251 E Main St\n1002,{NAME},9 Nowhere Ln\n", "voters.csv")
    with running_server(tmp_path, "--layer", "practice") as server:
        page = visit(f"{server.url}/data")
        upload(page, voters)
        expect(page.get_by_text("Matched 1 of 2 rows (50%)")).to_be_visible()


def test_hostile_names_stay_text(visit, server):
    page = visit(f"{server.url}/data")
    upload(page, parquet(blocks(**{HOSTILE: PEOPLE, f"{HOSTILE} 2": PEOPLE}), f"{{% {HOSTILE}.parquet"))
    pick(page, HOSTILE, f"{HOSTILE} 2")
    press(page, "Open this file")
    expect_in_use(page)
    expect(page.get_by_role("cell", name=f"5,735 people ({HOSTILE})", exact=True)).to_be_visible()
    go_to(page, "Map")
    map_frame(page).locator("#map_div").hover()
    expect(page.get_by_role("combobox", name="Count")).to_have_value(HOSTILE)
    assert page.evaluate("window.hacked") is None
    assert not [url for url in page.requested if re.search(r"hacked\.png|/x$", url)]


def test_names_in_an_address_file_reach_no_page_log_or_disk(browser, visit, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    # Over a megabyte, which is when an upload is spooled to a temporary file.
    rows = "".join(
        f"{i},{NAME},{i} {NAME} Way,{40.7 + i % 200 / 2e4},{-73.95 + i // 200 / 1e4}\n" for i in range(25_000)
    )
    with running_server(tmp_path, env=dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))) as server:
        page, received = visit(f"{server.url}/data"), []
        page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: received.append(frame)))
        page.reload()
        upload(page, text(f"voter_id,last_name,address,lat,lon\n{rows}", "voters.csv"))
        expect(page.get_by_role("cell", name="25,000 voters")).to_be_visible()
        for title in ("Map", "Warrant", "Exhibit"):
            go_to(page, title)
    sent = b"".join(frame if isinstance(frame, bytes) else frame.encode() for frame in received)
    assert b"25,000 voters" in sent and NAME.encode() not in sent
    assert [path for path in tmp_path.rglob("*") if path.is_file() and NAME.encode() in path.read_bytes()] == []
