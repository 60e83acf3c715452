"""Whether the gradient and the variance are those of the surface's turbulence, or of something else."""

from collections.abc import Iterator

import numpy as np

from core.checks import Check
from core.methods.most import checks, turbulence
from core.methods.most.profile import FULL_SAMPLE
from core.methods.most.spread import noise_variance
from core.methods.most.tables import Tables
from core.quantities.arrays import Floats
from core.quantities.as_text import number
from core.quantities.constants import GRAVITY, KARMAN
from core.quantities.times import DAY, HOUR
from core.quantities.variables import FORMULAS
from core.remedies import Remedy

_BRISK_EVAPORATION = 2.3  # mmol m⁻² s⁻¹, or 100 W m⁻²
_USUAL_CO2 = 420.0  # ppm
_BY_DEFAULT = "Turn off “As published” to correct that."
_AS_DEFAULT = Remedy.setting("as_published", False)


def _share(error: Floats | float, flux: Floats) -> float:
    """The mean size of an error over that of the flux, where there is a flux."""
    known = ~np.isnan(flux)
    return float(np.abs(np.nan_to_num(error + 0 * flux)[known]).sum() / (np.abs(flux[known]).sum() or np.inf))


def _worst_share(tables: Tables, error: Floats | float, flux: Floats) -> float:
    """In the worst four hours of the day, as an error at noon or dawn is lost in the whole day's mean."""
    hours = tables.found.profile.periods.middles % DAY // HOUR
    return max(_share(error, np.where((hours - first) % 24 < 4, flux, np.nan)) for first in range(0, 24, 2))


def _timing(tables: Tables, lower: float, upper: float) -> Check:
    found, flux = tables.found, tables.fluxes["gradient"]
    move = found.profile.moves[lower] - found.profile.moves[upper]
    size = _share(move * found.conductance(lower, upper, found.source), flux)
    if not np.any(move[~np.isnan(flux)]):
        return checks.INLET_TIMING.passed("The inlets are read at the same time.")
    if found.settings.as_published:
        message = f"The inlets are read in turn, and the background's drift changes the fluxes by about {size:.0%}."
        return checks.INLET_TIMING.warn_if(size > checks.MOST_ERROR, f"{message} {_BY_DEFAULT}", _AS_DEFAULT)
    if (alone := np.isnan(move[~np.isnan(flux)]).mean()) > checks.MOST_UNMOVED:
        return checks.INLET_TIMING.warn(
            f"The inlets are read in turn, and {alone:.0%} of the periods have no neighbour to show the background's "
            "drift, which then looks like a flux. Log without breaks."
        )
    return checks.INLET_TIMING.passed(f"The inlets are brought to the same moment, which moves fluxes by {size:.0%}.")


def _flushing(tables: Tables, lower: float, upper: float) -> Check:
    """A drift tilts the visits to both inlets alike. Air left in the tube draws them towards each other."""
    found, flux = tables.found, tables.fluxes["gradient"]
    lost = (found.profile.settling[upper] - found.profile.settling[lower]) * np.sign(flux)
    lost = (lost * found.conductance(lower, upper, found.source))[~np.isnan(flux)]
    size = lost.mean() / (np.nanmean(np.abs(flux)) or np.inf)
    return checks.FLUSHING.warn_if(
        size > checks.SMALL and lost.mean() > 3 * lost.std() / len(lost) ** 0.5,
        f"Readings are still settling after the flushing time, which makes the gradient at least "
        f"{size / (1 + abs(size)):.0%} too small. Set a longer flushing time.",
        Remedy.setting("valve.flushing"),
    )


def on_gradient(tables: Tables) -> Iterator[Check]:
    if pair := tables.found.pair:
        yield _timing(tables, *pair)
        if tables.found.profile.settling:
            yield _flushing(tables, *pair)


def on_water(tables: Tables) -> Check:
    found, dried_at = tables.found, tables.found.profile.dried_at
    gas, remedy = FORMULAS[found.settings.gas], Remedy.action("import", platform=found.tower.platform.name)
    pair, flux = found.pair, tables.fluxes.get("gradient", np.empty(0))
    corrects = pair and found.can_undilute(*pair) and found.evaporation is not None
    if 0 in dried_at.values() and (not corrects or found.variance_height or found.settings.as_published):
        message = f"The tower has no water vapour or humidity, so wet {gas} could not be dried. Import either."
        only_variance = corrects and not found.settings.as_published
        return checks.WATER_DILUTION.warn(message, remedy, checks.FROM_VARIANCE if only_variance else None)
    if not pair or not dried_at.keys() & set(pair) or np.isnan(flux).all():
        return checks.WATER_DILUTION.passed("The mole fractions are dry, or have been dried.")
    hidden = found.dilution(*pair, found.source) if found.can_undilute(*pair) else found.profile.means[pair[1]] / 1000
    size = _share(hidden * (_BRISK_EVAPORATION if found.evaporation is None else found.evaporation), flux)
    if corrects and not found.settings.as_published:
        return checks.WATER_DILUTION.passed(f"Dilution by the measured evaporation is undone: {size:.0%} of the flux.")
    cause = "100 W m⁻² of evaporation would hide" if found.evaporation is None else "evaporation hides"
    message = f"Wet {gas} is dried with another height's water, so {cause} {size:.0%} of the gradient flux."
    if size <= checks.SMALL:
        return checks.WATER_DILUTION.passed(message)
    advice = f" {_BY_DEFAULT}" if corrects else " Import water vapour for each inlet, or the latent heat flux."
    return checks.WATER_DILUTION.warn(message + advice, _AS_DEFAULT if corrects else remedy, checks.FROM_GRADIENT)


