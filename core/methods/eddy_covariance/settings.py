"""What a user can set for eddy covariance."""

from typing import Literal, Self

from pydantic import model_validator

from core.analysis.settings import Settings, setting
from core.methods.eddy_covariance.instruments import ANALYSERS, SONICS, AnalyserName, SonicName

_FROM_FILES = "from the files"
_LAG = (-60, 120)
_SONICS = {name: sonic.title for name, sonic in SONICS.items()} | {"other": "Other"}
_ANALYSERS = {name: analyser.title.partition(" (")[0] for name, analyser in ANALYSERS.items()} | {
    "other-open": "Other open path",
    "other-closed": "Other closed path",
}
_DATE_ORDERS = {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}


class Site(Settings):
    altitude: float | None = setting(
        None,
        "Altitude",
        "m",
        (-500, 6000),
        "Gives the air pressure where none is logged.",
        main=True,
        empty=_FROM_FILES,
    )
    declination: float | None = setting(
        None,
        "Magnetic declination",
        "° east",
        (-180, 180),
        "Added to a north offset that was read from a compass.",
        empty=_FROM_FILES,
    )
    air_temperature: Literal["sonic", "measured"] = setting(
        "sonic", "Air temperature", help="A measured one over 10 K from the sonic's is not used."
    )


class Instruments(Settings):
    sonic: SonicName | None = setting(None, "Sonic", main=True, empty=_FROM_FILES, names=_SONICS)
    firmware: str | None = setting(
        None,
        "Its firmware",
        help="Such as 2329.601.01. A WindMaster's before 2329.700 reads w too low, which is then corrected.",
        empty=_FROM_FILES,
    )
    alignment: Literal["spar", "axis"] | None = setting(
        None, "A Gill's U axis", help="Along the north spar, or the transducer axis.", empty=_FROM_FILES
    )
    north_offset: float | None = setting(
        None,
        "North offset",
        "°",
        (-360, 360),
        "From true north. For a CSAT3, where its head points; for a Gill, its north spar.",
        main=True,
        empty=_FROM_FILES,
    )
    analyser: AnalyserName | None = setting(None, "Analyser", main=True, empty=_FROM_FILES, names=_ANALYSERS)
    minor_analyser: Literal["closed-path", "open-path"] | None = setting(
        None,
        "Analyser of CH₄, N₂O and CO",
        help="An open path, such as an LI-7700, gives no flux.",
        empty=_FROM_FILES,
    )
    horizontal_separation: float | None = setting(
        None, "Beside the sonic by", "cm", (0, 1000), "Of the analyser's path or inlet.", empty=_FROM_FILES
    )
    vertical_separation: float | None = setting(None, "Above it by", "cm", (-1000, 1000), empty=_FROM_FILES)
    tube_length: float | None = setting(None, "Tube length", "cm", (1, 30_000), empty=_FROM_FILES)
    tube_diameter: float | None = setting(None, "Tube bore", "mm", (0.5, 50), empty=_FROM_FILES)
    flow: float | None = setting(None, "Flow", "L/min", (0.1, 1000), empty=_FROM_FILES)


