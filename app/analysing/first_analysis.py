"""The analysis that a campaign's data most plainly call for."""

from app.analysing.suggesting import suits_a_survey
from core.measurements.contents import Contents
from core.remedies import Remedy


def first_for_a_tower(overview: Contents) -> str | None:
    """None if the campaign has a drive, whose analyses come first."""
    if any(one.kind == "mobile" for one in overview.platforms_with()):
        return None
    for variable, name in (("co2_flux", "gap-filling"), ("wind_w", "eddy-covariance")):
        if any(one.kind == "tower" for one in overview.platforms_with([variable])):
            return name
    return None


def offer_for_a_tower(overview: Contents) -> Remedy | None:
    """Until the campaign has a run."""
    name = None if overview.runs else first_for_a_tower(overview)
    return Remedy("action", "run", name, label=f"go to {name.replace('-', ' ')}") if name else None


def first_analysis(overview: Contents) -> str | None:
    """For a tower alone, that of its latest run. None stands for the first of the list."""
    if suits_a_survey(overview):
        return "survey"
    name = first_for_a_tower(overview)
    return max(overview.runs, key=lambda run: run.id).analysis if name and overview.runs else name
