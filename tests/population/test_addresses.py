"""A table of street addresses becomes a layer of points."""

import pickle
from functools import partial

import pytest

from dashboard.places.addresses import find_one, geocode
from dashboard.places.practice import practice_place
from dashboard.population.readers import AddressesNeeded, read_dataset
from estimators import InputError
from tests.population.samples import count_at, notes, read, text, totals

NAME = "Quillfeather"
HOMES = [("251", "E", "Main", "St")] * 3 + [("251", "W", "Main", "St"), ("9", "", "Nowhere", "Ln")]


def placed(content):
    return read_dataset([text(content, "voters.csv")], geocode=partial(geocode, place=practice_place()))


@pytest.mark.parametrize(
    ("header", "between"), [("res_street_address", " "), ("house_num,pre_dir,street_name,street_type", ",")]
)
def test_voters_are_placed_and_the_share_matched_is_reported(header, between):
    rows = [f"{1000 + i},{NAME},{between.join(home)},7 Mill St" for i, home in enumerate(HOMES)]
    dataset = placed("\n".join([f"voter_id,last_name,{header},mail_address", *rows]))
    home = find_one("251 E Main St", practice_place())
    assert totals(dataset) == {"rows": 4} and dataset.geocoded
    assert count_at(dataset, home.lat, home.lon, 20) == pytest.approx(3)
    assert "4 of 5 rows (80%)" in notes(dataset)["unmatched_addresses"]
    kept = pickle.dumps([value for name, value in vars(dataset).items() if not name.startswith("_")])
    assert NAME.encode() not in kept and b"Main" not in kept and b"Nowhere" not in kept


def test_a_column_of_people_is_counted():
    assert totals(placed("address,residents\n251 E Main St,40\n251 W Main St,2\n")) == {"residents": 42}


def test_addresses_with_no_county_or_the_wrong_one_are_refused():
    with pytest.raises(AddressesNeeded):
        read(text("name,address\nAl,251 E Main St\n"))
    with pytest.raises(InputError, match="None of the addresses"):
        placed("name,address\nAl,9 Nowhere Ln\n")
