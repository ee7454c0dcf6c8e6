"""What stands inside a fence, from the National Structure Inventory and the user's own knowledge."""

from dashboard.places.buildings.inventory import CutOff, read_buildings, stream_buildings
from dashboard.places.buildings.kinds import KINDS, Building, BuildingEdit
from dashboard.places.buildings.within import Inside, inside

__all__ = ["KINDS", "Building", "BuildingEdit", "CutOff", "Inside", "inside", "read_buildings", "stream_buildings"]
