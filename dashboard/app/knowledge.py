"""What the user knows and the data does not: traffic, head counts, buildings, and whether everyone is counted."""

from typing import Any

import streamlit as st

from dashboard import wording
from dashboard.app import assessing, fields, session, widgets
from dashboard.assessment import AreaAssessment
from dashboard.assessment.presence import Present
from dashboard.case.choices import MAX_NAME
from dashboard.case.data import position_of
from dashboard.places.buildings import KINDS, Building, BuildingEdit
from dashboard.report import tables
from estimators import InputError
from estimators.nesting import holds_scene

_ROW: dict[str, Any] = {"horizontal": True, "vertical_alignment": "bottom"}


def statement(area: AreaAssessment, index: int) -> None:
    fields.bound(
        st.checkbox,
        "I state that everyone there is counted",
        "all_counted",
        area.choices.all_counted,
        lambda stated: session.set_case(session.case().choosing(index, all_counted=stated)),
        help="No data can show that a fence is empty, so “within the limit” needs your word. The case records it and "
        "the exhibit prints it. It lapses if the fence, the hours or the layer change.",
    )


def roads(present: Present) -> None:
    if not (cuts := tables.by_road(present)):
        return
    widgets.table(*tables.roads(present))
    own = dict(session.case().population.traffic)

    def enter(vehicles: int | None) -> None:
        others = {name: figure for name, figure in own.items() if name != road}
        session.update(traffic=tuple((others | ({} if vehicles is None else {road: vehicles})).items()))

    with st.container(**_ROW):
        road = st.selectbox("Give your own traffic count for", list(cuts), key="road", width=320)
        options = {"step": 100, "width": 220, "placeholder": f"{cuts[road][0].aadt:,.0f}"}
        fields.bound(
            st.number_input,
            "Vehicles a day, both ways",
            "traffic",
            own.get(road),
            enter,
            value=None,
            **options,
        )


def head_counts(area: AreaAssessment, index: int) -> None:
    added = dict(area.choices.added)

    def keep(counts: dict[str, int]) -> None:
        session.set_case(session.case().choosing(index, added=tuple(counts.items())))

    def add() -> None:
        if st.session_state["head_count"] is None:
            raise InputError("Enter how many people there were.")
        keep(added | {st.session_state["head_name"].strip(): st.session_state["head_count"]})

    with st.container(gap="xsmall"):
        if area.crowd_prompt:
            widgets.say(area.crowd_prompt, "strong")
        for number, (name, people) in enumerate(added.items()):
            rest = {other: count for other, count in added.items() if other != name}
            st.button(widgets.literal(f"Remove {name}: {people:,}"), f"remove_{number}", on_click=keep, args=(rest,))
    with st.form("head_counts", clear_on_submit=False, border=False), st.container(**_ROW):
        st.text_input(
            "Add a head count",
            key="head_name",
            placeholder="Such as Sunday service",
            max_chars=MAX_NAME,
            width=320,
            autocomplete="off",
        )
        st.number_input("People", key="head_count", value=None, step=1, width=220)
        fields.action(st.form_submit_button, "Add", "add_head_count", add)


def offer_buildings(area: AreaAssessment) -> None:
    if county := assessing.county_of(area):
        from dashboard.app.data_census import offer_county

        offer_county(county, ["buildings"])


def buildings(area: AreaAssessment) -> None:
    """Name, strike or add one."""
    edits = session.case().population.buildings
    marked = {_described(one): one for one in (area.inside.marked if area.inside else ())}

    def edit(action: Any, one: Building, name: str = "") -> None:
        session.update(buildings=(*edits, BuildingEdit(action, one.kind, one.lat, one.lon, name)))

    def add() -> None:
        kind, name, where = (st.session_state[f"new_building_{part}"] for part in ("kind", "name", "where"))
        at = position_of(where, session.place())[0] if where.strip() else area.scene
        if not holds_scene(area.area.fence, at):
            raise InputError("That position is outside the fence.")
        edit("add", Building(kind, *at), name)

    with st.container(**_ROW):
        if marked:
            one = marked[st.selectbox("A marked building", list(marked), width=420)]
            fields.bound(
                st.text_input,
                "Its name",
                "building_name",
                one.name,
                lambda name: edit("name", one, name),
                width=260,
                autocomplete="off",
            )
            st.button("Strike it out", on_click=edit, args=("strike", one))
    with st.form("new_building", border=False), st.container(**_ROW):
        st.selectbox(
            "Add a building",
            list(KINDS),
            key="new_building_kind",
            format_func=lambda kind: KINDS[kind].one.capitalize(),
            width=260,
        )
        st.text_input("Name", key="new_building_name", width=220, autocomplete="off")
        st.text_input(
            "Address or coordinates",
            key="new_building_where",
            placeholder="At the scene",
            width=260,
            autocomplete="off",
        )
        fields.action(st.form_submit_button, "Add it", "add_building", add)
    with st.container():
        if edits:
            st.button("Undo the last change to a building", on_click=lambda: session.update(buildings=edits[:-1]))


def _described(building: Building) -> str:
    return f"{building.label}, at {wording.position(building.lat, building.lon)}"