class Reading(Settings):
    metadata: str | None = setting(
        None,
        "EddyPro's file",
        help="A .metadata file or an .eddypro project, which describes the site, the instruments and the columns.",
        empty="none",
        path=True,
    )
    columns: str | None = setting(
        None,
        "Columns",
        help="By name or number, with any gain and offset, as in Tson=sonic_temperature:K,5=co2_density:mmol/m3*4+10.",
        empty="recognised",
    )
    timezone: str | None = setting(
        None, "Logger's time zone", help="For stamps that state none, such as +01:00.", empty="standard time"
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = setting(
        None, "Order of dates", empty=_FROM_FILES, names=_DATE_ORDERS
    )
    frequency: float | None = setting(
        None, "Sampling rate", "Hz", (1, 200), "For files without time stamps.", empty=_FROM_FILES
    )
    name_pattern: str | None = setting(
        None,
        "Time in the names",
        help="For files without time stamps, such as G%j%H%M: %Y or %y is the year, %m and %d or %j the day.",
        empty="recognised",
    )
    year: int | None = setting(None, "Year", "", (1950, 2100), "For names that lack it.", empty=_FROM_FILES)
    name_marks: Literal["start", "end"] | None = setting(
        None,
        "A file's name gives its",
        help="For files without time stamps. ICOS names give the end, and others the start.",
        empty="automatic",
    )


class Screening(Settings):
    most_missing: float = setting(10.0, "Missing at most", "%", (0, 50))
    diagnostics: bool = setting(True, "Use diagnostics")
    min_signal: float = setting(70.0, "Lowest signal strength", "%", (0, 100), "It falls on wet or dirty windows.")
    max_agc: float = setting(70.0, "Highest AGC", "%", (50, 110), "An older LI-7500's gain, which rises on them.")
    despike: bool = setting(True, "Remove spikes")
    spike_limit: float = setting(3.5, "A spike is beyond", "σ", (2, 20))
    vertical_spike_limit: float = setting(5.0, "In w, beyond", "σ", (2, 20))
    max_speed: float = setting(30.0, "Highest wind", "m/s", (1, 75))
    max_vertical: float = setting(10.0, "Highest |w|", "m/s", (0.5, 40), "EddyPro's 5 m/s cuts gusts over buildings.")
    max_pitch: float = setting(30.0, "Steepest mean wind", "°", (5, 90), "Beyond it, the axes count as swapped.")
    min_co2: float = setting(200.0, "Lowest CO₂", "ppm", (0, 1000))
    max_co2: float = setting(5000.0, "Highest CO₂", "ppm", (300, 30_000), "EddyPro's 900 ppm cuts real plumes.")
    max_h2o: float = setting(60.0, "Highest H₂O", "mmol/mol", (5, 80))


class Lags(Settings):
    co2: tuple[float, ...] | None = setting(
        None, "CO₂", "s", None, "One fixed lag, or the least, nominal and greatest.", empty="automatic"
    )
    h2o: tuple[float, ...] | None = setting(None, "H₂O", "s", None, "Likewise.", empty="automatic")
    ch4: tuple[float, ...] | None = setting(None, "CH₄", "s", None, "Likewise.", empty="automatic")
    n2o: tuple[float, ...] | None = setting(None, "N₂O", "s", None, "Likewise.", empty="automatic")
    co: tuple[float, ...] | None = setting(None, "CO", "s", None, "Likewise.", empty="automatic")

    @model_validator(mode="after")
    def _are_windows(self) -> Self:
        for lags in vars(self).values():
            if lags is not None and (
                len(lags) not in (1, 3) or list(lags) != sorted(lags) or lags[0] < _LAG[0] or lags[-1] > _LAG[1]
            ):
                raise ValueError(
                    f"Give a lag as one number, or as the least, nominal and greatest, such as 0,0.3,1.2; each from "
                    f"{_LAG[0]} to {_LAG[1]} s."
                )
        return self


class EddySettings(Settings):
    files: str | None = setting(
        None,
        "Raw files",
        help="A folder, or a pattern such as raw/*.ghg. They are read in place, not copied.",
        main=True,
        empty="the tower's recording",
        path=True,
    )
    period: int = setting(30, "Averaging period", "min", (6, 240), main=True)
    rotation: Literal["double", "planar-fit"] = setting("double", "Rotation")
    detrend: Literal["block", "linear"] = setting("block", "Detrending")
    site: Site = setting(Site(), "Site", help="Position, height and displacement are the tower's.")
    instruments: Instruments = setting(Instruments(), "Instruments", help="These go before a .ghg file's metadata.")
    reading: Reading = setting(Reading(), "Reading the files")
    screening: Screening = setting(Screening(), "Screening")
    lags: Lags = setting(Lags(), "Lags", help="Positive if the gas is late.")
    offset: int = setting(0, "Periods start late by", "min", (0, 239), "For data that begin at 12:45, say.")
    planar_sectors: int = setting(1, "Sectors for a planar fit", "", (1, 12))
    spectral_correction: bool = setting(True, "Spectral corrections")
    spectral_method: Literal["automatic", "analytic", "in-situ"] = setting(
        "automatic",
        "A closed path's loss",
        help="In situ takes it from the run's own spectra. Automatic does so where the analyser is slow.",
        names={"in-situ": "In situ"},
    )
    tower_platform: str | None = setting(None, "Tower", empty="automatic")

    @model_validator(mode="after")
    def _fits_the_clock(self) -> Self:
        if 1440 % self.period:
            raise ValueError(f"A day does not divide into periods of {self.period} minutes. Use 15, 30 or 60.")
        if self.screening.min_co2 >= self.screening.max_co2:
            raise ValueError("The lowest CO₂ must be below the highest.")
        return self
