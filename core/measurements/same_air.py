"""Whether two analysers were side by side: in one place, and in the same air."""

from dataclasses import dataclass

import numpy as np

from core.checks import Check
from core.errors import CampaignProblem, MissingInput
from core.maps.projection import Projection
from core.measurements.correction_checks import SIDE_BY_SIDE, tolerance
from core.measurements.measuring_levels import OTHER_PERIOD, Comparison, side_by_side
from core.measurements.platform_data import PlatformData
from core.measurements.series import Series
from core.measurements.track import Track
from core.quantities.arrays import Floats, Mask, Times
from core.quantities.times import DAY, HOUR, MINUTE, SECOND
from core.quantities.variables import VARIABLES
from core.remedies import Remedy

BESIDE, NEARBY = 60.0, 300.0  # m
_MOVING = 1.5  # m s⁻¹
_STRIDE = 10 * SECOND  # over which a GPS's scatter does not look like motion
_LEAST_EXCESS = 0.25  # ppm in the street for 1 µmol m⁻² s⁻¹: a resistance of 10 s m⁻¹
_CLEAR_FLUX = 4.0  # µmol m⁻² s⁻¹
_OTHER_TIME = Remedy.option("from", "TIME")


@dataclass(frozen=True)
class Analyser:
    data: PlatformData
    series: Series  # good values, comparable with the other's

    @property
    def name(self) -> str:
        return self.data.platform.name


class _Whereabouts:
    """Of two platforms. Where a position is unknown, they count as together."""

    def __init__(self, *both: PlatformData) -> None:
        self._platforms = [one.platform for one in both]
        self._projection: Projection | None = None
        self._tracks: list[Track | None] = []
        for data in both:
            self._tracks.append(track := Track.of(data, self._projection) if data.platform.kind == "mobile" else None)
            if track:
                self._projection = track.projection

    def _position(self, which: int, times: Times) -> Floats:
        track, platform = self._tracks[which], self._platforms[which]
        if track:
            # A receiver that is switched off at the kerb, or loses the sky in a shed, comes back where it was.
            east, north = track.position_at(times, DAY)
            after = np.searchsorted(track.times, times).clip(1, max(len(track.times) - 1, 1)) % len(track.times)
            leap = np.hypot(*(axis[after] - axis[after - 1] for axis in (track.easting, track.northing)))
            lost = (track.times[after] - track.times[after - 1] > MINUTE) & (leap > BESIDE)
            return np.where(lost, np.nan, east + 1j * north)
        if platform.kind == "mobile" or platform.latitude is None or platform.longitude is None:
            return np.full(len(times), np.nan)
        self._projection = self._projection or Projection.around(platform.latitude, platform.longitude)
        east, north = self._projection.to_metres(np.array([platform.latitude]), np.array([platform.longitude]))
        return np.full(len(times), east[0] + 1j * north[0])

    def distance(self, times: Times) -> Floats:
        return np.abs(self._position(0, times) - self._position(1, times))

    def driving(self, times: Times) -> Mask:
        """Past a reference that stands still. Two vehicles may drive together."""
        mobile = [which for which, one in enumerate(self._platforms) if one.kind == "mobile"]
        if len(mobile) != 1:
            return np.zeros(len(times), bool)
        metres = np.abs(self._position(mobile[0], times + _STRIDE) - self._position(mobile[0], times - _STRIDE))
        return np.asarray(metres > _MOVING * 2 * _STRIDE / SECOND)

    def unplaced(self, times: Times) -> list[str]:
        return [
            one.name for which, one in enumerate(self._platforms) if np.isnan(self._position(which, times)).mean() > 0.5
        ]

    def while_within(self, series: Series, metres: float) -> Series:
        return series.take(~(self.distance(series.middles) > metres) & ~self.driving(series.middles))


def _minutes(series: Series, start: int, end: int) -> Floats:
    near, count = series.between(start, end), (end - start) // MINUTE + 1
    minute = (near.times - start) // MINUTE
    readings = np.bincount(minute, minlength=count)
    return np.asarray(np.bincount(minute, near.values, count) / np.where(readings, readings, np.nan))


