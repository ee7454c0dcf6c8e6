import math

import numpy as np
import pytest

from estimators import InputError
from estimators.simulation import Choices
from estimators.simulation.rounds import MAX_AGENTS, Matern, draw_round, scatter_in_cells

CLOSED_FORMS = {
    0.5: lambda d: np.exp(-d),
    1.5: lambda d: (1 + 3**0.5 * d) * np.exp(-(3**0.5) * d),
    2.5: lambda d: (1 + 5**0.5 * d + 5 * d**2 / 3) * np.exp(-(5**0.5) * d),
}


@pytest.mark.parametrize("smoothness", CLOSED_FORMS)
@pytest.mark.parametrize(("reach", "nugget"), [(2, 0.25), (49, 0)])
def test_the_factor_gives_the_matern_covariance_between_every_two_cells(smoothness, reach, nugget):
    row, column = np.divmod(np.arange(10 * 13), 13)
    x, y = column * 12.5 / 13, row * 9.2 / 10
    expected = 2.5 * CLOSED_FORMS[smoothness](np.hypot(x - x[:, None], y - y[:, None]) / reach) + nugget * np.eye(130)
    factor = Matern(2.5, reach, nugget, smoothness).factor(12.5, 9.2, (10, 13))
    np.testing.assert_allclose(factor @ factor.T, expected, atol=1e-7)


def test_drawn_fields_have_the_covariance_asked_for():
    rng = np.random.default_rng(0)
    fields = np.array([Matern(1.5, 3, 0.2, 1.5).draw(12, 4, (4, 6), rng) for _ in range(2000)])
    assert (fields**2).mean() == pytest.approx(1.7, abs=0.08)
    assert (fields[:, 1:] * fields[:, :-1]).mean() == pytest.approx(1.5 * CLOSED_FORMS[1.5](1 / 3), abs=0.08)
    assert (fields[:, :, 2:] * fields[:, :, :-2]).mean() == pytest.approx(1.5 * CLOSED_FORMS[1.5](4 / 3), abs=0.08)


def test_people_land_in_their_own_cells():
    counts = np.array([[3, 0, 1], [0, 50, 7]])
    x, y = scatter_in_cells(counts, 30, 10, np.random.default_rng(0))
    assert (np.histogram2d(y, x, (2, 3), [(0, 10), (0, 30)])[0] == counts).all()


def test_a_crowd_past_the_limit_is_refused():
    with pytest.raises(InputError, match="limit is 500,000"):
        scatter_in_cells(np.array([[MAX_AGENTS + 1]]), 10, 10, np.random.default_rng(0))


def test_rounds_fill_the_papers_ranges():
    rng = np.random.default_rng(0)
    rounds = [draw_round("random", Choices(), rng) for _ in range(1500)]
    uniform = [
        (10, 35, [r.width for r in rounds]),
        (10, 35, [r.height for r in rounds]),
        (1, 1000, [r.steps for r in rounds]),
        (0, 5, [r.behaviour.interaction_radius for r in rounds]),
        (-1, 1, [r.behaviour.agent_strength for r in rounds]),
        (-1, 1, [r.behaviour.target_strength for r in rounds]),
        (0, 0.5, [r.behaviour.pause_probability for r in rounds]),
        (0, 1, [(r.k - 0.5) / r.n for r in rounds]),
        (0, 1, [(r.fixed_radii[0] - 0.5) / (math.hypot(r.width, r.height) - 0.5) for r in rounds]),
        (0, 1, [r.sites[0, 0] / r.width for r in rounds]),
        (0, 1, [r.targets[1, 0] / r.height for r in rounds]),
    ]
    for low, high, values in uniform:
        assert low <= min(values) < max(values) <= high
        shares = [0, 0.25, 0.5, 0.75, 1]
        assert (np.quantile(values, shares) - low) / (high - low) == pytest.approx(shares, abs=0.04)
    assert np.mean([r.n / r.width / r.height for r in rounds]) == pytest.approx(0.505, abs=0.025)
    assert sum(r.behaviour.longest_pause for r in rounds) / sum(r.steps for r in rounds) == pytest.approx(0.25, 0.01)
    assert {r.sites.shape for r in rounds} == {(2, 30)}


def test_field_starts_are_patchier_than_random_ones():
    def dispersion(start, seed):
        round_ = draw_round(start, Choices(), np.random.default_rng(seed))
        counts = np.histogram2d(*round_.agents, 5, [(0, round_.width), (0, round_.height)])[0]
        return counts.var(ddof=1) / counts.mean()

    # A Poisson count's variance equals its mean.
    assert np.mean([dispersion("random", seed) for seed in range(40)]) == pytest.approx(1, abs=0.15)
    assert np.median([dispersion("field", seed) for seed in range(9)]) > 2
