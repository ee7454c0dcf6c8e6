"""Getting a county: its part of the Data page, and the one button that other pages offer."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboard.app import fields, session
from dashboard.app.widgets import literal, progress_bar, refuse, say, warn
from dashboard.assessment.layers import holds_site
from dashboard.case.data import CaseData, over
from dashboard.files.upload import Upload
from dashboard.identity import is_named
from dashboard.places import census
from dashboard.places.atlas import County, rough_outline
from dashboard.places.census.county import SavedCounty, is_whole
from dashboard.places.census.store import download_size, saved_or_empty
from dashboard.places.census.urls import PUBLISHERS, USUAL_PARTS, YEARS, Urls
from dashboard.places.place import PartKind
from dashboard.wording import listed
from estimators import InputError

_NEAR_STATE_LINE_M = 2_000
_MEND = "Try again, or add the files by hand: the Data page has their addresses."


@dataclass
class _Picks:
    """What was picked, which outlasts a change of page as the widgets' own values do not."""

    state: str | None = None
    county: County | None = None
    offered_for: tuple[float, float] | None = None
    keeps_layer: dict[County, bool] = field(default_factory=dict)
    uploads: int = 0


@dataclass
class _Outcome:
    """What went wrong in the last attempt."""

    county: County | None = None
    refusal: str = ""
    failures: dict[PartKind, str] = field(default_factory=dict)
    kinds: Collection[PartKind] = ()


def offer_county(county: County, wanted_parts: Collection[PartKind] = USUAL_PARTS) -> None:
    """One line and one button that put a county's parts under the layer in use, or nothing if they are there.

    Where the layer has nothing in that county, the county becomes the layer too.
    """
    as_layer = _needs_layer(county)
    asked = {*wanted_parts, *USUAL_PARTS} if as_layer else set(wanted_parts)
    kinds = [kind for kind in PUBLISHERS if kind in asked and not _is_in_use(kind, county)]
    if not (kinds or as_layer):
        return
    if session.is_shared():
        say(f"This server is shared, so it cannot get {county.title}. Run Geofence Audit on your own computer.", "note")
        return
    saved = saved_or_empty(county)
    # A county that is here opens without a word to anyone; what it lacks is offered afterwards.
    lacking = [] if as_layer and "blocks" in saved.parts else saved.lacking(kinds)
    # Under another layer, the blocks only hold the jobs.
    named: list[str] = [kind for kind in lacking or kinds if kind != "blocks"] or ["blocks"]
    what = county.title if as_layer else f"the {listed(named)} of {county.name}"
    _show_outcome(county, kinds)
    with st.container(horizontal=True, vertical_alignment="center"):
        label, key = f"{'Get' if lacking else 'Use'} {what}", f"offer_{county.fips}_{'_'.join(sorted(wanted_parts))}"
        pressed = st.button(literal(label), key=key, type="primary" if as_layer else "secondary")
        say(_disclosure(county, lacking) if lacking else "It is on this computer, so nobody is contacted.", "note")
    if pressed:
        _get(county, lacking, as_layer=as_layer, renewed=kinds)


def render_census() -> None:
    if session.is_shared():
        say(
            "Census downloads are switched off, because this server is shared. Run Geofence Audit on your own "
            "computer to get a county, or open a Census file of blocks as a file of your own."
        )
    else:
        say("Residents, jobs, roads, addresses and traffic. Once saved, a county works offline.")
        _suggest_county_at_site()
        county = _pick_county()
        with st.container():
            if county:
                _county(saved_or_empty(county))
            if others := [each.title for each in census.cached_counties() if each != county]:
                say(f"Saved on this computer: {'; '.join(others)}.", "note")


def _suggest_county_at_site() -> None:
    picks, site = session.state(_Picks), next(iter(_sites_outside_layer()), None)
    loaded = session.dataset().identity.name
    near = [county for county in (census.counties_near(*site) if site else ()) if county.layer_name != loaded]
    if picks.county is None and picks.state is None:
        in_use = next((each for each in census.cached_counties() if each.title == session.place().title), None)
        picks.state, picks.county = in_use.state if in_use else None, in_use
    # Always drawn, so that the widgets below keep their places.
    with st.container():
        if not site or not near:
            return
        # Once for each site, so that the user can then pick another county.
        if picks.offered_for != site:
            picks.offered_for, picks.state, picks.county = site, near[0].state, near[0]
        offer = f"Your site is outside the loaded layer. It appears to be in {near[0].title}."
        close = census.counties_near(*site, within_m=_NEAR_STATE_LINE_M)
        if elsewhere := [county.title for county in close if county.state != near[0].state]:
            offer += f" It is near a state line, where a layer stops, so check that it is not in {elsewhere[0]}."
        say(offer)


