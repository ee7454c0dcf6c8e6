"""The warnings that an assessment raises."""

from collections.abc import Iterator

from dashboard import wording
from dashboard.assessment.results import Measured, Study, Tally
from dashboard.case import Case
from dashboard.notices import Notice
from dashboard.units import format_area, format_length
from estimators import Layer, PointLayer

COARSE_SHARE = 0.25
"""A perimeter under this share of the unit beneath it rests on the even spread within that unit."""

_NOTABLE_UNDECIDED_SHARE = 0.05


def about_coverage(name: str, tally: Tally) -> Iterator[Notice]:
    if tally.people is None:
        yield Notice("beyond_coverage", f"The layer has no data for {name}: it is on water or beyond the layer's edge.")
    elif tally.is_lower_bound:
        unknown = wording.percent(1 - tally.covered_share)
        yield Notice(
            "beyond_coverage",
            f"The layer has no data for {unknown} of {name} (water, a gap or beyond its edge), "
            "so that count is a lower bound.",
        )


def about_coarseness(case: Case, layer: Layer, perimeters: dict[str, Measured]) -> Iterator[Notice]:
    site = next(iter(perimeters.values())).fence.centre
    unit_m2 = float(layer.unit_area_m2(*site)[0])
    small = [name for name, measured in perimeters.items() if measured.tally.area_m2 < COARSE_SHARE * unit_m2]
    # Nothing is assumed of a unit that holds nobody.
    if not small or not layer.density(*site)[0]:
        return
    subject = f"{' and '.join(small).capitalize()} {'are' if len(small) > 1 else 'is'}"
    if isinstance(layer, PointLayer):
        width = format_length(layer.bandwidth_m, case.units)
        message = f"{subject} small beside the {width} smoothing, so the count rests on that smoothing."
    else:
        unit = "cell" if layer.kind == "grid" else "unit"
        message = (
            f"{subject} much smaller than the layer's {unit} here, {format_area(unit_m2)}. "
            f"The count assumes an even spread over that {unit}."
        )
    yield Notice("coarse_layer", message)


def about_smoothing(case: Case, layer: Layer) -> Iterator[Notice]:
    cell_m = layer.frame.cell_to_projected[0]
    if isinstance(layer, PointLayer) and cell_m > case.smooth_m > 0:
        cell, used = format_length(cell_m, case.units), format_length(layer.bandwidth_m, case.units)
        yield Notice("wider_smoothing", f"The area in use is so large that it was smoothed by {used} on {cell} cells.")


def about_study(study: Study) -> Iterator[Notice]:
    if study.undecided_share >= _NOTABLE_UNDECIDED_SHARE:
        yield Notice(
            "study_edge",
            f"At {wording.percent(study.undecided_share)} of the study area's sites the perimeter stays within the "
            "limit but reaches water or the layer's edge. Selective expansion could be higher by that much.",
        )
