"""The warnings that an area's own figures raise."""

from collections.abc import Iterator, Mapping

from dashboard import wording
from dashboard.assessment.finding import Answer
from dashboard.assessment.layers import Layers
from dashboard.assessment.perimeters import Measured, Tally
from dashboard.assessment.study import Study
from dashboard.notices import Notice
from dashboard.places.buildings import Inside
from dashboard.units import format_area, format_length
from estimators import PointLayer

_COARSE_SHARE = 0.25
"""A perimeter under this share of the unit beneath it rests on the even spread within that unit."""
_NOTABLE_UNDECIDED_SHARE = 0.05
_DAY = 7, 18

REMEDY_WITHDRAWN = Notice(
    "remedy_withdrawn",
    "This case adopted “choose another count”, which no longer applies: it left the fence as it was, and only "
    "counted something else. A fence that is really narrower is offered in its place.",
)
SCENE_OUTSIDE = Notice(
    "scene_outside", "The scene is outside this area, so no narrower fence is offered. Pin it again."
)


def about_coverage(name: str, tally: Tally) -> Iterator[Notice]:
    if tally.people is None:
        yield Notice("beyond_coverage", f"The layer has no data for {name}: it is on water or beyond the layer's edge.")
    elif tally.is_lower_bound:
        yield Notice(
            "beyond_coverage",
            f"The layer has no data for {wording.percent(1 - tally.covered_share)} of {name} (water, a gap or beyond "
            "its edge), so that count is a lower bound.",
        )


def about_coarseness(layers: Layers, perimeters: Mapping[str, Measured]) -> Iterator[Notice]:
    fence, units = next(iter(perimeters.values())).fence, layers.case.units
    layer = layers.holding(fence)
    unit_m2, cell_m = float(layer.unit_area_m2(*fence.centre)[0]), layer.frame.cell_to_projected[0]
    small = [name for name, one in perimeters.items() if one.tally.area_m2 < _COARSE_SHARE * unit_m2]
    # Nothing is assumed of a unit that holds nobody.
    if small and layer.density(*fence.centre)[0]:
        subject = f"{' and '.join(small).capitalize()} {'are' if len(small) > 1 else 'is'}"
        if isinstance(layer, PointLayer):
            width = format_length(layer.bandwidth_m, units)
            message = f"{subject} small beside the {width} smoothing, so the count rests on that smoothing."
        else:
            unit = "cell" if layer.kind == "grid" else "unit"
            message = (
                f"{subject} much smaller than the layer's {unit} here, {format_area(unit_m2, units)}. "
                f"The count assumes an even spread over that {unit}."
            )
        yield Notice("coarse_layer", message)
    if isinstance(layer, PointLayer) and cell_m > layers.smooth_m > 0:
        cell, used = format_length(cell_m, units), format_length(layer.bandwidth_m, units)
        yield Notice("wider_smoothing", f"The area in use is so large that it was smoothed by {used} on {cell} cells.")


def about_study(study: Study) -> Iterator[Notice]:
    if study.undecided_share >= _NOTABLE_UNDECIDED_SHARE:
        yield Notice(
            "study_edge",
            f"At {wording.percent(study.undecided_share)} of the study area's sites the perimeter holds no more than "
            "the limit but reaches water or the layer's edge. Selective expansion could be higher by that much.",
        )


def about_inventory(answer: Answer, inside: Inside | None) -> Iterator[Notice]:
    """Where the building inventory's own people would put a fence over the limit, and ours do not."""
    if inside is None or inside.day is None or inside.night is None or answer.finding == "over":
        return
    hours = answer.present.marked if answer.present else ((0, 24),)
    opinions = [(inside.day, "2 p.m.")] * any(start < _DAY[1] and end > _DAY[0] for start, end in hours)
    opinions += [(inside.night, "2 a.m.")] * any(start < _DAY[0] or end > _DAY[1] for start, end in hours)
    people, when = max(opinions, default=(0.0, ""))
    if people * answer.limit.device_share > max(answer.limit.k, answer.expected or 0):
        told = wording.about(people, answer.limit.k, rough=True)
        yield Notice("second_opinion", f"The building inventory's own model puts {told} people inside at {when}")


def about_head_counts(added: tuple[tuple[str, int], ...]) -> Notice:
    told = wording.listed([f"{name} ({people:,})" for name, people in added])
    return Notice("head_count_unused", f"A head count needs a day and hours, so this leaves out {told}.")


def about_statement(left_out: list[str]) -> Iterator[Notice]:
    """The user's word stands, but the data may speak against it."""
    if left_out:
        message = f"Everyone there is stated to be counted, yet the count leaves out {wording.listed(left_out)}."
        yield Notice("statement_doubted", message)
