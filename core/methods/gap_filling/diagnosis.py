"""The checks of one run."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.checks import Check, as_checks, as_one
from core.conditions.filling import LONGEST_FILLED
from core.conditions.filling_checks import SURE, calm_nights_check
from core.conditions.flux_drivers import standard_offset
from core.conditions.gaps import long_gap_check
from core.conditions.solar_time import solar_time_checks
from core.methods.gap_filling import checks
from core.methods.gap_filling.outcome import Outcome
from core.quantities.as_text import counted, listed, number
from core.quantities.fitting import clustered_slope
from core.quantities.times import DAY, HOUR
from core.remedies import Remedy

_CALM = 0.2  # m/s
_FLUSH = 4 * HOUR  # after sunrise
_NOT_PUBLISHED = Remedy.setting("as_published", False)


def _import(found: Outcome) -> Remedy:
    return Remedy.action("import", platform=found.record.tower.platform.name)


def _in_sum(found: Outcome, flux: float) -> str:
    """What a change in the mean flux does to the leading sum."""
    gas = found.record.gas
    return f"{number(flux * (found.to_year if found.annual else gas.over(found.whole.days)), 2)} {gas.sum_unit}"


def _on_the_year(found: Outcome) -> list[Check]:
    """Where a gap is too long to fill, the dates that the year lacks are said with it."""
    gaps, zone, lacking = found.filled.gaps, found.record.drivers.zone, counted(found.lacking, "date")
    if found.annual:
        seen = (
            f"The course of the seasons stands in for {lacking} that the year lacks, which widens the annual sum's "
            "interval."
        )
        year = checks.WHOLE_YEAR.passed(seen if found.lacking else "The filled record holds every date of the year.")
        if found.lacking > 14:
            year = checks.WHOLE_YEAR.warn(f"{seen} Import them if they exist.", _import(found))
    else:
        seen = f"There is no annual sum, as the filled record lacks {lacking} of the year."
        year = checks.WHOLE_YEAR.warn(f"{seen} Quote the sum of these days, or import more.", _import(found), ("*",))
    if not any(gap.days > LONGEST_FILLED for gap in gaps):
        return [year, long_gap_check(gaps, zone, values=checks.SUMS)]
    then = f"Gaps of over {LONGEST_FILLED} days stay empty." + f" {seen}" * year.is_raised
    gap = long_gap_check(gaps, zone, then, checks.SUMS)
    return as_one([year, gap], gap.message) if year.is_raised else [year, gap]


def _on_shares(found: Outcome) -> Check:
    filled, night = found.filled, found.record.drivers.night
    inside = np.isin(filled.drivers.day, filled.drivers.day[~np.isnan(filled.flux)])
    parts = {"day": inside & ~night, "night": inside & night}
    shares = {name: float(filled.measured[own].mean()) for name, own in parts.items() if own.mean() > 0.05}
    seen = (
        f"Measured fluxes are left in {listed(f'{one:.0%} of the periods by {name}' for name, one in shares.items())}."
    )
    if (least := min(shares.values(), default=1)) < checks.LEAST_MEASURED:
        remedy = Remedy.setting("ustar_threshold") if filled.calm.sum() > filled.measured[night].sum() else None
        state = checks.MEASURED_SHARE.fail if least < checks.HARDLY_MEASURED else checks.MEASURED_SHARE.warn
        advice = "Try a lower u* threshold." if remedy else "Import more, or loosen the filters."
        return state(f"{seen} So few may not stand for the rest. {advice}", remedy or _import(found))
    if found.whole.days > 90 and not np.isnan(found.record.flux).any():
        message = "The flux has no gap at all. If it was filled before, the interval is too narrow: import it unfilled."
        return checks.MEASURED_SHARE.unchecked(message, _import(found))
    return checks.MEASURED_SHARE.passed(seen)


def _on_threshold(found: Outcome) -> Iterator[Check]:
    drivers, value, other = found.record.drivers, found.threshold, found.other_threshold
    estimated = found.settings.ustar_threshold is None
    stricter = round(found.filled.stricter_limit, 2) if estimated else None
    remedy = Remedy.setting("ustar_threshold", stricter if estimated else "")
    yield calm_nights_check(found.filled, found.year, found.record.gas.unit, remedy, checks.SUMS)
    ustar = drivers.ustar[drivers.night & ~np.isnan(found.record.flux)]
    if not estimated and not value:
        return
    if not len(ustar) or np.isnan(ustar).mean() > 0.1:
        share = np.isnan(ustar).mean() if len(ustar) else 1
        message = f"{share:.0%} of the night fluxes have no friction velocity to be tested by. Import it."
        yield checks.THRESHOLD.unchecked(message, _import(found))
    elif np.isnan(value):
        seen = (
            f"No u* threshold was found, so calm nights stay in; {(ustar < _CALM).mean():.0%} are under {_CALM:g} m/s."
        )
        if (ustar < _CALM).mean() > 0.1:
            yield checks.THRESHOLD.warn(
                f"{seen} If they lose flux, the sum is too low. Type a threshold.",
                Remedy.setting("ustar_threshold", _CALM),
            )
        else:
            yield checks.THRESHOLD.passed(seen)
    elif estimated:
        yield checks.THRESHOLD.passed(f"The night fluxes level off at a u* of {value:.2f} m/s.")
    if not estimated or np.isnan(value):
        return
    if np.isnan(other):
        yield checks.MIMICKED_THRESHOLD.passed()
    elif found.settings.as_published:
        message = (
            f"The u* threshold of {value:.2f} m/s is too high, because traffic and wind die down together at night. "
            f"Allowing for the traffic gives {other:.2f}. Turn off “as published”."
        )
        yield checks.MIMICKED_THRESHOLD.warn_if(value > other + 0.05, message, _NOT_PUBLISHED)
    else:
        message = f"The threshold is found at equal activity. The published test gives {other:.2f} m/s."
        yield checks.MIMICKED_THRESHOLD.passed(message)


def _on_rhythms(found: Outcome) -> Check:
    if not found.shown:
        return checks.CITY_RHYTHMS.passed("The fluxes show no rhythm of a city, so the weather alone fills them.")
    seen = f"Beyond the weather, the fluxes follow the {listed(found.shown)}"
    if found.settings.as_published:
        doubt = f"{seen}, which the published method ignores when it fills a gap. Turn off “as published”."
        return checks.CITY_RHYTHMS.warn(doubt, _NOT_PUBLISHED)
    return checks.CITY_RHYTHMS.passed(f"{seen}, and so does the filling.")


def _on_storage(found: Outcome) -> Check:
    """A flush shows as mornings that lie the farther above their filling, the calmer the night before was.

    Calm nights are also clear ones, so each morning is compared with the rest of its day.
    """
    filled, drivers, stored = found.filled, found.record.drivers, found.record.fluxes.stored
    if stored == 1:
        return checks.STORAGE.passed("The storage below the sensor is added to every measured flux.")
    if stored >= 0.01:
        message = f"Storage is measured beside only {stored:.0%} of the fluxes, and added to those. Import the rest."
        return checks.STORAGE.warn(message, _import(found))
    if not filled.calm.any():
        return checks.STORAGE.passed("No calm night is replaced, so what is stored overnight counts once.")
    times, night = drivers.periods.middles, drivers.night
    spell = (times + standard_offset(drivers.zone, int(times[0])) + DAY // 2) // DAY  # from noon to noon
    morning = ~night & (times - np.maximum.accumulate(np.where(night, times, times[0])) <= _FLUSH)
    below = np.where(night & ~np.isnan(drivers.ustar), drivers.ustar < filled.limit, np.nan)
    errors = pd.Series(filled.held_out[1])
    above = errors.where(morning) - errors.where(~morning & ~night).groupby(drivers.day).transform("mean")
    rows = pd.DataFrame({"calm": below, "above": above}).groupby(spell).mean().dropna()
    slope = clustered_slope(rows["calm"].to_numpy(), rows["above"].to_numpy(), rows.index.to_numpy())
    twice = slope.value * rows["calm"].mean() * morning.mean()
    if slope.value > SURE * slope.error and twice > found.year.mean.error / 2:
        return checks.STORAGE.warn(
            f"Mornings after calm nights flush out stored gas, which the filled nights count again: roughly "
            f"{_in_sum(found, twice)}. {'Import the storage flux.' if found.settings.storage else 'Add storage.'}",
            _import(found) if found.settings.storage else Remedy.setting("storage", True),
        )
    return checks.STORAGE.passed("No storage is added, and mornings after calm nights show no flush that matters.")


def _on_drivers(found: Outcome) -> Iterator[Check]:
    filled, drivers = found.filled, found.record.drivers
    inside = ~np.isnan(filled.flux)
    gaps = inside & ~filled.measured
    lacks = {"sunshine": np.isnan(drivers.light), "temperature": np.isnan(drivers.temperature)}
    share = (gaps & np.any(list(lacks.values()), axis=0)).sum() / inside.sum()
    names = listed((name for name, one in lacks.items() if (one & gaps).any()), "or")
    yield checks.DRIVERS.warn_if(
        share > checks.MOST_WITHOUT_WEATHER,
        f"{share:.0%} of the record is filled without knowing the {names}, so gaps that come with some weather bias "
        "the sum. Import a weather station.",
        Remedy.action("import"),
    )
    if (known := inside & ~np.isnan(drivers.direction)).any():
        sector = (drivers.direction[known] % 360 // 30).astype(int)
        blows, seen = np.bincount(sector, minlength=12), np.bincount(sector, filled.measured[known], 12)
        unseen = np.flatnonzero(seen < 0.1 * blows * seen.sum() / blows.sum())
        yield checks.UNSEEN_WIND.warn_if(
            (share := blows[unseen].sum() / inside.sum()) > checks.MOST_UNSEEN_WIND,
            f"For {share:.0%} of the time the wind is from {listed(f'{30 * one}-{30 * one + 30}°' for one in unseen)}, "
            "where there is hardly a flux. The sum takes that ground to emit as the rest does, so quote it as that of "
            "the other directions.",
        )


def _on_errors(found: Outcome) -> Iterator[Check]:
    year, errors = found.year, found.filled.held_out[1]
    if np.isfinite(errors).any():
        shift = -float(np.nanmean(errors)) * year.filled
        message = (
            f"The filling is biased: its error in artificial gaps would move the sum by {_in_sum(found, shift)}, which "
            "is more than the stated error. Quote that beside the sum."
        )
        yield checks.SKILL.warn_if(abs(shift) > year.mean.error, message)
    yield checks.WILD_FLUXES.warn_if(
        abs(year.wild) > year.mean.error,
        f"A few wild periods move the sum by {_in_sum(found, year.wild)}. Flag them, or limit the range.",
        Remedy.setting("filters.max_flux" if year.wild > 0 else "filters.min_flux"),
    )


def all_checks(found: Outcome) -> list[Check]:
    notes = as_checks(found.record.fluxes.notes)
    return [
        _on_shares(found),
        *solar_time_checks(found.record.tower, found.record.drivers.zone),
        *_on_the_year(found),
        *_on_threshold(found),
        _on_rhythms(found),
        *([] if any(one.code == checks.STORAGE.code for one in notes) else [_on_storage(found)]),
        *_on_drivers(found),
        *_on_errors(found),
        *notes,
    ]
