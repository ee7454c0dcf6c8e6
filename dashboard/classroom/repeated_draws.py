"""The count in a fence that expects k, drawn again and again."""

import math

import numpy as np

from dashboard import wording
from dashboard.classroom.lesson import Lesson, Panel, Plotted, chart_layout, line
from dashboard.figures import style
from estimators import PrivacyLimit, chance_over_k
from estimators.arrays import Ints

LIMITS = (1, 2, 5, 10, 19, 50, 200)
DRAWS = (10, 30, 100, 300, 1_000, 3_000, 10_000)
SEED = 0
_PLOTTED_MEANS = 400


def draw_counts(k: int, draws: int) -> Ints:
    """Poisson counts with mean k. More draws carry on from fewer."""
    return np.random.default_rng([SEED, k]).poisson(k, draws)


def lesson(k: int, draws: int) -> Lesson:
    counts = draw_counts(k, draws)
    over, chance = int((counts > k).sum()), wording.percent(chance_over_k(k, k))
    # Rounded down, so that the figure shown still gives the confidence.
    cautious = math.floor(100 * PrivacyLimit(k, confidence=0.95).people_allowed) / 100
    return Lesson(
        answer=(
            f"No. Over {draws:,} draws the mean count is {counts.mean():.2f}, yet {over:,} of them took in more than "
            f"{k}. In the long run {chance} do. To stay within {k} in 95% of such draws, size the fence to "
            f"expect {cautious}."
        ),
        panels=[_running_mean(counts, k), _histogram(counts, k)],
        rows=[
            ["", f"These {draws:,} draws", "In the long run", "The normal curve"],
            ["Mean", f"{counts.mean():.2f}", f"{k}", f"{k}"],
            ["Standard deviation", f"{counts.std(ddof=1):.2f}", f"{math.sqrt(k):.2f}", f"{math.sqrt(k):.2f}"],
            ["Lopsidedness (skewness)", _skewness(counts), f"{1 / math.sqrt(k):.2f}", "0"],
            [f"More than {k}", wording.percent(over / draws, exact=True), chance, "50%"],
        ],
        note=(
            f"Synthetic Poisson counts, from seed {SEED}: chance alone, with the density known exactly. The gray "
            "funnel is two standard errors wide on each side. On real ground the density is uncertain and people come "
            "in groups, so counts stray much further and these percentages do not hold."
        ),
    )


def _running_mean(counts: Ints, k: int) -> Panel:
    so_far = np.unique(np.geomspace(1, len(counts), _PLOTTED_MEANS).round().astype(int))
    margin = 2 * np.sqrt(k / so_far)
    funnel = np.append(so_far, so_far[::-1]), np.maximum(k + np.append(margin, -margin[::-1]), 0)
    data = [
        line(*funnel, {"width": 0}, fill="toself", fillcolor="rgba(86, 96, 112, 0.16)"),
        line([1, len(counts)], [k, k], {"color": style.INK, "dash": "dash", "width": 2}, f"k = {k}"),
        line(so_far, np.cumsum(counts)[so_far - 1] / so_far, {"color": style.ADAPTIVE}, "Mean"),
    ]
    figure: Plotted = chart_layout("Draws so far", "Mean count so far", height=440) | {"showlegend": True}
    figure["xaxis"] |= {"type": "log", "dtick": 1, "tickformat": ","}
    return Panel("The mean of the draws", data, figure, "The running mean of the counts, against k.")


def _histogram(counts: Ints, k: int) -> Panel:
    values, times = np.unique(counts, return_counts=True)
    kinds = (
        (f"{k} or fewer", values <= k, {"color": style.MUTED}),
        (f"More than {k}", values > k, {"color": style.OVER, "pattern": {"shape": "/", "solidity": 0.7}}),
    )
    bars = [
        {"type": "bar", "x": values[chosen], "y": times[chosen] / len(counts), "name": name, "marker": marker}
        | {"width": 0.9 if k < 100 else 1, "hoverinfo": "skip"}
        for name, chosen, marker in kinds
    ]
    x = np.linspace(max(k - 4 * math.sqrt(k), -1.5), k + 4 * math.sqrt(k), 120)
    bell = np.exp(-((x - k) ** 2) / (2 * k)) / math.sqrt(math.tau * k)
    figure: Plotted = chart_layout("People in one draw", "Share of draws", height=440) | {
        "barmode": "overlay",
        "showlegend": True,
    }
    figure["xaxis"] |= {"dtick": 1 if k == 1 else 2} if k < 5 else {"nticks": 6}
    figure["yaxis"]["tickformat"] = "~%"
    data = [*bars, line(x, bell, {"color": style.INK}, "Normal curve")]
    return Panel("Single draws", data, figure, "A histogram of the counts, beside a normal curve.", tells=True)


def _skewness(counts: Ints) -> str:
    return f"{((counts - counts.mean()) ** 3).mean() / counts.std() ** 3:z.2f}"
