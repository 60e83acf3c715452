"""Every flux that the profile and the stability sources give, and the measured flux to hold them against."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.analysis.contract import Inputs
from core.conditions.storage import is_net_exchange
from core.errors import MissingInput, SettingsProblem
from core.measurements.periods import first_known
from core.measurements.platform_data import PlatformData
from core.methods.most import checks, spectra, turbulence
from core.methods.most.own_corrections import OwnCorrections
from core.methods.most.profile import Profile, build_profile
from core.methods.most.settings import MostSettings, Source
from core.quantities import similarity
from core.quantities.air import molar_latent_heat
from core.quantities.arrays import Floats, Integers
from core.quantities.as_text import listed
from core.quantities.times import DAY, HOUR, SECOND
from core.quantities.variables import VARIABLES
from core.remedies import Remedy

REASONS = (
    "",
    "no mole fraction",
    "no u* or stability",
    "u* too low",
    "z/L out of range",
    "no air temperature or pressure",
    "no wind for the correction",
)
_NEEDS = {
    "eddy-covariance": "u* and the Obukhov length or the heat flux on the tower",
    "net-radiation": "net radiation and wind speed",
    "weather": "wind speed and cloud cover from a weather station, and the tower's position",
}
_LONG_SAMPLE = 16  # minutes, half way between the two samples of Table 3


class Estimate(NamedTuple):
    flux: Floats
    reasons: Integers  # into REASONS


def _choose(wanted: float | None, heights: list[float], usual: float, setting: str) -> float:
    if wanted is not None and wanted not in heights:
        label = MostSettings.model_fields[setting].title
        raise SettingsProblem(
            f"There is no usable inlet at {wanted:g} m. Set {label} to "
            f"{listed((f'{one:g}' for one in heights), 'or') or 'nothing'}.",
            Remedy.setting(setting, usual or None),
        )
    return usual if wanted is None else wanted


@dataclass
class Estimates:
    settings: MostSettings
    tower: PlatformData
    profile: Profile
    air: turbulence.Air
    sources: dict[Source, turbulence.Turbulence]
    source: Source
    displacement: float
    notes: list[str]
    stations: list[PlatformData] = field(default_factory=list)

    @classmethod
    def of(cls, inputs: Inputs, settings: MostSettings) -> "Estimates":
        platforms = [data for data in inputs.platforms.values() if data]
        tower = platforms[0]
        profile = build_profile(tower, settings)
        notes = profile.notes
        state = turbulence.air_in(profile.periods, platforms, settings.fill_air, notes)
        sources, on_wind = turbulence.sources(profile.periods, platforms, state, settings)
        source = next(iter(sources), None) if settings.stability == "automatic" else settings.stability
        if source is None or source not in sources:
            needs = _NEEDS[source] if source else "; or ".join(_NEEDS.values())
            raise MissingInput(
                f"No period has a stability. Import, for the same time as the mole fractions, {needs}.",
                Remedy.setting("stability", "automatic") if sources else Remedy.action("import"),
            )
        if source == "eddy-covariance":  # the log law then enters only the tables that compare the sources
            notes.append(checks.MEASURED_TURBULENCE.passed())
        else:
            notes += on_wind
        displacement = tower.platform.displacement if settings.displacement is None else settings.displacement
        on_tower = Remedy.field(tower.platform.name, "displacement")
        found = cls(settings, tower, profile, state, sources, source, displacement or 0, notes, platforms[1:])
        remedy = on_tower if settings.displacement is None else Remedy.setting("displacement")
        low = sorted(height for height in {*profile.means, *profile.sigmas} if height <= found.displacement)
        message = (
            f"Inlets at {listed(f'{one:g}' for one in low)} m are not above the displacement, and give no flux. "
            "The others are not affected. If you need these, check the displacement."
        )
        notes.append(checks.INLETS.warn_if(low, message, remedy))
        if not found.pairs and not found.variance_heights:
            raise MissingInput(
                "Too few inlets are above the displacement height to give a flux. Check it, and their heights.", remedy
            )
        return found

    @cached_property
    def pairs(self) -> list[tuple[float, float]]:
        return list(combinations([height for height in self.profile.means if height > self.displacement], 2))

    @cached_property
    def variance_heights(self) -> list[float]:
        return [height for height in self.profile.sigmas if height > self.displacement]

    @cached_property
    def pair(self) -> tuple[float, float] | None:
        heights = sorted({height for pair in self.pairs for height in pair})
        lower = _choose(self.settings.lower_height, heights, min(heights, default=0), "lower_height")
        upper = _choose(self.settings.upper_height, heights, max(heights, default=0), "upper_height")
        if heights and lower >= upper:
            raise SettingsProblem(
                "The lower inlet must be below the upper one.",
                Remedy.setting("lower_height"),
                Remedy.setting("upper_height"),
            )
        return (lower, upper) if heights else None

    @cached_property
    def variance_height(self) -> float | None:
        nearest = min(self.variance_heights, key=lambda one: abs(one - (self.tower.platform.height or 0)), default=0)
        if not nearest and self.settings.variance_height is not None:
            message = (
                "No inlet has a standard deviation, so there is no variance flux. Import one, or clear the setting."
            )
            self.notes.append(checks.INLETS.warn(message, Remedy.setting("variance_height")))
        return (
            _choose(self.settings.variance_height, self.variance_heights, nearest, "variance_height")
            if nearest
            else None
        )

    def sigma(self, height: float) -> Floats:
        """As a mole fraction."""
        return self.profile.sigmas[height] / (self.air.density if height in self.profile.densities else 1)

    def zeta(self, height: float, source: Source) -> Floats:
        one = self.sources[source]
        computed = (height - self.displacement) * one.inverse_length
        return (
            first_known(one.own_zeta, computed)
            if one.own_zeta is not None and height == self.tower.platform.height
            else computed
        )

    def _judged(self, flux: Floats, measured: Floats, zeta: Floats, source: Source) -> Estimate:
        ustar, settings = self.sources[source].ustar, self.settings
        outside = (zeta < settings.min_stability) | (zeta > settings.max_stability)
        failures = [
            np.isnan(measured),
            ustar < settings.min_ustar,
            np.isnan(ustar + zeta),
            outside,
            np.isnan(flux) & np.isnan(self.air.density),
            np.isnan(flux),
        ]
        reasons = np.select(failures, [1, 3, 2, 4, 5, 6])
        return Estimate(np.where(reasons == 0, flux, np.nan), reasons)

    def conductance(self, lower: float, upper: float, source: Source) -> Floats:
        """The flux for an excess of 1 at the lower inlet."""
        one, above = self.sources[source], (lower - self.displacement, upper - self.displacement)
        return similarity.gradient_flux(1, *above, one.ustar, one.inverse_length, self.air.dry_density)

    def gradient(self, lower: float, upper: float, source: Source) -> Estimate:
        one, excess = self.sources[source], self.profile.means[lower] - self.profile.means[upper]
        flux = excess * self.conductance(lower, upper, source)
        if self.evaporation is not None and not self.settings.as_published:
            flux = flux + self.dilution(lower, upper, source) * self.evaporation
        return self._judged(flux, excess, (upper - self.displacement) * one.inverse_length, source)

    @cached_property
    def evaporation(self) -> Floats | None:
        """[mmol m⁻² s⁻¹] as measured. A gap takes the median for its time of day."""
        periods = self.profile.periods
        water, latent = (
            periods.mean(self.tower.graded(name, self.settings.max_quality))
            for name in ("h2o_flux", "latent_heat_flux")
        )
        known = pd.Series(first_known(water, latent / molar_latent_heat(first_known(self.air.temperature, 15.0))))
        if known.isna().all():
            return None
        usual = known.groupby(periods.middles % DAY // HOUR).transform("median")
        return first_known(known.to_numpy(), usual.to_numpy(), float(known.median()))

    def can_undilute(self, lower: float, upper: float) -> bool:
        """Whether it is known what water each was dried with, or that both had the same."""
        first, second = (self.profile.dried_at.get(height, height) for height in (lower, upper))
        return first == second or bool(first and second and min(first, second) > self.displacement)

    def dilution(self, lower: float, upper: float, source: Source) -> Floats | float:
        """The flux that 1 mmol m⁻² s⁻¹ of evaporation hides, where an inlet was dried with another height's water."""
        first, second = (self.profile.dried_at.get(height, height) for height in (lower, upper))
        if (first, second) == (lower, upper) or not self.can_undilute(lower, upper):
            return 0.0
        share: Floats | float = 1.0
        if first and second and first != second:  # water follows the same profile as the gas
            inverse, base = self.sources[source].inverse_length, self.displacement
            seen = similarity.profile_integral(first - base, second - base, inverse)
            whole = similarity.profile_integral(lower - base, upper - base, inverse)
            share = 1 - seen / whole
        return share * self.profile.means[upper] / 1000 * (1 - self.air.h2o / 1000)

    @cached_property
    def own_corrections(self) -> OwnCorrections | None:
        if (height := self.variance_height) is None:
            return None
        platforms = [self.tower, *self.stations]
        return OwnCorrections.of(platforms, self.profile, self.settings, self.source, self.displacement, height)

    def own_factors(self, height: float, source: Source) -> Floats:
        """Of the variance. A period of unknown wind takes the factor of all classes together."""
        if self.own_corrections is None:
            raise MissingInput(
                f"Your own variance corrections need {spectra.FEWEST_HALF_HOURS} unbroken half hours of readings at "
                f"most {spectra.SLOWEST // SECOND} s apart. Import a fast analyser's log, with its height.",
                Remedy.option("map", f"COLUMN={self.settings.gas}@HEIGHT", self.tower.platform.name),
                Remedy.setting("variance_correction.derived", False),
            )
        classes = spectra.classes_of(self.zeta(height, source), turbulence.wind_of(self.sources, source))
        return np.asarray(self.own_corrections.inlets[height]["factor"].to_numpy()[classes])

    def variance(self, height: float, source: Source) -> Estimate:
        one, sigma, zeta = self.sources[source], self.profile.sigmas[height], self.zeta(height, source)
        density = self.air.density if height in self.profile.moist else self.air.dry_density
        flux = similarity.variance_flux(
            sigma,
            zeta,
            one.ustar,
            1.0 if height in self.profile.densities else density,
            self.settings.variance_coefficient,
        )
        if (correction := self.settings.variance_correction).derived:
            flux = flux * np.sqrt(self.own_factors(height, source))
        elif correction.use:
            factors = correction.long if self.profile.minutes[height] > _LONG_SAMPLE else correction.short
            classes = spectra.classes_of(zeta, turbulence.wind_of(self.sources, source))
            flux = flux * np.sqrt([*factors, np.nan])[classes]
        return self._judged(flux, sigma, zeta, source)

    @cached_property
    def profile_storage(self) -> Floats | None:
        """The mean rate of change at the inlets up to the tower's height, over that whole depth (Yi et al. 2000)."""
        periods, top = self.profile.periods, self.tower.platform.height
        below = [means for height, means in self.profile.means.items() if top and height <= top]
        if not top or not below or len(self.profile.means) < 2:
            return None
        now = np.mean(below, axis=0)
        before, after = periods.neighbours(now, -1), periods.neighbours(now, 1)
        change = first_known((after - before) / 2, after - now, now - before)
        return np.asarray(change * SECOND / periods.length * top * self.air.dry_density)

    @cached_property
    def measured(self) -> Floats:
        """The tower's own flux, where its quality and u* allow, without any storage added."""
        periods, ustar = self.profile.periods, self.tower.good("friction_velocity")

        def judged(name: str) -> Floats:
            flux = self.tower.graded(name, self.settings.max_quality)
            return periods.mean(flux.take(~(ustar.at(flux.middles, 0) < self.settings.min_ustar)))

        flux = judged(f"{self.settings.gas}_flux")
        if self.settings.gas == "h2o":
            flux = first_known(flux, judged("latent_heat_flux") / molar_latent_heat(self.air.temperature))
        return np.where(periods.mean(ustar) < self.settings.min_ustar, np.nan, flux)

    @property
    def is_net_exchange(self) -> bool:
        return is_net_exchange(self.tower, self.settings.gas)

    @cached_property
    def storage(self) -> tuple[Floats | None, str]:
        """What is added to the measured flux, and that in words."""
        choice, name = self.settings.storage, f"{self.settings.gas}_storage_flux"
        if choice == "included" or self.is_net_exchange:
            return None, "The measured flux includes storage already."
        imported = (
            self.profile.periods.mean(self.tower.good(name)) if name in VARIABLES and self.tower.has(name) else None
        )
        options = {"profile": self.profile_storage, "file": imported}
        for way, values in options.items():
            if choice in ("automatic", way) and values is not None and not np.isnan(values).all():
                return values, f"Storage from the {way} is added to the measured flux."
        if choice in options:
            raise MissingInput(
                f"The {choice} gives no storage flux. It needs "
                + (
                    "the tower's height, and a profile that starts below it."
                    if choice == "profile"
                    else "a column of storage fluxes imported."
                ),
                Remedy.setting("storage", "automatic"),
            )
        return None, "No storage flux is added to the measured flux."

    @cached_property
    def reference(self) -> Floats:
        return self.measured if self.storage[0] is None else self.measured + self.storage[0]


def combined(gradient: Floats, variance: Floats) -> tuple[Floats, float]:
    """The variance flux with the gradient's sign, scaled to the gradient's median size; and that scale."""
    both = ~np.isnan(gradient + variance)
    size = np.median(variance[both]) if both.any() else 0
    scale = float(np.median(np.abs(gradient[both])) / size) if size else np.nan
    return np.sign(gradient) * variance * scale, scale
