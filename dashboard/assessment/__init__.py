"""case + layer → assessment. The page, the JSON and the PDF all show what `assess` returns."""

from typing import get_args

from dashboard.assessment import cautions
from dashboard.assessment.layer import layer_for, layer_within
from dashboard.assessment.perimeters import estimate, measure, tally_region
from dashboard.assessment.results import AreaAssessment, Assessment, Tally
from dashboard.assessment.study import study, study_ground
from dashboard.assessment.together import tally_together
from dashboard.case import Case, Estimator
from dashboard.notices import Notice
from dashboard.population.dataset import Dataset
from dashboard.progress import Progress, no_progress
from dashboard.warrants.model import Area
from estimators import InputError, ground_within


def assess(case: Case, dataset: Dataset, progress: Progress = no_progress, *, with_study: bool = True) -> Assessment:
    """Without the study and the other estimators, which are nearly all the work, the site's figures come at once."""
    areas = []
    for index, area in enumerate(case.areas):

        def report(share: float, doing: str, done: int = index) -> None:
            progress((done + share) / len(case.areas), doing)

        report(0, "Preparing the layer")
        areas.append(_assess_area(case, dataset, area, report, with_study))

    notices = list(case.warrant.notices) if case.use_warrant and case.warrant else []
    for assessed in areas:
        prefix = f"{assessed.area.name}: " if len(areas) > 1 else ""
        notices += [Notice(notice.code, prefix + notice.message) for notice in assessed.notices]
    together: Tally | None = None
    wider: Tally | None = None
    if len(areas) > 1:
        together = tally_together(case, dataset, 0)
        wider = tally_together(case, dataset, case.location_error_m) if case.location_error_m else None
    return Assessment(case, dataset, tuple(areas), together, wider, tuple(dict.fromkeys(notices)))


def _assess_area(case: Case, dataset: Dataset, area: Area, progress: Progress, with_study: bool) -> AreaAssessment:
    layer = layer_for(case, dataset, area.fence)
    proposal = measure(layer, area.fence, case.limit)
    ground, studied, study_missing = None, None, ""
    try:
        if with_study or case.estimator == "window":
            _, ground, _ = study_ground(case, dataset, area.fence)
        studied = study(case, dataset, area.fence, progress) if with_study else None
    except InputError as error:
        study_missing = str(error)
    names = get_args(Estimator) if with_study else (case.estimator,)
    estimates = {name: estimate(name, case, dataset, area.fence.centre, ground) for name in names}
    adaptive = estimates[case.estimator]
    error_zone = None
    if case.location_error_m:
        wider = layer_within(case, dataset, area.fence.centre, area.fence.reach_m + case.location_error_m)
        error_zone = tally_region(wider, ground_within([area.fence], case.location_error_m), case.limit)

    perimeters = {"the proposal": proposal}
    if adaptive.measured:
        perimeters["the adaptive perimeter"] = adaptive.measured
    notices = [notice for name, one in perimeters.items() for notice in cautions.about_coverage(name, one.tally)]
    notices += cautions.about_coverage("the location-error zone", error_zone) if error_zone else ()
    notices += cautions.about_coarseness(case, layer, perimeters)
    notices += cautions.about_smoothing(case, layer)
    notices += cautions.about_study(studied) if studied else ()
    notices += [Notice("no_study_area", study_missing)] if study_missing else []
    notices += [Notice("no_adaptive_radius", adaptive.missing)] if adaptive.missing else []
    if proposal.tally.people is None and not adaptive.measured:
        # The first warning, that there is no data here, is the cause of all the others.
        del notices[1:]
    # The map and the charts show a little more than the wider of the two perimeters.
    widest_m = max(measured.fence.reach_m for measured in perimeters.values())
    shown = layer_within(case, dataset, area.fence.centre, min(2 * widest_m, widest_m + 20_000))
    return AreaAssessment(
        area, proposal, estimates, adaptive, studied, study_missing, error_zone, tuple(notices), shown
    )
