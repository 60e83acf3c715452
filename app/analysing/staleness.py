"""Whether a stored run is out of date."""

from app.campaign.overview import Overview
from core.measurements.campaign import RAW_FILES, Run


def is_out_of_date(overview: Overview, run: Run) -> bool:
    """Unlike the overview's own answer, this also looks at a run's raw folder."""
    if run.inputs.get(RAW_FILES):
        from app.analysing.raw_files.changes import raw_files_have_changed

        if raw_files_have_changed(run):
            return True
    return overview.is_out_of_date(run)