def _not_following(
    own: Series, other: Series, found: Comparison, span: tuple[int, int], limit: float, unit: str
) -> str:
    """What shows that they drew different air, if anything does."""
    scatter = found.error * found.periods**0.5
    if scatter > 1.5 * limit and found.error > limit / 2:
        return f"Their difference changes by {scatter:.2g} {unit} from period to period"
    fast = [one for one in (own, other) if one.step <= MINUTE]
    if len(fast) == 2:
        first, second = (_minutes(one, *span) for one in fast)
        both = ~np.isnan(first + second)
        if both.sum() >= 4 and (apart := np.std((first - second)[both])) > max(
            1.5 * limit, 0.7 * max(first[both].std(), second[both].std())
        ):
            return f"They do not rise and fall together, and differ by {apart:.2g} {unit} from minute to minute"
    elif fast:
        values = fast[0].between(*span).values
        parts = np.array_split(values, max(min((span[1] - span[0]) // (10 * MINUTE), len(values)), 1))
        if (plumes := float(np.mean([part.mean() - np.median(part) for part in parts]))) > limit:
            return f"Passing plumes add {plumes:.2g} {unit} to one of them"
    return ""


def _removes_signal(own: Analyser, other: Analyser, where: _Whereabouts, offset: float, end: int, limit: float) -> str:
    """An inlet at the foot of a tower is in street air, and matching it to the top leaves the streets no excess."""
    sign, (van, fixed) = (1, (own, other)) if own.data.platform.kind == "mobile" else (-1, (other, own))
    near = van.series.between(end - 3 * DAY, end + 3 * DAY)
    near = near.take(slice(None, None, len(near) // 20_000 + 1))
    driven = near.take(where.driving(near.middles))
    excess = driven.values - fixed.series.at(driven.middles, HOUR)
    if (known := ~np.isnan(excess)).sum() < 60 or sign * offset > -limit:
        return ""
    before, gas = float(excess[known].mean()), own.series.variable.removesuffix("_wet")
    left, fluxes = before + sign * offset, fixed.data.good(f"{gas}_flux").at(driven.middles[known], HOUR)
    if gas == "co2" and not np.isnan(fluxes).all():
        gone = (flux := float(np.nanmean(fluxes))) > _CLEAR_FLUX and left < _LEAST_EXCESS * flux
    else:
        gone = abs(left) < min(limit, before / 4)
    unit = VARIABLES[gas].unit
    return f"It leaves the streets {left:.2g} {unit} above {fixed.name}, down from {before:.3g}" if gone else ""


def _refusal(own: Analyser, other: Analyser, where: _Whereabouts, times: Times) -> CampaignProblem:
    driving, farthest = where.driving(times).mean(), np.nanmax(where.distance(times), initial=0)
    if driving > 0.1 or farthest <= NEARBY:
        why = (
            f"{(own if own.data.platform.kind == 'mobile' else other).name} was driving for {driving:.0%} of that time"
        )
    else:
        why = f"they were up to {farthest:,.0f} m apart"
    return CampaignProblem(
        f"{own.name} and {other.name} were not side by side: {why}. Their difference is then the signal, and no "
        "offset. Choose a time when they drew the same air.",
        _OTHER_TIME,
    )


def offset_between(own: Analyser, other: Analyser, start: int, end: int) -> tuple[Comparison, Check]:
    """From those periods in which they were together, and with what was seen of that. Refused if there are none."""
    variable = own.series.variable
    margin = max(own.series.step, other.series.step, HOUR)
    pair = [one.series.between(start - margin, end + margin) for one in (own, other)]
    found, where = side_by_side(pair[0], pair[1], start, end), _Whereabouts(own.data, other.data)
    finer = int(pair[1].step < pair[0].step)
    times, one_platform = pair[finer].between(start - pair[finer].step // 2, end).middles, own.name == other.name
    for metres in () if one_platform else (BESIDE, NEARBY):
        kept = [where.while_within(one, metres) if one.step <= max(pair[finer].step, MINUTE) else one for one in pair]
        try:
            found = side_by_side(kept[0], kept[1], start, end)
        except MissingInput:
            if metres == NEARBY:
                raise _refusal(own, other, where, times) from None
        else:
            pair, times = kept, kept[finer].between(start - pair[finer].step // 2, end).middles
            break
    unit, limit = VARIABLES[variable].unit, tolerance(variable, float(np.median(pair[1].values)))
    unplaced = [] if one_platform else where.unplaced(times)
    distances = where.distance(times)
    apart = 0.0 if one_platform or np.isnan(distances).all() else float(np.nanmedian(distances))
    doubt = (
        f"{own.name} and {other.name} were {apart:.0f} m apart" * (apart > BESIDE)
        or _not_following(pair[0], pair[1], found, (start, end), limit, unit)
        or ("" if one_platform else _removes_signal(own, other, where, found.offset, end, limit))
    )
    if doubt:
        message = (
            f"The offset of {found.offset:+.3g} {unit} may be a true difference in the air. {doubt}. "
            "Measure it again while both analysers draw from one inlet."
        )
        return found, SIDE_BY_SIDE.warn(message, _OTHER_TIME)
    if unplaced:
        platform = next(one.data.platform for one in (own, other) if one.name == unplaced[0])
        remedy = Remedy.action("import", platform=platform.name)
        remedy = remedy if platform.kind == "mobile" else Remedy.field(platform.name, "position")
        message = (
            f"{platform.name} has no position for that time, so it is taken on trust that they were side by side. "
            "Keep the offset only if you know that they were."
        )
        return found, SIDE_BY_SIDE.unchecked(message, remedy)
    if one_platform and len({own.series.height, other.series.height} - {None}) == 2:
        message = (
            "The inlets are at different heights, so the offset may remove the gradient itself. Keep it only if both "
            "analysers drew from one inlet at that time."
        )
        return found, SIDE_BY_SIDE.unchecked(message)
    if found.periods < 2:
        message = "The analysers share only one period, so the offset's error is unknown. Choose a longer time."
        return found, SIDE_BY_SIDE.unchecked(message, OTHER_PERIOD)
    place = "on one platform" if one_platform else f"{apart:.0f} m apart"
    return found, SIDE_BY_SIDE.passed(
        f"They were {place}, and kept their difference over {found.periods} periods, with a standard error of "
        f"{found.error:.2g} {unit}."
    )