def _pick_county() -> County | None:
    picks = session.state(_Picks)

    def pick_state(state: str | None) -> None:
        choices = census.counties(state) if state else ()
        picks.state, picks.county = state, choices[0] if len(choices) == 1 else None

    def pick_county(name: str | None) -> None:
        picks.county = census.find_county(picks.state, name) if name and picks.state else None

    names = [county.name for county in census.counties(picks.state)] if picks.state else []
    left, right = st.columns(2)
    with left:
        states = {"options": census.states(), "index": None, "placeholder": "Choose a state"}
        fields.bound(st.selectbox, "State", "census_state", picks.state, pick_state, **states)
    with right:
        counties = {"options": names, "index": None, "placeholder": "Choose a county, parish or city"}
        name = picks.county.name if picks.county else None
        fields.bound(st.selectbox, "County", "census_county", name, pick_county, disabled=not names, **counties)
    return picks.county


def _county(saved: SavedCounty) -> None:
    county, lacking = saved.county, saved.lacking(USUAL_PARTS)
    is_layer, is_place = session.dataset().identity.name == county.layer_name, session.place().title == county.title
    as_layer = not session.state(_Picks).keeps_layer.get(county, is_place and not is_layer)
    can_open = "blocks" in saved.parts if as_layer else bool(saved.parts)
    buildings: list[PartKind] = ["buildings"] if can_open and "buildings" not in saved.parts else []
    _show_outcome(county)
    if saved.parts:
        use = " and is the layer in use" if is_layer else " and lies under the layer in use" if is_place else ""
        say(f"{county.title} is saved on this computer{use}. {_parts_in_words(saved)}", "good" if use else "")
    with st.container(horizontal=True):
        is_open = is_layer or (is_place and not as_layer)
        opening = can_open and not is_open and st.button(literal(f"Open {county.name}"), type="primary")
        label = "Download what is missing" if can_open else literal(f"Download {county.name}")
        completing = lacking and st.button(label, type="secondary" if can_open else "primary")
        adding = buildings and st.button("Download its buildings")
    if lacking or buildings:
        say(_disclosure(county, [*lacking, *buildings]), "note" if can_open else "")
    if opening:
        _get(county, [], as_layer=as_layer, renewed=PUBLISHERS)
    elif completing or adding:
        _get(county, lacking if completing else buildings, as_layer=as_layer)
    _more(saved, as_layer=as_layer)
    _by_hand(county, as_layer=as_layer)


def _parts_in_words(saved: SavedCounty) -> str:
    lacking = saved.lacking(USUAL_PARTS)
    held = [
        f"{kind}{f' ({year})' if (year := saved.year(kind)) else ''}{' (incomplete)' if kind in lacking else ''}"
        for kind in PUBLISHERS
        if kind in saved.parts
    ]
    absent = [kind for kind in lacking if kind not in saved.parts]
    return f"It has {listed(held)}." + (f" It lacks {listed(absent)}." if absent else "")


def _more(saved: SavedCounty, *, as_layer: bool) -> None:
    county, picks = saved.county, session.state(_Picks)

    def keep_layer(keep: bool) -> None:
        picks.keeps_layer[county] = keep

    with st.expander("Year of the jobs, and other choices"):
        warn(notice for part in saved.parts.values() for notice in part.notices)
        label = "Keep the layer in use, and put this county's other parts under it"
        is_layer = session.dataset().identity.name == county.layer_name
        fields.bound(st.checkbox, label, "census_keeps_layer", not as_layer, keep_layer, disabled=is_layer)
        years = sorted({*YEARS["jobs"], saved.year("jobs") or YEARS["jobs"][0]}, reverse=True)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            index = years.index(saved.year("jobs") or years[0])
            year = st.selectbox("Jobs year", years, index, key=f"census_year_{county.fips}_{index}", width=120)
            changing = st.button("Use this year")
            refreshing = bool(saved.parts) and st.button("Download it all again")
            removing = st.button("Remove from this computer")
        held = [kind for kind in PUBLISHERS if kind in saved.parts or kind in USUAL_PARTS]
        say(f"{_disclosure(county, held, size=False)} Earlier years stay, for the cases saved on them.", "note")
    if changing:
        _get(county, ["jobs"] if saved.parts else USUAL_PARTS, as_layer=as_layer, years={"jobs": year})
    elif refreshing:
        _get(county, held, as_layer=as_layer, refresh=True)
    elif removing:
        try:
            census.forget_county(county)
            session.keep(_Outcome())
        except OSError as error:
            session.keep(_Outcome(county, f"{error.filename} could not be removed: {error.strerror}."))
        st.rerun()


def _by_hand(county: County, *, as_layer: bool) -> None:
    picks, official = session.state(_Picks), Urls(county)
    with st.expander("No network here? Add the files by hand"):
        say("Download any of these on another computer, and bring them here. Residents need only the blocks.")
        links = {kind: " and ".join(f"<{url}>" for url in official.of(kind)) for kind in PUBLISHERS}
        st.markdown("\n".join(f"- {kind.capitalize()}: {urls}" for kind, urls in links.items()))
        say(
            "If jobs or traffic are not there, try an earlier year in the address. Traffic comes 2,000 rows at a time: "
            "add &resultOffset=2000, then 4000 and so on, and give every page. Your state's own counts will do too.",
            "note",
        )
        uploads = st.file_uploader("The county's files", accept_multiple_files=True, key=f"census_{picks.uploads}")
        using = st.button("Use these files", disabled=not uploads)
    if using:
        # A new key empties the uploader, and frees the memory that a state's file takes.
        picks.uploads += 1
        files = [Upload(each.name, each.getvalue()) for each in uploads]
        session.forget_uploads(uploads)
        _get(county, USUAL_PARTS, as_layer=as_layer, renewed=PUBLISHERS, files=files)


