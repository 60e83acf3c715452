"""Eddy covariance on the common contract."""

from collections import Counter
from dataclasses import replace
from datetime import tzinfo
from functools import partial
from statistics import median

import numpy as np
import pandas as pd

from core.analysis.contract import Analysis, Inputs
from core.analysis.corrections import Correction, says
from core.analysis.needs import Need
from core.analysis.result import Result, TowerSeries
from core.errors import MissingInput
from core.measurements.campaign import Platform
from core.methods.eddy_covariance import checks, narrative
from core.methods.eddy_covariance.instrument_doubts import doubts
from core.methods.eddy_covariance.judging import judge
from core.methods.eddy_covariance.period import TOO_FEW_RECORDS, Method, Outcome
from core.methods.eddy_covariance.processed import Processed, process_recording
from core.methods.eddy_covariance.response import FEWEST, correct_in_situ
from core.methods.eddy_covariance.rotation import FEWEST_FOR_A_PLANE, Plane, fit_plane
from core.methods.eddy_covariance.samples import DISAGREEING, Clock
from core.methods.eddy_covariance.settings import EddySettings
from core.methods.eddy_covariance.storage import add_storage
from core.methods.eddy_covariance.tables import SERIES, all_tables, flux_rows, gases_in
from core.methods.scopes import SCOPES
from core.progress import Progress, no_progress, portion
from core.quantities.arrays import Floats
from core.quantities.as_text import counted
from core.quantities.times import MINUTE, SECOND, now, readable, standard_time, to_datetime
from core.quantities.variables import MINOR_GASES
from core.remedies import Remedy

_SLIVER = 2  # records past a period's end, as a logger leaves when it stamps both ends
_SAME_LAG = 0.15  # s
_BY_THE_AXES = (
    "friction_velocity", "obukhov_length", "stability", "wind_direction", "crosswind_sigma", "vertical_wind_sigma",
)  # fmt: skip
_STAND_IN = "what the raw files do not state is assumed"


def _planes(outcomes: list[Outcome], sectors: int) -> tuple[Plane | None, ...]:
    rows = flux_rows(outcomes).query("axes_in_doubt == 0")
    winds = rows[["u_unrotated", "v_unrotated", "w_unrotated"]].to_numpy(float)
    sector = rows["wind_direction"].to_numpy(float) * sectors // 360 % sectors
    planes = tuple(fit_plane(*winds[sector == number].T) for number in range(sectors))
    if not any(planes):
        raise MissingInput(
            f"A planar fit needs {FEWEST_FOR_A_PLANE} periods in a sector, with wind above 0.5 m/s from different "
            f"directions; there are {len(rows)} in all. Give it some weeks of data, or use double rotation.",
            Remedy.setting("rotation", "double"),
        )
    return planes


def _usual_lags(outcomes: list[Outcome]) -> tuple[tuple[str, float], ...]:
    """Of the minor gases whose clear peaks lie elsewhere than the lag that stood in for their other periods."""
    found = []
    for gas in MINOR_GASES:
        rows = [one.row for one in outcomes if f"{gas}_lag_is_free" in one.row]
        clear, others = ([row[f"{gas}_lag"] for row in rows if row[f"{gas}_lag_nominal"] == own] for own in (0, 1))
        if len(clear) >= FEWEST and others and abs(median(clear) - median(others)) > _SAME_LAG:
            found.append((gas, median(clear)))
    return tuple(found)


def _for_the_tower(rows: pd.DataFrame) -> dict[str, Floats]:
    """What has no quality of its own, and rests on the sonic's axes, is withheld where those are in doubt."""
    absent = set(MINOR_GASES) - set(gases_in(rows))
    columns = {name: rows[name].replace(np.inf, np.nan) for name in SERIES if name.split("_")[0] not in absent}
    columns["rotation_angle"] = rows["pitch"]
    for name in _BY_THE_AXES:
        columns[name] = columns[name].mask(rows["axes_in_doubt"] == 1)
    return {name: one.to_numpy(float) for name, one in columns.items()}


def _require_fluxes(processed: Processed, settings: EddySettings, zone: tzinfo) -> None:
    if not any(one.spectra for one in processed.outcomes):
        reasons = Counter(one.row["reason"] for one in processed.outcomes)
        if not reasons and (problems := processed.problems):
            raise MissingInput(f"No raw file can be read. {problems[0]}", *problems[0].remedies)
        advice, remedies = (
            "Check the instruments, or the limits under Screening.",
            [Remedy.setting("screening.most_missing")],
        )
        if DISAGREEING in reasons:
            advice, remedies = "Give a pattern that picks one instrument's files.", [Remedy.setting("files")]
        elif TOO_FEW_RECORDS in reasons:
            first = min(one.row["first_record"] for one in processed.outcomes if "first_record" in one.row)
            advice = (
                f"The data begin at {readable(first, zone)}, and periods last {settings.period} minutes from the full "
                "hour. Fit their length or their start to the data, or add more of it."
            )
            began = to_datetime(first + SECOND, standard_time(zone, to_datetime(first).year))
            late = (60 * began.hour + began.minute) % settings.period
            fitted = remedies if late == settings.offset else [Remedy.setting("offset", late)]
            remedies = [Remedy.setting("period"), *fitted]
        why = "; ".join(f"{reason} ({count:,})" for reason, count in reasons.items())
        raise MissingInput(f"No period gives fluxes: {why}. {advice}", *remedies)


