"""The Data page's part for getting a county from the Census Bureau."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dashboard.app import session
from dashboard.app.widgets import literal, progress_bar, refuse, say
from dashboard.assessment.layers import holds_site
from dashboard.files.upload import Upload
from dashboard.places import census
from dashboard.places.census import County
from dashboard.places.census.fetching import download_size, fetch_county
from dashboard.places.census.urls import Addresses, NoBlocks
from dashboard.population.dataset import Dataset
from dashboard.progress import Progress
from estimators import InputError

_NEAR_STATE_LINE_M = 2_000


def render_census() -> None:
    if session.is_shared():
        say(
            "Census downloads are switched off, because this server is shared. Run Geofence Audit on your own "
            "computer to get a county, or open a Census file of blocks as a file of your own."
        )
        return
    say("Residents and jobs for every block of a US county, with its roads. Once saved, a county works offline.")
    saved = census.cached_counties()
    _offer_county_at_site()
    county = _pick_county()
    if county is not None:
        try:
            addresses = Addresses.configured(county)
        except InputError as error:
            refuse(error)
            return
        with st.container():
            if county in saved:
                _saved_county(addresses)
            else:
                _new_county(addresses)
        _by_hand(county)
    if saved:
        say(f"Saved on this computer: {'; '.join(each.title for each in saved)}.", "note")


@dataclass
class _Picks:
    """What was picked, which outlasts a change of page as the widgets' own values do not."""

    values: dict[str, Any] = field(default_factory=lambda: {"state": None, "county": None, "uploads": 0})


def _state() -> dict[str, Any]:
    return session.state(_Picks).values


def _site_outside_layer() -> tuple[float, float] | None:
    """The site, or the first of a warrant's areas, for which the loaded layer has nothing."""
    case = session.case()
    # A layer that refuses the site is explained on the map, and must not block the way to another layer.
    with suppress(InputError):
        for area in case.areas:
            if not holds_site(case, session.dataset(), area.fence.centre):
                return area.fence.centre
    return None


def _offer_county_at_site() -> None:
    site = _site_outside_layer()
    loaded = session.dataset().identity.name
    near = [county for county in (census.counties_near(*site) if site else ()) if county.layer_name != loaded]
    # Always drawn, so that the widgets below keep their places.
    with st.container():
        if not site or not near:
            return
        # Once for each site, so that the user can then pick another county.
        if _state().get("offered_for") != site:
            _state().update(offered_for=site, state=near[0].state, county=near[0])
        offer = f"Your site is outside the loaded layer. It appears to be in {near[0].title}."
        close = census.counties_near(*site, within_m=_NEAR_STATE_LINE_M)
        if elsewhere := [county.title for county in close if county.state != near[0].state]:
            offer += f" It is near a state line, where a layer stops, so check that it is not in {elsewhere[0]}."
        say(offer)


def _pick_county() -> County | None:
    picked = _state()

    def pick_state() -> None:
        state = st.session_state["census_state"]
        choices = census.counties(state) if state else ()
        picked.update(state=state, county=choices[0] if len(choices) == 1 else None)

    def pick_county() -> None:
        name = st.session_state["census_county"]
        picked["county"] = census.find_county(picked["state"], name) if name else None

    st.session_state["census_state"] = picked["state"]
    st.session_state["census_county"] = picked["county"] and picked["county"].name
    left, right = st.columns(2)
    left.selectbox(
        "State", census.states(), None, key="census_state", on_change=pick_state, placeholder="Choose a state"
    )
    right.selectbox(
        "County",
        [county.name for county in census.counties(picked["state"])] if picked["state"] else [],
        None,
        key="census_county",
        on_change=pick_county,
        placeholder="Choose a county, parish or city",
        disabled=not picked["state"],
    )
    county: County | None = picked["county"]
    return county


def _disclosure(addresses: Addresses) -> str:
    return (
        f"A download tells {' and '.join(addresses.hosts)} that this computer asked for {addresses.county.title}. "
        "Your site and warrant are never sent."
    )


def _new_county(addresses: Addresses) -> None:
    county = addresses.county
    say(f"{_disclosure(addresses)} {download_size(county)}")
    if st.button(literal(f"Download {county.name}"), type="primary"):
        _switch_to(lambda progress: fetch_county(county, progress))


def _saved_county(addresses: Addresses) -> None:
    county, loaded = addresses.county, session.dataset()
    in_use = loaded.identity.name == county.layer_name
    if in_use:
        say(f"{county.title} is saved on this computer and is the layer in use.", "good")
    else:
        say(f"{county.title} is saved on this computer. Opening it contacts nobody.")
    with st.container(horizontal=True):
        opening = not in_use and st.button(literal(f"Open {county.name}"), type="primary")
        lacking = in_use and any(notice.code.endswith("_missing") for notice in loaded.notices)
        completing = lacking and st.button("Download what is missing")
        refreshing = st.button("Download it all again")
        removing = st.button("Remove from this computer")
    say(_disclosure(addresses), "note")
    if opening:
        _switch_to(lambda _: census.open_county(county.fips))
    elif completing or refreshing:
        _switch_to(lambda progress: fetch_county(county, progress, refresh=refreshing))
    elif removing:
        try:
            census.forget_county(county)
        except OSError as error:
            refuse(f"{error.filename} could not be removed: {error.strerror}.")
        else:
            st.rerun()


def _by_hand(county: County) -> None:
    official = Addresses(county)
    with st.expander("No network here? Add the files by hand"):
        say("Download these on any computer and bring them here. Only the blocks are needed.")
        links = {"Blocks": [official.blocks], "Jobs": [official.jobs()], "Roads": list(official.roads)}
        st.markdown("\n".join(f"- {part}: {' and '.join(f'<{url}>' for url in urls)}" for part, urls in links.items()))
        say("If the jobs file is not there, change the year in its address to an earlier one.", "note")
        uploads = st.file_uploader("Census files", accept_multiple_files=True, key=f"census_{_state()['uploads']}")
        if st.button("Use these files", disabled=not uploads):
            _switch_to(lambda progress: _from_uploads(county, uploads, progress))


def _from_uploads(county: County, uploads: Sequence[Any], progress: Progress) -> Dataset:
    dataset = fetch_county(county, progress, files=[Upload(each.name, each.getvalue()) for each in uploads])
    # A new key empties the uploader, and frees the memory that a state's file takes.
    _state()["uploads"] += 1
    return dataset


def _switch_to(get: Callable[[Progress], Dataset]) -> None:
    # The bar takes the place of the last attempt's refusal.
    outcome = st.empty()
    try:
        with outcome, progress_bar() as progress:
            dataset = get(progress)
            progress(1.0, "Preparing the layer")
            session.use_dataset(dataset)
    except NoBlocks as error:
        reason = f"{error.reason} Try again, or add the files by hand."
    except InputError as error:
        reason = str(error)
    else:
        st.rerun()
    with outcome:
        refuse(f"{reason} Your layer and case are unchanged.")
