"""Finding a saved case's layer among those that the app can reach without a path."""

from collections.abc import Iterable

from dashboard.identity import CENSUS_PREFIX, Identity
from dashboard.population import bundled
from dashboard.population.dataset import Dataset
from estimators import InputError


def find_layer(identity: Identity, loaded: Iterable[Dataset | None], *, may_use_cache: bool) -> Dataset:
    """The layer with the same data or, failing that, the same name. The caller checks that it is the same."""
    at_hand = [dataset for dataset in (*loaded, bundled.new_york()) if dataset]
    for dataset in sorted(at_hand, key=lambda dataset: dataset.identity.options != identity.options):
        if dataset.identity.sha256 == identity.sha256:
            return dataset
    if identity.name.startswith(CENSUS_PREFIX) and may_use_cache:
        from dashboard.places.census import open_county

        return open_county(identity.name.removeprefix(CENSUS_PREFIX))
    for dataset in at_hand:
        if dataset.identity.name == identity.name:
            return dataset
    raise InputError(
        f"The case's layer, {identity.name[:100]}, is missing. Load it on the Data page, then open the case again."
    )
