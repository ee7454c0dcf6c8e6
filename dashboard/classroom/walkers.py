"""One small round of the simulation, as an animation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard import wording
from dashboard.classroom.full_results import PLAIN_NAMES
from dashboard.classroom.lesson import (
    AIM,
    ESTIMATOR_LINES,
    Lesson,
    Panel,
    Plotted,
    chart_layout,
    circle,
    cross,
    dots,
    line,
    map_layout,
    rows_layout,
    swarm,
)
from dashboard.figures.style import INK, MUTED
from dashboard.memo import Memo
from estimators.simulation import Choices
from estimators.simulation.rounds import Behaviour, Round
from estimators.simulation.scoring import PERIMETERS, Played, play

AGENTS = 200
STEPS = 200
SIDE = 20.0
FIXED_RADIUS = 6.0
LIMITS = (10, 20, 30, 50, 80)
SEED = 0
STEPS_PER_FRAME = 2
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


def lesson(behaviour: str, k: int, shown: Sequence[str] = PERIMETERS) -> Lesson:
    """The figures have the perimeters in `shown`; the answer and the table have them all."""
    played = played_round(behaviour, k)
    misses = dict(zip(PERIMETERS, played.scores()[0], strict=True))
    time_inside = played.steps_inside[:, 0] / STEPS
    closest = min(misses, key=misses.__getitem__)
    others = " and ".join(
        f"{PLAIN_NAMES[key].lower()} by {misses[key]:.1f}" for key in ("window", "fixed") if key != closest
    )
    return Lesson(
        answer=(
            f"{PLAIN_NAMES[closest]}, in this round. On average it misses {k} by {misses[closest]:.1f} people, "
            f"{others}."
        ),
        panels=[_map(played, shown), _counts(played, shown), _time_inside(played, shown)],
        key={PLAIN_NAMES[key]: _look(key) for key in shown},
        rows=[
            [
                "Perimeter",
                "First count",
                "Last count",
                "Mean miss",
                "Mean time inside",
                "Longest",
                "Ever inside",
            ],
            *(
                [
                    name,
                    *(str(played.counts[step, i, 0]) for step in (0, -1)),
                    f"{misses[key]:.1f}",
                    *(wording.percent(share, exact=True) for share in (time_inside[i].mean(), time_inside[i].max())),
                    str(np.count_nonzero(time_inside[i])),
                ]
                for i, (key, name) in enumerate(PLAIN_NAMES.items())
            ),
        ],
        note=(
            f"{AGENTS} synthetic agents, from seed {SEED}. Fences drawn from the density at the site or the whole map "
            f"are resized before each step, unless frozen. The fixed radius ignores k. Holding {k} of {AGENTS} puts "
            f"the average agent inside {k / AGENTS:.0%} of the time, which the black line marks."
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


def _look(key: str) -> dict[str, Any]:
    """A frozen perimeter is a thin dotted line in its twin's color."""
    twin = key.removesuffix("_frozen")
    return ESTIMATOR_LINES[twin] | ({} if twin == key else {"dash": "dot", "width": 2})


def _frames(moving: Callable[[int], list[Plotted]]) -> list[Plotted]:
    """Each is named after its step, and holds only what moves, which must come first in the figure."""
    frames = []
    for step in 0, *range(STEPS_PER_FRAME - 1, STEPS, STEPS_PER_FRAME):
        data = [{"x": trace["x"], "y": trace["y"]} for trace in moving(step)]
        frames.append({"name": str(step + 1), "traces": list(range(len(data))), "data": data})
    return frames


def _map(played: Played, shown: Sequence[str]) -> Panel:
    resized = [key for key in ("focal", "lambda") if key in shown]

    def fence(key: str, step: int) -> Plotted:
        radius = min(played.radii[step, PERIMETERS.index(key), 0], 2 * SIDE)
        return line(*circle(SIDE / 2, SIDE / 2, radius, 48), _look(key))

    def moving(step: int) -> list[Plotted]:
        x, y = played.trail[step]
        return [dots(x, y, {"size": 7, "color": MUTED, "opacity": 0.75}), *(fence(key, step) for key in resized)]

    data = [*moving(0), *(fence(key, 0) for key in shown if key not in resized), cross(SIDE / 2, SIDE / 2)]
    figure = map_layout(0, SIDE, height=290) | {"plot_bgcolor": "#f1f4f8"}
    return Panel("Synthetic agents", data, figure, "An animated map of agents and circles.", frames=_frames(moving))


def _counts(played: Played, shown: Sequence[str]) -> Panel:
    k = played.round.k
    ceiling = 1.05 * max(float(played.counts.max()), k)

    def moving(step: int) -> list[Plotted]:
        return [line([step + 1, step + 1], [0, ceiling], {"color": INK, "width": 2})]

    counts = dict(zip(PERIMETERS, played.counts[:, :, 0].T, strict=True))
    data = [*moving(0), *(line(np.arange(1, STEPS + 1), counts[key], _look(key), key) for key in shown)]
    figure = chart_layout("Step", height=290)
    figure["xaxis"]["range"], figure["yaxis"]["range"] = [0, STEPS], [0, ceiling]
    data.append(line([0, STEPS], [k, k], AIM))
    description = "Each circle's count, step by step."
    return Panel("People inside, and k", data, figure, description, tells=True, frames=_frames(moving))


def _time_inside(played: Played, shown: Sequence[str]) -> Panel:
    shares = dict(zip(PERIMETERS, played.steps_inside[:, 0] / STEPS, strict=True))
    data = [line([played.round.k / AGENTS] * 2, [-1, len(shown)], AIM)]
    for row, key in enumerate(shown):
        color = _look(key)["color"]
        mean = line([shares[key].mean()] * 2, [row - 0.22, row + 0.22], {"color": color, "width": 6})
        data += [swarm(shares[key], row, color), mean]
    figure = rows_layout(
        [PLAIN_NAMES[key] for key in shown], "Each agent, and the mean", height=max(290, 70 + 50 * len(shown))
    )
    figure["xaxis"] |= {"range": [-0.04, 1.04], "tickvals": [0, 0.5, 1], "tickformat": ".0%"}
    figure["font"]["size"] = 15
    return Panel("Time inside", data, figure, "The share of time that agents spend inside each circle.", tells=True)
