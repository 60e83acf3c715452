"""Which of a tower's CO₂ fluxes an analysis trusts, and what each filter removed."""

from datetime import UTC, tzinfo
from typing import Self

import numpy as np
from pydantic import model_validator

from core.analysis.result import Heading, Table
from core.analysis.settings import Settings, setting
from core.checks import Assumption
from core.conditions.filling import estimate_threshold, limits_by_period
from core.conditions.flux_drivers import drivers_of
from core.conditions.gaps import without_strays
from core.conditions.rain import GAUGES, near_rain
from core.conditions.storage import storage_to_add
from core.conditions.wind_sectors import parse_sectors
from core.errors import MissingInput
from core.measurements.campaign import Details
from core.measurements.periods import Periods, first_known
from core.measurements.platform_data import PlatformData
from core.measurements.series import Series
from core.quantities.arrays import Floats, Mask
from core.quantities.as_text import listed
from core.quantities.times import MINUTE
from core.quantities.variables import FORMULAS, MOLAR_FLUX, VARIABLES
from core.remedies import Remedy

Rule = tuple[str, Floats, Mask]  # its name, what it judges by, and what it removes
FilterRow = dict[str, str | int | float]

FLUX_FILTERS = Assumption(
    "flux-filters", "Every filter of the fluxes has the data that it judges by.", "Not checked where one has none."
)


def ustar_setting(default: float) -> float:
    return setting(default, "Lowest u*", "m/s", (0, 2))


def humidity_setting(default: float) -> float:
    return setting(default, "Highest humidity", "%", (0, 110))


def rain_settings(before: float, after: float) -> tuple[float, float]:
    return setting(before, "Before rain", "h", (0, 24)), setting(after, "After rain", "h", (0, 24))


class QualityFilters(Settings):
    max_quality: int = setting(1, "Worst quality class", "0-1-2", (0, 2))
    max_humidity: float = humidity_setting(110.0)
    rain: bool = setting(True, "Leave out rain")
    before_rain: float = rain_settings(0, 0)[0]
    after_rain: float = rain_settings(0, 0)[1]
    min_flux: float | None = setting(None, "Lowest flux", MOLAR_FLUX, (-1000, 1000), empty="any")
    max_flux: float | None = setting(None, "Highest flux", MOLAR_FLUX, (-1000, 1000), empty="any")
    good_status: float | None = setting(
        None, "Status that means good", help="For a file's own flag, imported as status.", empty="any"
    )
    disturbed: str | None = setting(
        None,
        "Disturbed wind",
        help="Directions to leave out, such as 165-195. Before a colon, the one tower that they are meant for.",
        empty="none",
    )

    @model_validator(mode="after")
    def _has_sectors(self) -> Self:
        parse_sectors(self.disturbed)
        return self


class FluxFilters(QualityFilters):
    min_ustar: float = ustar_setting(0.0)
    estimate_ustar: bool = setting(
        False, "Estimate the u* threshold", help="As gap filling does. Calmer nights are left out too."
    )


