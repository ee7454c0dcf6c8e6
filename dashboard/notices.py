"""Warnings that travel with a result."""

from dataclasses import dataclass

_GRAVE = {
    # Of the figures
    "beyond_coverage", "beyond_place", "coarse_layer", "holiday", "no_date", "not_residents", "remedy_withdrawn",
    "head_count_unused", "road_beside", "second_opinion", "statement_doubted",
    # Of a warrant's reading
    "address_disagrees", "corner_count", "marked_up", "missing_corner", "missing_minus", "outlying_corner",
    "self_crossing", "swapped_pair", "tower_dump", "unclear_scan", "unconfirmed_figures", "unread_area",
    "unread_exclusion", "unread_number", "unread_pages", "unread_shape", "unread_time", "unused_length",
    "weekday_disagrees",
    # Of a layer's reading
    "doubted_reading", "outside_crs", "overlapping_units", "partial_units", "repeated_points", "round_row_count",
    "sparse_points", "suspect_values", "time_slices", "unmatched_addresses",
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
