"""The checks of the sonic and the analysers that need all of a run's periods."""

from collections.abc import Iterator

import pandas as pd

from core.checks import Check
from core.methods.eddy_covariance import checks
from core.methods.eddy_covariance.instruments import ANALYSERS
from core.methods.eddy_covariance.period import FLUX_OF, STEEP
from core.methods.eddy_covariance.processed import Processed
from core.methods.eddy_covariance.response import FEWEST, Response
from core.methods.eddy_covariance.screening import WET_WINDOWS
from core.methods.eddy_covariance.settings import EddySettings
from core.quantities.as_text import counted, number
from core.quantities.constants import ZERO_CELSIUS
from core.quantities.variables import FORMULAS, MINOR_GASES, MOLAR_FLUX
from core.remedies import Remedy

_MOLAR_HEAT = 29.3  # J mol⁻¹ K⁻¹, of air
_SLOW_BIAS = 0.014  # µmol m⁻² s⁻¹ for each W m⁻²; only for a rough size
_MOST_LEFT_OUT, _MOST_FACTOR = 0.05, 2.0
_COLD = -10  # °C, as LI-COR gives it
_MOST_BIAS = 2.0  # K


def _expansion(rows: pd.DataFrame) -> pd.Series:
    """The WPL term [µmol m⁻² s⁻¹] for each W m⁻² of heat."""
    return rows["co2"] / (_MOLAR_HEAT * (rows["air_temperature"] + ZERO_CELSIUS))


def _on_sonic(rows: pd.DataFrame, settings: EddySettings) -> Iterator[Check]:
    swapped = int(rows["axes_in_doubt"].sum())
    message = (
        f"In {counted(swapped, 'period')} the mean wind is over {settings.screening.max_pitch:g}° from level, or w "
        "varies like a horizontal wind. Columns may be swapped, or the sonic has tipped. Those periods get quality 2; "
        "run them apart, and say which column holds which component."
    )
    remedy = Remedy.setting("reading.columns" if settings.files else "screening.max_pitch")
    sound = checks.WIND_AXES.passed("In no period do the sonic's axes seem swapped.")
    yield checks.WIND_AXES.warn(message, remedy) if swapped else sound
    if len(good := rows[rows["sensible_heat_flux_quality"] < 2]):
        steep = good["steep_samples"] > 20
        message = (
            f"In {steep.sum():,} of {counted(len(good), 'good period')}, over a fifth of the wind meets the sonic at "
            f"more than {STEEP}° from level. Its frame then shades w, and fluxes can be some 10 % too small. Mount it "
            "higher above the roofs or trees, or allow for that."
        )
        yield checks.ATTACK_ANGLE.warn_if(steep.mean() > 0.25, message)
    if settings.site.air_temperature == "sonic" and rows["thermometer"].count():
        bias = float((rows["air_temperature"] - rows["thermometer"]).median())
        message = (
            f"The air temperature from the sonic is {abs(bias):.1f} K {'above' if bias > 0 else 'below'} the "
            f"thermometer's. That moves fluxes by {abs(bias) / 2.9:.1f} %, and an open path's CO₂ by about "
            f"{1.4 * abs(bias):.0f} ppm. Use the thermometer, if it is shaded and in the open air."
        )
        remedy = Remedy.setting("site.air_temperature", "measured")
        yield checks.SONIC_BIAS.warn_if(abs(bias) > _MOST_BIAS, message, remedy)


def _on_windows(rows: pd.DataFrame, settings: EddySettings) -> Iterator[Check]:
    wet, limits = rows[rows["reason"].str.contains(WET_WINDOWS, regex=False)], settings.screening
    if len(wet):
        by_gain = wet["agc"].notna().any() and not (wet["signal_strength"] < limits.min_signal).any()
        seen = f"AGC is above {limits.max_agc:g}" if by_gain else f"signal strength is below {limits.min_signal:g}"
        message = (
            f"In {len(wet):,} of {counted(len(rows), 'period')} the analyser's {seen} % for too long, so they give no "
            "CO₂ or H₂O. Rain, dew or dirt lies on its windows; clean them if it lasts."
        )
        if by_gain and len(wet) == rows["agc"].count():
            message += " If that column holds a newer analyser's signal strength, which is 100 % when clean, say so."
        yield checks.SIGNAL_STRENGTH.warn(
            message, Remedy.setting(f"screening.{'max_agc' if by_gain else 'min_signal'}")
        )
    elif rows[["signal_strength", "agc"]].notna().any(axis=None):
        yield checks.SIGNAL_STRENGTH.passed("No period loses its gases to wet or dirty windows.")
    elif limits.diagnostics and not all(ANALYSERS[one].closed for one in rows["analyser"][rows["co2_lag"].notna()]):
        message = (
            "The open path's signal strength or AGC is not logged, so wet windows would go unseen, and can reverse a "
            "flux. Say which column holds it, or leave out rainy periods."
        )
        yield checks.SIGNAL_STRENGTH.unchecked(message, Remedy.setting("reading.columns") if settings.files else None)


