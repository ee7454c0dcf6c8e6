import math

import pytest
from scipy import stats

from dashboard.classroom.calculator import Ground, view
from estimators import InputError

CHATRIE = Ground.of_population(1315, 1.384, "km²")


def test_the_chatrie_figures_give_67_with_their_caveat():
    shown = view(CHATRIE, 150, 19)
    assert (
        shown.answer
        == "A 150 m circle takes in about 67 people, 3.5 times the limit of 19. A radius of 79.7 m holds 19."
    )
    assert all(
        words in shown.note for words in ("probably gives too many", "not devices", "approximate", "legal limit")
    )
    assert not shown.warnings


def test_chances_are_poisson_and_binomial_tails():
    share = math.pi * 150**2 / 1e5
    rows = dict(view(Ground.of_population(100, 10, "hectare"), 150, 75).rows)
    assert rows["Chance of more than 75"] == f"{stats.poisson.sf(75, 100 * share):.0%}"
    assert rows["The same, if the population is exact (binomial)"] == f"{stats.binom.sf(75, 100, share):.0%}"


def test_units_of_area_agree():
    assert Ground.of_density(640, "sq mi").per_m2 == pytest.approx(Ground.of_population(5, 5, "acre").per_m2)
    assert Ground.of_density(100, "km²").per_m2 == pytest.approx(Ground.of_density(1, "hectare").per_m2)
    # A circle of a mile's radius covers π square miles.
    assert view(Ground.of_density(100, "sq mi"), 1609.344, 400).answer.startswith(
        "A 5,280 ft circle takes in about 310 people, within the limit of 400."
    )


@pytest.mark.parametrize(
    ("density", "k", "words"),
    [
        (0, 19, "nobody lives there"),
        (1e-6, 19, "almost nobody, within the limit of 19. No radius up to 100 km exceeds it."),
        (14.15, 1, "about 1 person, just over the limit of 1"),
    ],
)
def test_empty_and_nearly_empty_ground_is_explained(density, k, words):
    assert words in view(Ground.of_density(density, "km²"), 150, k).answer


def test_reaching_past_the_typed_area_is_warned_of():
    assert "circle is larger than the area" in view(CHATRIE, 700, 19).warnings[0]
    assert "whole population" in view(CHATRIE, 150, 1316).warnings[0]
    assert not view(CHATRIE, 660, 1315).warnings


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Ground.of_population(None, 1, "km²"), "population is empty"),
        (lambda: Ground.of_population(-1, 1, "km²"), "population must be"),
        (lambda: Ground.of_population(10, 0, "km²"), "area must be"),
        (lambda: Ground.of_population(10, 1e-320, "km²"), "Check the unit"),
        (lambda: Ground.of_density(math.nan, "acre"), "density must be"),
        (lambda: Ground.of_density(50_000, "acre"), "Check the unit"),
        (lambda: view(CHATRIE, -5, 19), "radius in metres must be"),
        (lambda: view(CHATRIE, 1e6, 19), "100,000"),
        (lambda: view(CHATRIE, 150, 0), "privacy limit"),
        (lambda: view(CHATRIE, 150, None), "is empty"),
    ],
)
def test_bad_entries_are_refused_with_their_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
