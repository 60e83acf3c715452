"""The checks of a whole run: those of its periods, counted, and those that need all of them."""

from collections import Counter
from dataclasses import replace
from typing import Any

import pandas as pd

from core.checks import Check, as_checks
from core.methods.eddy_covariance import checks
from core.methods.eddy_covariance.processed import Processed
from core.methods.eddy_covariance.samples import AVERAGES
from core.methods.eddy_covariance.settings import Lags
from core.methods.eddy_covariance.tables import gases_in
from core.quantities.as_text import counted, listed
from core.quantities.variables import FORMULAS, MINOR_GASES
from core.remedies import Remedy

_MOST_NOMINAL_LAGS = _MOST_POOR = 0.5  # shares of the periods


def _of_periods(processed: Processed) -> list[Check]:
    computed = [one for one in processed.outcomes if one.spectra]
    counts = Counter(note for one in computed for note in dict.fromkeys(one.notes))
    return [
        one if count == len(computed) else replace(one, message=f"In {counted(count, 'period')}: {one.message}")
        for one, count in zip(as_checks(counts), counts.values(), strict=True)
    ]


def _is_a_result(file: dict[str, Any]) -> bool:
    return not file["records"] and (file["note"].endswith(AVERAGES) or file["file"].startswith("eddypro_"))


def _of_files(processed: Processed) -> list[Check]:
    doubts, results = [], [file["file"] for file in processed.files if _is_a_result(file)]
    raw = replace(processed, files=[file for file in processed.files if not _is_a_result(file)])
    if unread := raw.problems:
        message = f"{counted(len(unread), 'file')} gave no data; the table of files says why. {unread[0]}"
        doubts.append(checks.RAW_FILES.warn(message, next(iter(unread[0].remedies), None)))
    if flawed := [file["file"] for file in processed.files if file["records"] and file["note"]]:
        message = f"Parts of {listed(flawed, most=3)} could not be read; the table of files says why."
        doubts.append(checks.RAW_FILES.warn(message))
    others = f" Passed over, as no raw data: {listed(results, most=3)}." * bool(results)
    return doubts or [checks.RAW_FILES.passed(f"Every raw file is read whole.{others}")] * bool(processed.files)


def _of_co2(rows: pd.DataFrame, lags: Lags) -> list[Check]:
    found = []
    if rows["co2_lag_nominal"].count():
        if (nominal := rows["co2_lag_nominal"].mean()) > _MOST_NOMINAL_LAGS:
            message = (
                "In most periods the lag of CO₂ behind the wind cannot be found, so the nominal lag is used. One that "
                "is a sample off costs several per cent of the flux. Unless that is simply small, widen the window."
            )
            found.append(checks.LAG_WINDOW.warn(message, Remedy.setting("lags.co2")))
        elif not lags.co2 or lags.co2[0] < lags.co2[-1]:
            message = f"The CO₂ covariance peaks inside the lag window in {100 * (1 - nominal):.0f} % of the periods."
            found.append(checks.LAG_WINDOW.passed(message))
    if count := int(rows["co2_flux_quality"].count()):
        poor = int((rows["co2_flux_quality"] == 2).sum())
        message = f"The steady-state and turbulence tests leave {poor:,} of {count:,} CO₂ fluxes out of the mean."
        doubt = f"Most CO₂ fluxes are poor. {message} Quote it as that of the steady periods alone."
        is_poor = poor > _MOST_POOR * count
        found.append(checks.FLUX_QUALITY.warn(doubt) if is_poor else checks.FLUX_QUALITY.passed(message))
    return found


def judge(rows: pd.DataFrame, processed: Processed, lags: Lags) -> list[Check]:
    reasons = Counter(reason for text in rows["reason"] if text for reason in text.split("; "))
    why = "; ".join(f"{reason} ({count:,})" for reason, count in reasons.most_common())
    minor = reasons and all(reason.split()[0] in map(FORMULAS.get, MINOR_GASES) for reason in reasons)
    failed = int((rows["raw_tests"] != "").sum())
    found = [
        *_of_periods(processed),
        checks.MISSING_FLUXES.warn_if(
            reasons,
            f"Fluxes are missing: {why}. The means are of the other periods.",
            values=checks.MINOR_FLUXES if minor else None,
        ),
        *_of_files(processed),
        *processed.checks,
        *_of_co2(rows, lags),
        checks.RAW_TESTS.warn_if(
            failed,
            f"{counted(failed, 'period fails', 'periods fail')} a raw test, which can mean a faulty sensor. Nothing is "
            "removed for that: see which test in the table of fluxes, and flag those that look wrong.",
        ),
    ]
    if gases_in(rows):
        found.append(checks.GAS_COLUMNS.passed())
    elif not reasons:
        message = "No gas was found, so there are only momentum and heat. Say which column holds it."
        remedy = Remedy.setting("reading.columns") if processed.files else Remedy.action("import")
        found.append(checks.GAS_COLUMNS.warn(message, remedy))
    return found
