"""The survey on the common contract."""

from core.analysis.contract import Analysis, Inputs
from core.analysis.result import Result
from core.measurements.stray_fixes import STRAY_FIXES
from core.methods.scopes import DRIVE_NEEDS, SCOPES, VANS
from core.methods.survey import layers, narrative
from core.methods.survey.checks import ASSUMPTIONS
from core.methods.survey.doubts import survey_checks
from core.methods.survey.settings import SurveySettings
from core.methods.survey.survey import survey
from core.methods.survey.tables import survey_tables
from core.progress import Progress, no_progress


def run(inputs: Inputs, settings: SurveySettings, progress: Progress = no_progress) -> Result:
    found = survey(inputs.all_of(VANS), settings, inputs.details.zone, inputs.maps, progress)
    progress(0.9, "Checking")
    tables = survey_tables(found)
    result = Result(
        narrative.findings(found, tables["sources"].rows, tables["plumes"].rows),
        narrative.named_values(found),
        tables,
        method=narrative.method(found),
        checks=list(survey_checks(found)),
    )
    layers.add_layers(result, found)
    result.charts = layers.list_charts(result, found)
    return result


ANALYSIS = Analysis(
    title="Street survey",
    question="Where along the streets is a gas raised, which plumes come back, and how large are the leaks?",
    settings=SurveySettings,
    run=run,
    figures="core.methods.survey.figures",
    needs=DRIVE_NEEDS,
    assumptions=(*ASSUMPTIONS, STRAY_FIXES),
    **SCOPES["survey"]._asdict(),
)
