"""Warnings that travel with a result."""

from dataclasses import dataclass

_GRAVE = {
    "beyond_coverage", "coarse_layer", "missing_minus", "outlying_corner", "overlapping_units", "partial_units",
    "self_crossing", "sparse_points", "swapped_pair", "time_slices", "unread_area", "unread_shape",
    "missing_corner", "tower_dump", "unread_exclusion", "unread_number", "unread_time", "unused_length",
    "weekday_disagrees",
}  # fmt: skip


@dataclass(frozen=True)
class Notice:
    """A stable code for programs, and a plain sentence for people. The message may quote a user's text."""

    code: str
    message: str

    @property
    def is_grave(self) -> bool:
        """Whether it can change the finding, and so must be shown beside it."""
        return self.code in _GRAVE
