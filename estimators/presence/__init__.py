"""People present in a fence during a time window: at home, at work, visiting, and passing by road and on foot."""

from estimators.presence.model import PresenceModel, people_present
from estimators.presence.results import Crossing, Parts, Presence
from estimators.presence.roads import RoadNetwork, TrafficCounts
from estimators.presence.survey import Sectors

__all__ = [
    "Crossing",
    "Parts",
    "Presence",
    "PresenceModel",
    "RoadNetwork",
    "Sectors",
    "TrafficCounts",
    "people_present",
]