def run(inputs: Inputs, settings: EddySettings, progress: Progress = no_progress) -> Result:
    tower, zone = inputs.platforms["tower_platform"], inputs.details.zone
    ahead = round(standard_time(zone, to_datetime(now()).year).utcoffset(None).total_seconds()) * SECOND
    clock = Clock(settings.period * MINUTE, (settings.offset * MINUTE - ahead) % (settings.period * MINUTE))
    method = Method(settings, tower.platform if tower else Platform("", "tower"), clock)
    process = inputs.process_files if settings.files and inputs.process_files else partial(process_recording, tower)
    if settings.rotation == "planar-fit":
        first = process(
            replace(method, settings=settings.model_copy(update={"rotation": "double"})), portion(progress, 0, 0.5)
        )
        _require_fluxes(first, settings, zone)
        method, progress = (
            replace(method, planes=_planes(first.outcomes, settings.planar_sectors)),
            portion(progress, 0.5, 1),
        )
    processed = process(method, progress)
    if lags := _usual_lags(processed.outcomes):
        processed = process(replace(method, usual_lags=lags), progress)
    _require_fluxes(processed, settings, zone)
    slivers = sum(one.row["records"] for one in processed.outcomes if one.row["records"] <= _SLIVER)
    processed.outcomes = [one for one in processed.outcomes if not 0 < one.row["records"] <= _SLIVER]
    add_storage(processed.outcomes)
    if settings.spectral_correction:
        processed.responses = correct_in_situ(processed.outcomes, settings.spectral_method)
    rows = flux_rows(processed.outcomes)
    result = Result(tables=all_tables(rows, processed, method, zone), charts=narrative.charts(rows))
    result.charts += [narrative.RESPONSE_CHART] * ("response" in result.tables)
    result.values = narrative.values(rows, processed)
    result.findings, result.method = narrative.findings(rows, result.values), narrative.method(settings, processed)
    result.add_checks(*doubts(processed, settings), *judge(rows, processed, settings.lags))
    if slivers:
        strays = f"{counted(slivers, 'stray record lies', 'stray records lie')} outside the periods."
        result.add_checks(checks.STRAY_RECORDS.passed(strays))
    homeless = "The campaign has no tower, so no other analysis can use these fluxes. Add one."
    result.add_checks(checks.TOWER.warn_if(not tower, homeless, Remedy.new_platform("tower")))
    site = next(one.site for one in reversed(processed.outcomes) if one.spectra)
    hashes = [file["sha256"] for file in processed.files if file["records"]]
    result.series = TowerSeries(rows["start"].to_numpy(), rows["end"].to_numpy(), _for_the_tower(rows), site, hashes)
    result.raw_fingerprint, result.raw_listings = processed.fingerprint, processed.listings
    return result


_CORRECTIONS = (
    Correction(
        "0.2.0",
        "AmeriFlux's TAU is positive where momentum goes upwards.",
        lambda result: bool((result.tables["fluxes"].rows["alongwind_covariance"] > 0).any()),
    ),
    Correction("0.2.0", "Rows with stray or repeated stamps are left out.", says(checks.CONTINUITY, "eft out")),
    Correction("0.2.0", "An analyser's own files are joined to the sonic's.", says(checks.TWO_CLOCKS, "")),
    Correction("0.2.0", "A slow closed path is corrected in situ.", lambda result: "own spectra" in result.method),
    Correction(
        "0.2.0",
        "Gases are left out while the analyser's windows are wet or dirty.",
        lambda result: bool(result.tables["fluxes"].rows[["signal_strength", "agc"]].notna().any(axis=None)),
    ),
    Correction("0.2.0", "Periods with swapped axes get quality 2.", says(checks.WIND_AXES, "get quality 2")),
    Correction("0.2.0", "An old WindMaster's vertical wind is raised.", says(checks.W_BOOST, "multiplied")),
    Correction("0.2.0", "An IRGASON's CO₂ comes from its fast column.", says(checks.FAST_TEMPERATURE, "sonic's")),
    Correction(
        "0.2.0",
        "Mole fractions beside a cell's temperature are a closed path's, also where densities are logged.",
        says(checks.ANALYSER_TYPE, "like an LI-7200"),
    ),
)

ANALYSIS = Analysis(
    title="Eddy covariance",
    question="What are a tower's fluxes of CO₂, heat and water, from its raw 10 or 20 Hz data?",
    settings=EddySettings,
    run=run,
    figures="core.methods.eddy_covariance.figures",
    needs=(
        Need("a tower", "tower"),
        Need(
            "a sonic's fast data in the campaign",
            "tower",
            ("wind_w",),
            otherwise="choose a folder of raw files",
            settings=("files",),
        ),
        Need("the tower's height", "tower", field="height", otherwise=_STAND_IN),
        Need("its displacement height", "tower", field="displacement", otherwise=_STAND_IN),
        Need(
            "an air pressure or altitude", "tower", ("air_pressure",), otherwise=_STAND_IN, settings=("site.altitude",)
        ),
        Need(
            "the sonic's north offset",
            "tower",
            field="north_offset",
            otherwise=_STAND_IN,
            settings=("instruments.north_offset",),
        ),
    ),
    assumptions=checks.ASSUMPTIONS,
    corrections=_CORRECTIONS,
    **SCOPES["eddy-covariance"]._asdict(),
)
