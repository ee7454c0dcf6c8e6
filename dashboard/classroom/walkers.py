"""Lesson 5: one small round of the simulation."""

from dataclasses import replace

import numpy as np

from dashboard import wording
from dashboard.classroom.view import View
from dashboard.classroom.walkers_figure import animation
from dashboard.memo import Memo
from estimators.simulation import Choices
from estimators.simulation.perimeters import PERIMETERS
from estimators.simulation.rounds import Behaviour, Round
from estimators.simulation.scoring import Played, play

AGENTS = 200
STEPS = 200
SIDE = 20.0
FIXED_RADIUS = 6.0
LIMITS = (10, 20, 30, 50, 80)
SEED = 0
CHOICES = Choices(step_length=0.25)
"""The steps are longer than the full run's, so that they can be seen."""

_WANDER = Behaviour(pause_probability=0.03, longest_pause=10)
BEHAVIOURS = {
    "Gather at the site": replace(_WANDER, target_strength=0.2),
    "Leave the site": replace(_WANDER, target_strength=-0.2),
    "Form groups": replace(_WANDER, interaction_radius=3, agent_strength=0.6),
    "Wander": _WANDER,
}

_rounds: Memo[Played] = Memo(len(BEHAVIOURS) * len(LIMITS))


def played_round(behaviour: str, k: int) -> Played:
    """One copy serves the whole class."""
    return _rounds.get((behaviour, k), lambda: _play(BEHAVIOURS[behaviour], k))


def view(behaviour: str, k: int) -> View:
    played = played_round(behaviour, k)
    misses = dict(zip(PERIMETERS, played.scores()[0], strict=True))
    time_inside = played.steps_inside[:, 0] / STEPS
    closest = min(misses, key=misses.__getitem__)
    winner = " ".join(reversed(closest.split("_")))
    others = " and ".join(f"{name} by {misses[name]:.1f}" for name in ("window", "fixed") if name != closest)
    return View(
        answer=(
            f"In this round, {winner} stays closest: on average it misses {k} by "
            f"{misses[closest]:.1f} people, {others}. Holding {k} of {AGENTS} means that the average agent is "
            f"inside {k / AGENTS:.0%} of the time."
        ),
        figure=animation(played),
        description=(
            "An animated map of the agents and six circles, each circle's count over time, and the share of time "
            "that agents spend inside each."
        ),
        rows=[
            [
                "Perimeter",
                "Count at first",
                "At last",
                "Mean miss",
                "Mean time inside",
                "Longest",
                "Agents ever inside",
            ],
            *(
                [
                    name,
                    *(str(played.counts[step, i, 0]) for step in (0, -1)),
                    f"{misses[key]:.1f}",
                    *(wording.percent(share, exact=True) for share in (time_inside[i].mean(), time_inside[i].max())),
                    str(np.count_nonzero(time_inside[i])),
                ]
                for i, (key, name) in enumerate(PERIMETERS.items())
            ),
        ],
        note=(
            f"{AGENTS} synthetic agents, from seed {SEED}. Focal and lambda are resized before each step from the "
            "smoothed density; their frozen twins keep their first size. Fixed is a radius picked with no regard to k."
        ),
    )


def _play(behaviour: Behaviour, k: int) -> Played:
    rng = np.random.default_rng(SEED)
    middle = np.full((2, 1), SIDE / 2)
    round_ = Round(
        width=SIDE,
        height=SIDE,
        steps=STEPS,
        agents=rng.random((2, AGENTS)) * SIDE,
        targets=middle,
        behaviour=behaviour,
        k=k,
        sites=middle,
        fixed_radii=np.array([FIXED_RADIUS]),
    )
    return play(round_, CHOICES, rng, keep_trail=True)