def _on_co2_analyser(good: pd.DataFrame) -> Iterator[Check]:
    if len(own := good[good["could_be_open"] == 1]):
        term = (_expansion(own) * own["sensible_heat_flux"] + own["co2"] * own["h2o_flux"].fillna(0) / 1000).mean()
        message = (
            f"The CO₂ flux depends on the kind of analyser. It is {number(own['co2_flux'].mean(), 2)} {MOLAR_FLUX} "
            f"for a closed path, as assumed here, but about {number(own['co2_flux'].mean() + term, 2)} for an open "
            "path such as an LI-7500. Name the analyser."
        )
        yield checks.ANALYSER_TYPE.warn(message, Remedy.setting("instruments.analyser"))
    if len(own := good[(good["analyser"] == "ec150") | (good["fast_co2"] == 1)]):
        bias = _SLOW_BIAS * (own["sensible_heat_flux"] * (own["fast_co2"] != 1)).mean()
        message = (
            "This CO₂ seems to be worked out with the analyser's slow thermometer, which leaves the flux roughly "
            f"{number(abs(bias), 1)} {MOLAR_FLUX} too {'low' if bias > 0 else 'high'}. Log the density from the fast "
            "temperature, or say which column holds it."
        )
        if abs(bias) > 0.02 * abs(own["co2_flux"].mean()):
            yield checks.FAST_TEMPERATURE.warn(message, Remedy.setting("reading.columns"))
        else:
            yield checks.FAST_TEMPERATURE.passed(
                "The heat flux is too small for a slow thermometer to matter." * bool(bias)
            )
    if len(own := good[good["analyser"].isin(["li-7500", "other-open"]) & (good["fast_co2"] != 1)]):
        cold = (own["air_temperature"] < _COLD) | ((own["air_temperature"] < 0) & (own["co2_flux"] < 0))
        message = (
            f"{cold.sum():,} of {counted(len(own), 'good period')} are below −10 °C, or show uptake in a frost. An "
            "LI-7500 warms its own path, and each 10 W m⁻² of that lowers the CO₂ flux by "
            f"{number(10 * _expansion(own).mean(), 1)} {MOLAR_FLUX}. It is not corrected, so quote these fluxes "
            "as a lower bound. Later models avoid most of it in their winter setting."
        )
        yield checks.SELF_HEATING.warn_if(cold.mean() >= 0.1, message)


def _on_response(found: Response) -> Check:
    formula, bearing, check = FORMULAS[found.gas], [f"mean_{FLUX_OF[found.gas]}"], checks.ANALYSER_RESPONSE
    if not found.factor > 0:
        message = (
            f"The analyser's response to {formula} cannot be measured, which takes {FEWEST} periods with strong fluxes "
            "of heat and of that gas. If it is slow, the flux is too small. Add more data."
        )
        return check.unchecked(message, None, bearing)
    seen = f"The spectra give {formula} a time constant of {number(found.time_constant, 2)} s"
    if found.ratios is None:
        seen = f"{formula} is too weak to show a time constant, and takes the {number(found.time_constant, 2)} s of CO₂"
    if found.factor > _MOST_FACTOR and found.applied:
        message = (
            f"The analyser is so slow that most of the {formula} flux was not measured, and it is multiplied by "
            f"{found.factor:.1f}. {seen}. Quote the flux as rough, and raise the flow."
        )
        return check.warn(message, None, bearing)
    if found.applied:
        return check.passed(f"{seen}, and its flux is corrected for that by a factor of {found.factor:.2f}.", bearing)
    if found.gain > 1 + _MOST_LEFT_OUT:
        cause = "Water sticks in the tube or its filter" if found.gas == "h2o" else "The analyser is slow"
        flux = "latent heat" if found.gas == "h2o" else formula
        message = (
            f"{cause}, so the {flux} flux is too small. {seen}. Choose the in-situ correction, which raises the flux "
            f"by {100 * (found.gain - 1):.0f} %."
        )
        return check.warn(message, Remedy("setting", "spectral_method", "in-situ", label="Correct in situ"), bearing)
    return check.passed(f"{seen}, which the analytic correction covers.", bearing)


def _on_minor_lags(rows: pd.DataFrame) -> Iterator[Check]:
    for gas in [gas for gas in MINOR_GASES if rows[f"{gas}_lag"].count()]:
        nominal, formula = rows[f"{gas}_lag_nominal"].dropna(), FORMULAS[gas]
        if rows[f"{gas}_lag_is_free"].any():
            doubtful = nominal.any() and (nominal == 0).sum() < FEWEST
        else:
            doubtful = nominal.mean() > 0.5
        stand_in = rows[f"{gas}_lag"][rows[f"{gas}_lag_nominal"] == 1].median()
        message = (
            f"In {nominal.sum():,.0f} of {counted(len(nominal), 'period')} the lag of {formula} cannot be found, so "
            f"one of {stand_in:.1f} s stands in. If the true one differs, the flux is too small. Give it, if known."
        )
        yield checks.MINOR_LAGS.warn_if(doubtful, message, Remedy.setting(f"lags.{gas}"), [f"mean_{gas}_flux"])


def doubts(processed: Processed, settings: EddySettings) -> list[Check]:
    lacking = ["thermometer", "agc", "signal_strength", "co2_lag", "co2_flux_quality"]
    lacking += [f"{gas}_lag{ending}" for gas in MINOR_GASES for ending in ("", "_is_free")]
    rows = pd.DataFrame([one.row for one in processed.outcomes if one.spectra])
    rows = rows.reindex(columns=rows.columns.union(lacking))
    return [
        *_on_sonic(rows, settings),
        *_on_windows(rows, settings),
        *_on_co2_analyser(rows[rows["co2_flux_quality"] < 2]),
        *map(_on_response, processed.responses),
        *_on_minor_lags(rows),
    ]