def _trend(tables: Tables, height: float) -> Check:
    found, flux = tables.found, tables.fluxes["variance"]
    if (trend := found.profile.trends.get(height)) is None:
        return checks.TREND.unchecked(
            "Without the mean mole fraction, a trend in the background looks like a variance flux. Import the mean.",
            Remedy.option("map", f"COLUMN={found.settings.gas}@{height:g}", found.tower.platform.name),
        )
    part = trend / np.where(found.sigma(height) > 0, found.sigma(height), np.nan) ** 2
    if height in found.profile.detrended:
        size = _share(flux * (np.sqrt(1 + part) - 1), flux)
        return checks.TREND.passed(f"Trends are taken out of the variances. They would have added {size:.0%}.")
    size = _worst_share(tables, flux * (1 - np.sqrt(np.maximum(1 - part, 0))), flux)
    message = f"Trends in the background make up {size:.0%} of the variance flux in the worst hours"
    if size <= checks.MOST_ERROR:
        return checks.TREND.passed(f"{message}.")
    if height in found.profile.readings:
        return checks.TREND.warn(f"{message}. {_BY_DEFAULT}", _AS_DEFAULT)
    return checks.TREND.warn(
        f"{message}, unless the logger took them out. Import the readings themselves.",
        Remedy.action("import", platform=found.tower.platform.name),
    )


def _density(tables: Tables, height: float) -> Check:
    """Warm, moist updraughts thin the air (Webb et al. 1980). An open path sees that as well as the flux."""
    found, flux = tables.found, tables.fluxes["variance"]
    if height not in found.profile.densities:
        return checks.DENSITY_VARIANCE.passed("The variance is that of a mole fraction.")
    flow = found.sources[found.source]
    expansion = -(flow.ustar**3) * flow.inverse_length / (KARMAN * GRAVITY) * found.air.density
    size = _worst_share(
        tables, _USUAL_CO2 * (expansion + (0 if found.evaporation is None else found.evaporation / 1000)), flux
    )
    return checks.DENSITY_VARIANCE.warn_if(
        size > checks.MOST_ERROR,
        f"Heat and evaporation change an open path's density as a flux would, by up to {size:.0%} of the variance "
        "flux. Use the variance of a mole fraction.",
        Remedy.option("map", "COLUMN=co2_variance", found.tower.platform.name),
    )


def _noise(tables: Tables, height: float) -> Iterator[Check]:
    found, flux = tables.found, tables.fluxes["variance"]
    if height in found.profile.readings and np.isfinite(noise := noise_variance(*found.profile.readings[height])):
        part = noise / np.maximum(found.sigma(height) ** 2, noise or 1)
        size = _share(flux * (1 - np.sqrt(1 - part)), flux)
        yield checks.ANALYSER_NOISE.warn_if(
            size > checks.MOST_ERROR,
            f"Noise of {number(noise**0.5, 2)} {tables.gas_unit} from one reading to the next makes up {size:.0%} of "
            "the variance flux. Prefer the gradient, or a quieter analyser.",
        )


def _sampling(tables: Tables, height: float) -> Check:
    found, correction = tables.found, tables.found.settings.variance_correction
    minutes, own = found.profile.minutes[height], Remedy.setting("variance_correction.derived", True)
    if correction.derived or correction.use:
        return checks.SHORT_SAMPLES.passed("The variances are corrected for what their samples miss.")
    if found.own_corrections:
        flux = tables.fluxes["variance"]
        gain = _share(flux * (np.sqrt(found.own_factors(height, found.source)) - 1), flux)
        message = f"By your fast record, the samples miss {gain / (1 + gain):.0%} of the variance flux."
        if gain <= checks.MOST_ERROR:
            return checks.SHORT_SAMPLES.passed(message)
        return checks.SHORT_SAMPLES.warn(f"{message} Correct the variances by that record.", own)
    if minutes >= FULL_SAMPLE:
        joined = "The variance between the logger's means is added to that within them."
        return checks.SHORT_SAMPLES.passed(joined * (height in found.profile.joined))
    has_wind = not np.isnan(turbulence.wind_of(found.sources, found.source)).all()
    return checks.SHORT_SAMPLES.warn(
        f"Samples of {number(minutes, 2)} min miss the large eddies: at the paper's site, 6 min lost 17 to 28% of the "
        "variance flux. Correct the variances, or import a fast record or the samples' means.",
        Remedy.setting("variance_correction.use", True)
        if has_wind
        else Remedy.action("import", platform=found.tower.platform.name),
    )


def on_variance(tables: Tables) -> Iterator[Check]:
    if height := tables.found.variance_height:
        yield from (_trend(tables, height), _density(tables, height), _sampling(tables, height))
        yield from _noise(tables, height)