def _disclosure(county: County, kinds: Collection[PartKind], *, size: bool = True) -> str:
    try:
        return f"{Urls.configured(county).disclosure(kinds)} {download_size(county, kinds) if size else ''}".strip()
    except InputError as error:
        return str(error)


def _show_outcome(county: County, kinds: Collection[PartKind] = PUBLISHERS) -> None:
    outcome = session.state(_Outcome)
    is_meant = outcome.county == county and (not outcome.kinds or bool(set(kinds) & set(outcome.kinds)))
    with st.container():
        if is_meant and outcome.refusal:
            refuse(outcome.refusal)
        elif is_meant and outcome.failures:
            causes = " ".join(dict.fromkeys(outcome.failures.values()))
            warn([f"The {listed(list(outcome.failures))} could not be had. {causes} {_MEND}"])


def _get(
    county: County, kinds: Collection[PartKind], *, as_layer: bool, renewed: Collection[PartKind] = (), **choices: Any
) -> None:
    """Fetch these parts, and put the county in use. Any other part of it that is in use, and not `renewed`, stays."""
    from dashboard.places.census.fetching import Order, fetch_parts

    outcome = _Outcome(county, kinds=kinds)
    try:
        with progress_bar() as progress:
            failures = fetch_parts(county, Order(kinds, **choices), progress) if kinds else {}
            saved, by_hand = saved_or_empty(county), "files" in choices
            outcome.failures = {} if by_hand else failures
            if not saved.parts or (as_layer and "blocks" not in saved.parts and not by_hand):
                raise InputError(f"{failures.get('blocks') or next(iter(failures.values()), '')} {_MEND}")
            progress(1.0, "Preparing the county")
            _put_in_use(saved, {*renewed, *kinds} - set(outcome.failures), as_layer=as_layer)
    except InputError as error:
        outcome.refusal = f"{error} Your layer and case are unchanged."
    session.keep(outcome)
    st.rerun()


def _put_in_use(saved: SavedCounty, renewed: Collection[PartKind], *, as_layer: bool) -> None:
    county, dataset, now, count = saved.county, session.dataset(), session.place(), session.case().population.count
    recounted = bool({"blocks", "jobs"} & set(renewed))
    fresh = {*renewed, *(("blocks", "jobs", "landmarks") if recounted else ())}
    # A reopened case may rest on parts that are no longer the county's latest.
    older = {kind: part for kind, part in now.parts.items() if part.identity.name == county.layer_name}
    place = replace(saved.place, parts={**saved.parts, **{kind: older[kind] for kind in older.keys() - fresh}})
    ground = rough_outline(county)
    here = {kind: part for kind, part in now.parts.items() if kind not in older and part.reaches(ground)}
    is_layer = dataset.identity.name == county.layer_name
    renews_layer = recounted and "join" not in dict(dataset.identity.options) if is_layer else as_layer
    if renews_layer and "blocks" in saved.parts:
        session.use_data(CaseData(saved.layer, over(replace(now, parts=here), place)))
        if is_layer and count in saved.layer.realisations:
            session.update(count=count)
    elif not as_layer or is_layer or not _needs_layer(county):
        session.open_case(session.case(), CaseData(dataset, over(replace(now, parts=here), place)))


def _is_in_use(kind: PartKind, county: County) -> bool:
    """Whether the place has the user's own file of this kind, or the county's with nothing missing."""
    part = session.place().parts.get(kind)
    if part is None or not is_named(part.identity.name):
        return part is not None
    return part.identity.name == county.layer_name and is_whole(part)


def _needs_layer(county: County) -> bool:
    """Whether the layer has nothing at the sites in this county or, with none there yet, in the county at all."""
    case, dataset = session.case(), session.dataset()
    if dataset.identity.name == county.layer_name:
        return False
    if sites := [area.fence.centre for area in case.areas if county in census.counties_near(*area.fence.centre)]:
        return bool(set(sites) & set(_sites_outside_layer()))
    middle = rough_outline(county).point_on_surface()
    with suppress(InputError):
        return county != census.county_at(*dataset.start) and not holds_site(case, dataset, (middle.y, middle.x))
    return True


def _sites_outside_layer() -> list[tuple[float, float]]:
    case = session.case()
    # A layer that refuses the site is explained on the map, and must not block the way to another layer.
    with suppress(InputError):
        return [area.fence.centre for area in case.areas if not holds_site(case, session.dataset(), area.fence.centre)]
    return []
