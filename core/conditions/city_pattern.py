"""What a city adds to a flux that the weather alone cannot tell: rush hours, the working week, wind sectors, traffic.

The pattern is a regression that changes slowly through the seasons. Sampling then fills what it leaves.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from core.conditions.flux_drivers import Drivers
from core.conditions.public_holidays import day_of_week
from core.conditions.weather_and_traffic import by_typical, filled_by_week, filled_temperature
from core.measurements.periods import first_known
from core.quantities.arrays import Floats, Integers, Mask
from core.quantities.fitting import group_means

HOURS, WEEK, SECTORS, TRAFFIC = "time of day", "working week", "wind sectors", "traffic counts"
# The share of the plain method's squared error that each must explain, in weeks that it was not fitted to.
LEAST_GAIN = {HOURS: 0.05, WEEK: 0.01, SECTORS: 0.02, TRAFFIC: 0.01}
_SECTORS, _FOLDS, _MOST_WEIGHT = 12, 4, 8
_CHUNK, _SEASON = 30, 40  # days: between fits, and over which a fit's weights fall off
_FAR = 0.02  # the weight of other seasons, which steadies a fit in weather that its own did not see
_RIDGE = 2.0  # periods' worth of pull towards no effect


def _sector(drivers: Drivers) -> Integers:
    return np.nan_to_num(drivers.direction % 360 * _SECTORS // 360, nan=_SECTORS).astype(np.int64)


def _is_busy(hour: Integers) -> Mask:
    return (hour >= 6) & (hour < 20)


def _left_by(groups: Integers, factor: Floats, fold: Integers, errors: Floats) -> Floats:
    """The `errors`, less a slope on `factor` for each group that is fitted to the other folds."""
    cells, shape = groups * _FOLDS + fold, (groups.max() + 1, _FOLDS)
    above, below = (np.bincount(cells, factor * one, shape[0] * _FOLDS).reshape(shape) for one in (errors, factor))
    slopes = (above.sum(1, keepdims=True) - above) / (below.sum(1, keepdims=True) - below + 10)
    return np.asarray(errors - factor * slopes[groups, fold])


def gains(drivers: Drivers, errors: Floats) -> dict[str, float]:
    """The share of the squared `errors` of plain filling that each feature explains, after those before it.

    A group weighs as in the calendar: weekends matter most when few of them were measured.
    """
    has = ~np.isnan(errors)
    if not has.any() or not (spread := 7 * np.median(np.abs(errors[has]))) > 0:
        return {}
    left, fold, hour = errors[has].clip(-spread, spread), drivers.day[has] // 7 % _FOLDS, drivers.hour
    ones, slot = np.ones(len(hour)), hour + 24 * drivers.resting
    busier = np.nan_to_num(drivers.traffic - group_means(slot, drivers.traffic, 48)[slot])
    terms: dict[str, list[tuple[np.ndarray, np.ndarray]]] = {
        HOURS: [(hour, ones)],
        WEEK: [
            (slot, ones),
            (slot // 3, ones),
            (slot // 24, 1.0 * _is_busy(hour)),
            (day_of_week(drivers.day) * 4 + hour // 6, ones),
        ],
        SECTORS: [(_sector(drivers) * 2 + drivers.night, ones)],
        TRAFFIC: [(0 * hour, busier / (busier.std() or 1))],
    }
    found = {}
    for name, choices in terms.items():
        tried = []
        for groups, factor in choices:
            own, rest = groups[has], _left_by(groups[has], factor[has], fold, left)
            weights = np.minimum(np.bincount(groups)[own] / np.bincount(own)[own] * has.mean(), _MOST_WEIGHT)
            tried.append((1 - float(weights @ rest**2 / (weights @ left**2)), rest))
        found[name], best = max(tried, key=lambda one: one[0])
        left = best if found[name] > 0 else left
    return found


def features_shown(drivers: Drivers, errors: Floats) -> tuple[str, ...]:
    """None where the plain method leaves nothing for them. The others all go by the time of day.

    Where anything shows a city, a working week is likely, so any gain from it will do.
    """
    found = gains(drivers, errors)
    if not (shown := {name for name, gain in found.items() if gain > LEAST_GAIN[name]}):
        return ()
    return tuple(name for name in found if name in shown or name == HOURS or (name == WEEK and found[name] > 0))


def _terms(drivers: Drivers, features: tuple[str, ...]) -> list[tuple[Integers, Floats]]:
    """Each term has a coefficient for each value of its first array, which multiplies its second."""
    periods, hour, ones = drivers.periods, drivers.hour, np.ones(len(drivers.periods))
    typical = by_typical(drivers.light, drivers.month * 24 + hour, hour)
    light = first_known(typical, drivers.sun).clip(0)
    temperature = filled_temperature(periods, drivers.temperature, drivers.zone)
    colds = [np.nan_to_num(np.maximum(below - temperature, 0)) / 3 for below in (18, 11, 4)]
    lit, warm = light / (light + 300), np.nan_to_num(np.maximum(temperature - 18, 0)) / 3
    terms = [(0 * hour, one) for one in (100 * ones, 10 * lit, light / 200, warm, 3 * colds[0], *colds[1:])]
    terms += [(hour, 3 * ones), (hour // 6, colds[0] / 3)]
    if WEEK in features:
        terms += [(hour, 3.0 * drivers.resting), (day_of_week(drivers.day) * 4 + hour // 6, ones)]
    if SECTORS in features:
        sector = _sector(drivers)
        busy = _is_busy(hour)
        terms += [(sector, one) for one in (2 * ones, 1.0 * busy, 1.0 * (busy & drivers.resting), colds[0] / 2, lit)]
    if TRAFFIC in features:
        traffic = np.nan_to_num(filled_by_week(periods, drivers.traffic, drivers.zone))
        terms.append((0 * hour, 5 * traffic / (traffic.std() or 1)))
    return terms


def patterns(drivers: Drivers, features: tuple[str, ...], flux: Floats, known: Mask) -> Floats:
    """For each period, fitted once to each column of `known`, which marks the fluxes to fit. Zero without features."""
    found = np.zeros(known.shape)
    if not features:
        return found
    terms = _terms(drivers, features)
    firsts = np.cumsum([0, *(numbers.max() + 1 for numbers, _ in terms)])
    since = (drivers.day - drivers.day[0]) / _CHUNK
    chunks = np.split(np.arange(len(flux)), np.flatnonzero(np.diff(since // 1)) + 1)
    centres = np.array([since[rows].mean() for rows in chunks])
    weights = np.exp(-(((centres - centres[:, None]) * _CHUNK / _SEASON) ** 2) / 2) + _FAR * 12 / max(len(chunks), 12)

    def design(rows: Integers) -> Floats:
        table = np.zeros((len(rows), firsts[-1] + 1))
        for first, (numbers, factors) in zip(firsts, terms, strict=False):
            table[np.arange(len(rows)), first + numbers[rows]] = factors[rows]
        table[:, -1] = flux[rows]
        return table

    coefficients = np.zeros((len(chunks), firsts[-1], known.shape[1]))
    for column, fitted in enumerate(known.T):
        products = np.array([(table := design(rows[fitted[rows]])).T @ table for rows in chunks])
        for chunk, near in enumerate(np.tensordot(weights, products, 1)):
            gram = near[:-1, :-1] + _RIDGE * np.eye(firsts[-1])
            coefficients[chunk, :, column] = cho_solve(cho_factor(gram), near[:-1, -1])
    place = np.interp(since, centres, np.arange(len(chunks)))
    for chunk, rows in enumerate(chunks):
        table = design(rows)[:, :-1]
        for other in range(max(chunk - 1, 0), min(chunk + 2, len(chunks))):
            found[rows] += np.maximum(1 - np.abs(place[rows, None] - other), 0) * (table @ coefficients[other])
    return found
