"""Lesson 4: the count in a fence that expects k, drawn again and again."""

import math

import numpy as np

from dashboard import wording
from dashboard.classroom.view import Trace, View, axis, label, layout, line, on_axes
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


def view(k: int, draws: int) -> View:
    counts = draw_counts(k, draws)
    over, chance = int((counts > k).sum()), wording.percent(chance_over_k(k, k))
    # Rounded down, so that the figure shown still gives the confidence.
    cautious = math.floor(100 * PrivacyLimit(k, confidence=0.95).people_allowed) / 100
    figure = layout("Draws so far", "Mean count so far")
    figure["xaxis"] |= {"domain": [0, 0.42], "type": "log", "dtick": 1, "tickformat": ","}
    figure["legend"] |= {"y": -0.17, "yanchor": "top", "traceorder": "normal"}
    figure["margin"]["t"] = 32
    figure |= {
        "barmode": "overlay",
        "xaxis2": axis("People in one draw", domain=[0.57, 1], anchor="y2", **({"dtick": 1} if k < 5 else {})),
        "yaxis2": axis("Share of draws", anchor="x2", tickformat="~%"),
        "annotations": [
            label("<b>The mean settles on k</b>", 0.5, 1, "x domain", "y domain", yanchor="bottom"),
            label("<b>Single draws do not</b>", 0.5, 1, "x2 domain", "y2 domain", yanchor="bottom"),
        ],
    }
    return View(
        answer=(
            f"No. Over {draws:,} draws the mean count is {counts.mean():.2f}, yet {over:,} of them took in more than "
            f"{k}. In the long run {chance} do. To stay within {k} in 95% of draws, size the fence to expect "
            f"{cautious}."
        ),
        figure={"data": _running_mean(counts, k) + _histogram(counts, k), "layout": figure},
        description="The running mean of the counts against k, and their histogram beside a normal curve.",
        rows=[
            ["", f"These {draws:,} draws", "In the long run", "The normal curve"],
            ["Mean", f"{counts.mean():.2f}", f"{k}", f"{k}"],
            ["Standard deviation", f"{counts.std(ddof=1):.2f}", f"{math.sqrt(k):.2f}", f"{math.sqrt(k):.2f}"],
            ["Lopsidedness (skewness)", _skewness(counts), f"{1 / math.sqrt(k):.2f}", "0"],
            [f"More than {k}", wording.percent(over / draws, exact=True), chance, "50%"],
        ],
        note=(
            f"Synthetic Poisson counts, from seed {SEED}. The histogram is lopsided at k = 1 and turns normal as k "
            "grows. The grey funnel holds the mean about 95% of the time. Real people come in households, so real "
            "counts spread more widely."
        ),
    )


def _running_mean(counts: Ints, k: int) -> list[Trace]:
    so_far = np.unique(np.geomspace(1, len(counts), _PLOTTED_MEANS).round().astype(int))
    margin = 1.96 * np.sqrt(k / so_far)
    funnel = np.append(so_far, so_far[::-1]), np.maximum(k + np.append(margin, -margin[::-1]), 0)
    return [
        line(*funnel, {"width": 0}, fill="toself", fillcolor="rgba(86, 96, 112, 0.16)"),
        line([1, len(counts)], [k, k], {"color": style.INK, "dash": "dash", "width": 2}, f"k = {k}"),
        line(so_far, np.cumsum(counts)[so_far - 1] / so_far, {"color": style.ADAPTIVE}),
    ]


def _histogram(counts: Ints, k: int) -> list[Trace]:
    values, times = np.unique(counts, return_counts=True)
    kinds = (
        (f"{k} or fewer", values <= k, {"color": style.WITHIN}),
        (f"More than {k}", values > k, {"color": style.OVER, "pattern": {"shape": "/", "solidity": 0.7}}),
    )
    bars = [
        {"type": "bar", "x": values[chosen], "y": times[chosen] / len(counts), "name": name, "marker": marker}
        | {"width": 0.9 if k < 100 else 1, "hoverinfo": "skip", **on_axes("2")}
        for name, chosen, marker in kinds
    ]
    x = np.linspace(max(k - 4 * math.sqrt(k), -1.5), k + 4 * math.sqrt(k), 120)
    bell = np.exp(-((x - k) ** 2) / (2 * k)) / math.sqrt(math.tau * k)
    return [*bars, line(x, bell, {"color": style.INK}, "Normal curve", **on_axes("2"))]


def _skewness(counts: Ints) -> str:
    return f"{((counts - counts.mean()) ** 3).mean() / counts.std() ** 3:z.2f}"
