import json

import pytest

from dashboard.files.questions import ChoiceNeeded, Reading
from dashboard.files.upload import Upload
from dashboard.places.addresses import find_one, read_addresses
from dashboard.places.place import Place
from estimators import InputError
from tests.places.addresses.grid import line, meters


def read(text, name="points.csv", **answers):
    return read_addresses([Upload(name, text.encode())], Reading(answers))


@pytest.mark.parametrize(
    "table",
    [
        'Owner,Owner Address,Site Address,lat,lon\nPat Roe,9 Far Rd,"12B E Main St, Boston, MA 02108",42.35,-71.06',
        "Owner,Address,ZIP,lat,lon\nPat Roe,12B E Main St Apt 3,2108,42.35,-71.06",
        "Owner,ADDRESS,Y,X\nPat Roe,12B E Main St Boston MA 02108-1234,42.35,-71.06",
        "LON,LAT,NUMBER,STREET,UNIT,POSTCODE,NAME\n-71.06,42.35,12B,E Main St,3,02108,Pat Roe",
        "Add_Number;AddNum_Suf;St_PreDir;St_Name;St_PosTyp;Zip_Code;Lat;Long\n12.0;B;E;Main;St;021081234;42,35;-71,06",
    ],
)
def test_address_points_keep_only_the_address(table):
    part = read(table)
    kept = {column: values[0].replace("-", "") for column, values in part.columns.items()}
    assert kept == {"street": "E Main St", "first": "12B", "last": "12B", "side": "", "parity": "", "zip": "02108"}
    match = find_one("12b east main street, boston", Place("", {"addresses": part}))
    assert (match.lat, match.lon, match.kind) == (42.35, -71.06, "point")


def test_rows_that_cannot_be_used_are_counted():
    rows = ["1 Elm St,42.3,-71.1", "2 Elm St,,", "3 Elm St,0,0", "Pat Roe,42.3,-71.1", ",,", "5 Elm St,42.4,-71.1"]
    part = read("\n".join(["address,lat,lon", *rows]))
    assert part.columns["first"].tolist() == ["1", "5"]
    assert "3 rows of 5" in part.notices[-1].message


@pytest.mark.parametrize("number", ["1,200", "1.200", "1\u00a0200", "1200.0"])
def test_a_house_number_that_a_spreadsheet_formatted(number):
    part = read(f"number;street;lat;lon\n{number};Elm St\0;42.3;-71.1" + "\n5;Elm St;42.4;-71.1" * 9)
    assert (part.columns["first"][0], set(part.columns["street"])) == ("1200", {"Elm St"})


def test_an_owners_address_is_not_taken_for_the_points_own():
    table = "Mailing Address,Where,lat,lon\n9 Far Rd,1 Elm St,42.3,-71.1"
    with pytest.raises(ChoiceNeeded) as asked:
        read(table)
    assert asked.value.choices == ("Mailing Address", "Where")
    part = read(table, **{"address-column": "Where"})
    assert (part.columns["street"][0], part.identity.options) == ("Elm St", (("address-column", "Where"),))


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ("address,age\n1 Elm St,30", "no positions"),
        ("name,lat,lon\nPat Roe,42.3,-71.1", "no addresses"),
        ("address,lat,lon\n1 Elm St,0,0", "No row"),
        ("FULLNAME,LFROMHN,LTOHN,RFROMHN,RTOHN\nElm St,1,9,2,8", "no lines"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(table, reason):
    with pytest.raises(InputError, match=reason):
        read(table)


def test_ranges_come_from_several_files_in_any_order():
    def ranges(street, north):
        cells = {"fullname": street, "lfromhn": 1, "ltohn": 9, "rfromhn": None, "rtohn": None}
        shape = line((0, north), (100, north)).__geo_interface__
        features = [{"type": "Feature", "properties": cells, "geometry": shape}]
        return Upload(f"{street}.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode())

    files = [ranges("Elm St", 0), ranges("Oak St", 100)]
    part = read_addresses(files, Reading())
    assert part.identity == read_addresses(files[::-1], Reading()).identity
    assert meters(find_one("3 Oak St", Place("", {"addresses": part}))) == pytest.approx((30, 115), abs=0.3)


def test_ranges_that_cannot_be_used_are_counted_and_odd_spellings_are_found():
    shape, cells = line((0, 0), (100, 0)).__geo_interface__, {"LFROMHN": 1, "LTOHN": 9, "RFROMHN": 2, "RTOHN": 8}
    features = [
        {"type": "Feature", "properties": {"FULLNAME": street, **cells}, "geometry": geometry}
        for street, geometry in (("O’Neil\u00a0Ct", shape), ("Elm St", None), (None, shape))
    ]
    part = read(json.dumps({"type": "FeatureCollection", "features": features}), "ranges.geojson")
    assert part.notices[-1].message.startswith("4 ranges of house numbers")
    assert meters(find_one("3 O'Neil Court", Place("", {"addresses": part}))) == pytest.approx((30, 15), abs=0.3)
