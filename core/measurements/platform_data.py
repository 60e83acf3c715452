"""A platform's corrected series, as analyses, the window and exports see them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import tzinfo

from core.measurements.campaign import MarkedRound, Platform
from core.measurements.series import Series, merge
from core.quantities.variables import VARIABLES

SeriesKey = tuple[str, float | None]  # variable, height


def series_title(key: SeriesKey) -> str:
    variable, height = VARIABLES[key[0]], key[1]
    return variable.label if height is None else f"{variable.label} at {height:g} m"


@dataclass(frozen=True)
class Stamping:
    """How a file's stamps were read."""

    zone: tzinfo | None  # None if the file states its own
    has_both_ends: bool = False


@dataclass
class PlatformData:
    """Series are loaded when first asked for."""

    platform: Platform
    keys: list[SeriesKey]
    loader: Callable[[SeriesKey], Series]
    marked_rounds: list[MarkedRound] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)  # what each variable was called in its files
    _loaded: dict[SeriesKey, Series] = field(default_factory=dict)
    _good: dict[str, Series] = field(default_factory=dict)
    stamping: dict[str, Stamping] = field(default_factory=dict)  # by variable, where it is known
    lags: dict[str, set[float]] = field(default_factory=dict)  # s, by variable: those of its sources, already applied

    def __post_init__(self) -> None:
        order = list(VARIABLES)
        self.keys = sorted(set(self.keys), key=lambda key: (order.index(key[0]), key[1] or 0))

    @classmethod
    def in_memory(cls, platform: Platform, series: Iterable[Series]) -> "PlatformData":
        by_key = {(one.variable, one.height): one for one in series}
        return cls(platform, list(by_key), by_key.__getitem__)

    def heights(self, variable: str) -> list[float | None]:
        return [height for name, height in self.keys if name == variable]

    def load(self, key: SeriesKey) -> Series:
        """Flagged values included."""
        if key not in self._loaded:
            self._loaded[key] = self.loader(key)
        return self._loaded[key]

    @property
    def variables_read(self) -> set[str]:
        """Those that have been asked for so far."""
        return {variable for variable, _ in self._loaded}

    def main_height(self, variable: str) -> float | None:
        """The stated height nearest to the platform's own, or the top one if the platform has none."""
        stated = [height for height in self.heights(variable) if height is not None]
        if not stated or self.platform.height is None:
            return max(stated, default=None)
        own = self.platform.height
        return min(stated, key=lambda height: abs(height - own))

    def height_used(self, variable: str) -> float | None:
        """The height that `series` gives; the platform's own where none is stated."""
        return self.platform.height if (variable, None) in self.keys else self.main_height(variable)

    def series(self, variable: str) -> Series:
        """Flagged values included; empty if the platform lacks the variable.

        Values without a stated height are taken to be at the platform's own, so they come first.
        """
        keys = dict.fromkeys([(variable, None), (variable, self.main_height(variable))])
        return merge([self.load(key) for key in keys if key in self.keys] or [Series.empty(variable)])

    def good(self, variable: str) -> Series:
        if variable not in self._good:
            self._good[variable] = self.series(variable).good()
        return self._good[variable]

    def graded(self, flux: str, worst: int) -> Series:
        """Good values of `flux`, without those of a quality class above `worst`. Take these before any average."""
        series, grades = self.good(flux), "latent_heat_flux_quality" if flux == "h2o_flux" else f"{flux}_quality"
        return series.take(~(self.good(grades).nearest(series.middles, 0) > worst)) if grades in VARIABLES else series

    def has(self, *variables: str) -> bool:
        """Whether any of `variables` has good values."""
        return any(len(self.good(variable)) for variable in variables)
