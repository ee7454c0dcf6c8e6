"""Build the list of US counties and their rough outlines from the `us-atlas` package.

Usage: python data/build_counties.py FOLDER, where FOLDER is us-atlas 3.0.1 (`npm pack us-atlas@3.0.1`), unpacked.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

HERE = Path(__file__).resolve().parent
# In the order of the states' FIPS codes.
POSTAL_CODES = (
    "AL AK AZ AR CA CO CT DE DC FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH OK OR "
    "PA RI SC SD TN TX UT VT VA WA WV WI WY AS GU MP PR VI"
)
SHORTER_STATE_NAMES = {"69": "Northern Mariana Islands", "78": "US Virgin Islands"}
KIND_BY_STATE = {
    "02": "Borough",
    "22": "Parish",
    "60": "District",
    "69": "Municipality",
    "72": "Municipio",
    "78": "Island",
}
KIND_BY_COUNTY = {
    **dict.fromkeys(["11001", "32510", "66010"], ""),
    **dict.fromkeys(["02020", "02230"], "Municipality"),
    **dict.fromkeys(["02110", "02220", "02275", "02282"], "City and Borough"),
    **dict.fromkeys(
        ["02016", "02050", "02063", "02066", "02070", "02105", "02158", "02180", "02198", "02240", "02290"],
        "Census Area",
    ),
}
VALDEZ_CORDOVA = "02261"
# North of Valdez and south of McCarthy. It parts the towns rightly, but is not the legal line.
CHUGACH_NORTH_LATITUDE = 61.3


def kind_of(fips: str) -> str:
    if fips in KIND_BY_COUNTY:
        return KIND_BY_COUNTY[fips]
    if fips[:2] in ("24", "29", "51") and fips[2:] >= "510":
        return "city"
    return KIND_BY_STATE.get(fips[:2], "County")


def outlines(topology: dict[str, Any]) -> Iterator[tuple[str, str, Any]]:
    """Each county's code, name and outline. TopoJSON stores a shared line once, as steps on a grid."""
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.round(np.cumsum(arc, axis=0) * scale + origin, 4) for arc in topology["arcs"]]

    def ring(indexes: list[int]) -> Any:
        corners = np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in indexes])
        # A ring needs four corners, and some were simplified to fewer.
        return np.pad(corners, ((0, 2), (0, 0)), mode="edge")

    for county in topology["objects"]["counties"]["geometries"]:
        parts = county["arcs"] if county["type"] == "MultiPolygon" else [county["arcs"]]
        drawn = shapely.MultiPolygon([(ring(shell), [ring(hole) for hole in holes]) for shell, *holes in parts])
        outline = shapely.make_valid(drawn, method="structure", keep_collapsed=False)
        if outline.is_empty:
            # The source simplified a city of a few square kilometres down to a line.
            outline = drawn.convex_hull.buffer(0.005, quad_segs=2)
        yield county["id"], county["properties"]["name"], shapely.remove_repeated_points(outline)


def as_of_2020(counties: Iterator[tuple[str, str, Any]]) -> Iterator[tuple[str, str, Any]]:
    """The source is of 2017. One county changed before the 2020 Census: Valdez-Cordova became two."""
    for fips, name, outline in counties:
        if fips == VALDEZ_CORDOVA:
            south = shapely.box(-180, 0, 0, CHUGACH_NORTH_LATITUDE)
            yield "02063", "Chugach", outline & south
            yield "02066", "Copper River", outline - south
        else:
            yield fips, name, outline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    (HERE / "us-atlas.license.txt").write_bytes((folder / "LICENSE").read_bytes())
    topology = json.loads((folder / "counties-10m.json").read_text(encoding="utf-8"))
    states = {state["id"]: state["properties"]["name"] for state in topology["objects"]["states"]["geometries"]}
    postal = dict(zip(sorted(states), POSTAL_CODES.split(), strict=True))
    states |= SHORTER_STATE_NAMES
    rows = [
        {
            "fips": fips,
            "name": f"{name} {kind_of(fips)}".strip(),
            "short_name": name,
            "state": states[fips[:2]],
            "postal": postal[fips[:2]],
            "wkb": outline.wkb,
        }
        for fips, name, outline in sorted(as_of_2020(outlines(topology)), key=lambda county: county[0])
    ]
    pq.write_table(pa.Table.from_pylist(rows), HERE / "counties.parquet", compression="zstd", compression_level=19)


if __name__ == "__main__":
    main()
