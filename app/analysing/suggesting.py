"""What to try first on a campaign."""

from collections.abc import Collection

from core.analysis.needs import readiness
from core.measurements.contents import Contents
from core.methods.scopes import DRIVE_NEEDS
from core.remedies import RUN_SURVEY, Remedy


def _is_of_drives_alone(overview: Contents) -> bool:
    """It has no tower's data, and nobody has made a flux map of it with typed values."""
    return not any(one.kind == "tower" for one in overview.platforms_with()) and not any(
        run.analysis == "resistance" for run in overview.runs
    )


def suits_a_survey(overview: Contents) -> bool:
    return _is_of_drives_alone(overview) and readiness(DRIVE_NEEDS, overview).state == "ready"


def will_suit_a_survey(overview: Contents, coming: Collection[tuple[str, str]]) -> bool:
    """Once the `coming` variables are imported, each with the kind of its platform."""
    driven = {variable for kind, variable in coming if kind == "mobile"}
    return (
        _is_of_drives_alone(overview)
        and bool(driven)
        and not any(kind == "tower" for kind, _ in coming)
        and all(driven & set(need.variables) or readiness([need], overview).state == "ready" for need in DRIVE_NEEDS)
    )


def after_import(overview: Contents) -> Remedy | None:
    return RUN_SURVEY if not overview.runs and suits_a_survey(overview) else None