def tower_flux(
    tower: PlatformData, notes: list[str] | None = None, zone: tzinfo = UTC, gas: str = "co2"
) -> tuple[Series, Periods]:
    """Its flux, and the periods that have one. Given `notes` to say so in, it leaves out stray stamps."""
    if not len(flux := tower.good(f"{gas}_flux")):
        raise MissingInput(
            f"{tower.platform.name} has no {FORMULAS[gas]} flux. Import its fluxes, and say which column holds it if "
            "need be.",
            Remedy.option("map", f"COLUMN={gas}_flux", tower.platform.name),
        )
    if notes is not None:
        flux = without_strays(flux, zone, tower.platform.name, notes)
    length = int(np.median(flux.ends - flux.times)) or flux.step or 30 * MINUTE
    return flux, Periods.holding(flux.middles, length, int(flux.middles[0]) - length // 2)


def _calm_nights(periods: Periods, tower: PlatformData, flux: Floats, details: Details | None) -> Rule:
    """Without the campaign's `details`, days go by the sun's time at the tower."""
    details = details or Details("", f"{round((tower.platform.longitude or 0) / 15):+03}:00")
    drivers = drivers_of(periods, [tower], details)
    threshold = estimate_threshold(drivers, flux + np.nan_to_num(storage_to_add(tower, periods)))
    if np.isnan(threshold.value):
        return "nights below a u* threshold, of which none was found", flux * np.nan, np.zeros(len(flux), bool)
    calm = drivers.night & (drivers.ustar < limits_by_period(drivers, threshold)[:, 0])
    return f"nights below the estimated u* threshold of {threshold.value:.2f} m/s", drivers.ustar, calm


def flux_rules(
    periods: Periods,
    tower: PlatformData,
    flux: Floats,
    limits: QualityFilters,
    others: tuple[str, ...] = (),
    gas: str = "co2",
    details: Details | None = None,
) -> list[Rule]:
    """`others` are the names of other towers, whose disturbed sectors are not this one's."""

    def of(variable: str) -> Floats:
        return periods.mean(tower.good(variable))

    ustar, humidity = map(of, ("friction_velocity", "relative_humidity"))
    grades = "latent_heat_flux_quality" if gas == "h2o" else f"{gas}_flux_quality"
    quality = periods.worst(tower.good(grades if grades in VARIABLES else "co2_flux_quality"))
    low = -np.inf if limits.min_flux is None else limits.min_flux
    high = np.inf if limits.max_flux is None else limits.max_flux
    rules: list[Rule] = []
    if limits.good_status is not None:
        status = tower.good("status")
        other = periods.worst(status, 1.0 * (status.values != limits.good_status))
        rules.append((f"status other than {limits.good_status:g}", other, other != 0))
    if np.isfinite([low, high]).any():
        rules.append(("flux out of range", flux, (flux < low) | (flux > high)))
    rules.append((f"quality class above {limits.max_quality}", quality, quality > limits.max_quality))
    if isinstance(limits, FluxFilters) and limits.min_ustar:
        rules.append((f"u* below {limits.min_ustar:g} m/s", ustar, ustar < limits.min_ustar))
    if limits.rain:
        wet = near_rain(tower, periods.starts, periods.starts + periods.length, limits.before_rain, limits.after_rain)
        rules.append(("rain", first_known(*map(of, GAUGES)), wet))
    if limits.max_humidity < 110:
        rules.append((f"humidity above {limits.max_humidity:g} %", humidity, humidity > limits.max_humidity))
    for sector in parse_sectors(limits.disturbed) if limits.disturbed else ():
        if sector.name.casefold() not in map(str.casefold, others):
            direction = periods.direction(tower.good("wind_direction"))
            rules.append((f"wind from {sector.first:g} to {sector.last:g}°", direction, sector.holds(direction)))
    if isinstance(limits, FluxFilters) and limits.estimate_ustar:
        others_removed = np.any([removes for _, judged, removes in rules if judged is not ustar], axis=0)
        rules.append(_calm_nights(periods, tower, np.where(others_removed, np.nan, flux), details))
    return rules


def apply_rules(rules: list[Rule], name: str, notes: list[str]) -> tuple[Mask, list[FilterRow]]:
    """Which periods of the tower called `name` are kept, and a row for each filter."""
    kept, table = np.ones(len(rules[0][1]), bool), list[FilterRow]()
    for rule, judged, removes in rules:
        removed, unknown = int((kept & removes).sum()), int((kept & ~removes & np.isnan(judged)).sum())
        kept &= ~removes
        share = 100 * removed / len(kept)
        table.append(
            {"filter": rule, "removed": removed, "share": share, "left": int(kept.sum()), "not_checked": unknown}
        )
        if not kept.any():
            raise MissingInput(f"No period is left after the filter “{rule}”. Loosen it, or import what it needs.")
    if unchecked := [rule for rule, judged, _ in rules if np.isnan(judged).all()]:
        message = (
            f"These filters removed nothing, as {name} has no data for them: {listed(unchecked)}. Unless the fluxes "
            "were screened before, import what is missing."
        )
        notes.append(FLUX_FILTERS.unchecked(message, Remedy.action("import", platform=name)))
    else:
        notes.append(
            FLUX_FILTERS.passed(f"Every filter had data, and they kept {kept.mean():.0%} of {name}'s periods.")
        )
    return kept, table


def filter_table(rows: list[FilterRow]) -> Table:
    headings = {
        "tower": Heading("Tower"),
        "filter": Heading("Filter"),
        "removed": Heading("Removed"),
        "share": Heading("Of all", "%", 1),
        "left": Heading("Left"),
        "not_checked": Heading("Could not be checked"),
    }
    return Table.of("What each filter removed", rows, headings)
