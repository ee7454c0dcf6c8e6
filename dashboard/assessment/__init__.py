"""Every figure for a case. The pages, the JSON and the PDF only read an `Assessment`, so they cannot disagree."""

from dashboard.assessment.area import AreaAssessment, Offer
from dashboard.assessment.whole import Assessment

__all__ = ["AreaAssessment", "Assessment", "Offer"]
