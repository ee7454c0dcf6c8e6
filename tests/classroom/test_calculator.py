import math

import pytest
from scipy import stats

from dashboard.classroom.calculator import EvenSpread, lesson
from estimators import InputError

CHATRIE = EvenSpread.of_population(1315, 1.384, "km²")


def test_the_chatrie_figures_give_67_with_their_caveat():
    shown = lesson(CHATRIE, 150, 19)
    assert (
        shown.answer == "A radius of 150 m takes in about 67 residents, over the limit of 19. "
        "A radius of 79.7 m holds 19 residents."
    )
    assert all(
        words in shown.note for words in ("probably gives too many", "not devices", "approximate", "legal limit")
    )
    assert not shown.warnings


def test_chances_are_poisson_and_binomial_tails():
    share = math.pi * 150**2 / 1e5
    rows = dict(lesson(EvenSpread.of_population(100, 10, "hectare"), 150, 75).rows)
    assert rows["Poisson chance of more than 75"] == f"{stats.poisson.sf(75, 100 * share):.0%}"
    assert rows["The same, if the population is exact (binomial)"] == f"{stats.binom.sf(75, 100, share):.0%}"


def test_units_of_area_agree():
    assert EvenSpread.of_density(640, "sq mi").per_m2 == pytest.approx(EvenSpread.of_population(5, 5, "acre").per_m2)
    assert EvenSpread.of_density(100, "km²").per_m2 == pytest.approx(EvenSpread.of_density(1, "hectare").per_m2)
    # A circle of a mile's radius covers π square miles.
    assert lesson(EvenSpread.of_density(100, "sq mi"), 1609.344, 400).answer.startswith(
        "A radius of 1 mi takes in about 310 residents. Workers, visitors and passers-by are not counted"
    )


@pytest.mark.parametrize(
    ("density", "k", "words"),
    [
        (0, 19, "no residents. Workers, visitors and passers-by are not counted"),
        (0.01, 19, "almost no residents. Workers, visitors and passers-by are not counted"),
        (14.15, 1, "about 1 resident, about the limit of 1"),
    ],
)
def test_empty_and_nearly_empty_ground_is_explained(density, k, words):
    answer = lesson(EvenSpread.of_density(density, "km²"), 150, k).answer
    assert words in answer and "within" not in answer


def test_reaching_past_the_typed_area_is_warned_of():
    assert "circle is larger than the area" in lesson(CHATRIE, 700, 19).warnings[0]
    assert "whole population" in lesson(CHATRIE, 150, 1316).warnings[0]
    assert not lesson(CHATRIE, 660, 1315).warnings


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: EvenSpread.of_population(None, 1, "km²"), "population is empty"),
        (lambda: EvenSpread.of_population(-1, 1, "km²"), "population must be"),
        (lambda: EvenSpread.of_population(10, 0, "km²"), "area must be"),
        (lambda: EvenSpread.of_population(10, 1e-320, "km²"), "Check the unit"),
        (lambda: EvenSpread.of_density(math.nan, "acre"), "density must be"),
        (lambda: EvenSpread.of_density(50_000, "acre"), "Check the unit"),
        (lambda: lesson(CHATRIE, -5, 19), "radius in meters must be"),
        (lambda: lesson(CHATRIE, 1e6, 19), "100,000"),
        (lambda: lesson(CHATRIE, 150, 0), "privacy limit"),
        (lambda: lesson(CHATRIE, 150, None), "is empty"),
    ],
)
def test_bad_entries_are_refused_with_their_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
