"""What eddy covariance assumes."""

from core.checks import Assumption
from core.quantities.variables import MINOR_GASES

CO2_FLUX = ("mean_co2_flux",)
_GAS_FLUXES = (*CO2_FLUX, "mean_latent_heat_flux")
_SCALAR_FLUXES = ("mean_*_flux",)
_MEANS = ("mean_*",)
_QUALITY = ("co2_quality_*",)
MINOR_FLUXES = tuple(f"mean_{gas}_flux" for gas in MINOR_GASES)
TOO_SLOW = "The flux that it misses is not corrected for, so quote its size as a lower bound, and log it faster."

ANALYSER_TYPE = Assumption(
    "analyser-type",
    "The analyser is named, and an open path logs densities or is an LI-7500.",
    "Warns if it is guessed from the columns, with the flux that the other kind would give, or if another open path's "
    "mole fractions are turned back into densities.",
    _GAS_FLUXES,
)
W_BOOST = Assumption(
    "w-boost",
    "A WindMaster's firmware is known, so its vertical wind is corrected if it needs to be.",
    "Warns if it is not known.",
    _MEANS,
)
WIND_AXES = Assumption(
    "wind-axes",
    "The mean wind is within 30° of level, and w varies less than a horizontal component would.",
    "Warns if it is steeper, or σw is over 1.25 times σu or σv, in a wind above 0.5 m/s. Those periods get quality 2.",
    _MEANS,
)
SIGNAL_STRENGTH = Assumption(
    "signal-strength",
    "The analyser's signal strength stays at 70 % or more, and its AGC at 70 % or less.",
    "Warns if that costs a period its gases. Not checked for an open path that logs neither.",
    _GAS_FLUXES,
)
FAST_TEMPERATURE = Assumption(
    "fast-temperature",
    "An EC150's or IRGASON's CO₂ was worked out with the sonic's temperature.",
    "Warns if only the slow column is logged, unless the heat flux is too small for that to move the mean by 2 %.",
    CO2_FLUX,
)
ANALYSER_RESPONSE = Assumption(
    "analyser-response",
    "The spectral correction covers the loss that a closed path's spectra show, as from water sticking in its tube.",
    "Warns if over 5 % of a flux is left out, or the factor is over 2. Not checked with under 3 strong fluxes.",
    (*_GAS_FLUXES, *MINOR_FLUXES),
)
MINOR_ANALYSER = Assumption(
    "minor-analyser",
    "CH₄, N₂O and CO come from a closed path.",
    "Warns if an open path is refused, or if one could be behind the columns.",
    MINOR_FLUXES,
)
MINOR_LAGS = Assumption(
    "minor-lags",
    "The lags of CH₄, N₂O and CO are given, or show as clear peaks of their covariances.",
    "Warns if under 3 periods have such a peak and others lack it, or if a given window mostly holds none.",
    MINOR_FLUXES,
)
SELF_HEATING = Assumption(
    "self-heating",
    "The air is not so cold that an LI-7500's own warmth looks like an uptake of CO₂.",
    "Warns if a tenth of the good periods are below −10 °C, or show uptake below 0 °C.",
    CO2_FLUX,
)
ATTACK_ANGLE = Assumption(
    "attack-angle",
    "The wind mostly meets the sonic within 30° of level, where its frame is least in the way.",
    "Warns if a fifth of the samples are steeper in over a quarter of the good periods.",
    _MEANS,
)
SONIC_BIAS = Assumption(
    "sonic-bias",
    "The air temperature from the sonic is within 2 K of a logged thermometer's.",
    "Warns if the median difference is larger. Says nothing without a thermometer.",
    (),
)
COLUMNS = Assumption(
    "columns",
    "The names and units of the raw columns leave no doubt.",
    "Warns if a column's meaning or a gas's unit is guessed, or if a stated unit does not fit the values.",
    _MEANS,
)
GAS_RATE = Assumption(
    "gas-rate",
    "The gases are sampled about as fast as the wind.",
    "Warns if one is logged at under half the sonic's rate or so slowly as to lose 2 %, or mostly keeps a value for "
    "over two samples.",
    _GAS_FLUXES,
)
HEIGHT = Assumption("height", "The sonic's height is known.", "Warns if 10 m stands in.", (*_MEANS, *_QUALITY))
AIR_PRESSURE = Assumption(
    "air-pressure",
    "The air pressure is logged, or the altitude is known.",
    "Warns if sea level stands in.",
    _SCALAR_FLUXES,
)
LAG_WINDOW = Assumption(
    "lag-window",
    "In at least half of the periods, the CO₂ covariance peaks inside the lag window.",
    "Warns if the nominal lag stands in more often. A fixed lag is not tested.",
    CO2_FLUX,
)
WATER_VAPOUR = Assumption(
    "water-vapour",
    "H₂O is measured, to correct the other fluxes for it.",
    "Warns if the air has to count as dry.",
    ("mean_sensible_heat_flux", *CO2_FLUX),
)
MISSING_FLUXES = Assumption(
    "missing-fluxes",
    "Every period gives its fluxes.",
    "Warns if any does not, with the reasons.",
    ("periods*", *_MEANS),
)
FLUX_QUALITY = Assumption(
    "flux-quality",
    "At least half of the CO₂ fluxes pass the steady-state and turbulence tests, with quality 0 or 1.",
    "Warns if fewer do.",
    (*CO2_FLUX, *_QUALITY),
)
DISPLACEMENT = Assumption(
    "displacement",
    "The displacement height is known, and is below the sonic.",
    "Warns if 0 m stands in, or if the metadata's does not fit their canopy.",
    (*_MEANS, *_QUALITY),
)
SEPARATION = Assumption(
    "separation", "The analyser's distance from the sonic is known.", "Warns if 15 cm stands in.", _GAS_FLUXES
)
INTAKE_TUBE = Assumption(
    "intake-tube",
    "A closed path's tube length, bore and flow are known.",
    "Warns if 71.1 cm, 5.3 mm or 15 L/min stands in.",
    _GAS_FLUXES,
)
SONIC_TYPE = Assumption(
    "sonic-type", "The sonic is named.", "Warns if it is guessed from the columns, or is not known.", _MEANS
)
NORTH_OFFSET = Assumption(
    "north-offset", "It is known where the sonic points.", "Warns if north stands in, which turns wind directions.", ()
)
TIME_STAMPS = Assumption(
    "time-stamps",
    "The raw files' times and their zone are known.",
    "Warns if local standard time stands in, or if it is guessed what a file's name marks or how fast its rows come.",
    (),
)
RAW_FILES = Assumption(
    "raw-files",
    "Every raw file is read whole. Tables of averages and EddyPro's results are passed over.",
    "Warns if one gives no data, or loses lines.",
    ("periods*", "files"),
)
EDDYPRO = Assumption(
    "eddypro",
    "Fluxvan can do what EddyPro's metadata or project ask for.",
    "Warns with a list of what it lacks, or if a default stands where the project has another choice.",
    _MEANS,
)
TWO_CLOCKS = Assumption(
    "two-clocks",
    "An analyser's own files keep the sonic's time, or each period shows by how much they do not.",
    "Warns if no period shows the gases going with the wind, or if the clocks differ and some periods do not show it.",
    _GAS_FLUXES,
)
CONTINUITY = Assumption(
    "continuity",
    "The raw stamps run on. Gaps of a day or more are named.",
    "Warns if rows are left out for stray stamps, for a clock that goes back, or for lying years from the rest.",
    ("periods*",),
)
GAS_COLUMNS = Assumption("gas-columns", "The raw data hold a gas.", "Warns if none is found.", ())
PLANAR_FIT = Assumption(
    "planar-fit",
    "In a planar fit, the wind's sector has a plane.",
    "Warns if double rotation stands in.",
    _MEANS,
)
THERMOMETER = Assumption(
    "thermometer",
    "A logged air temperature is within 10 K of the sonic's.",
    "Warns if it is not, or if one is asked for and none is logged.",
    _SCALAR_FLUXES,
)
RAW_TESTS = Assumption(
    "raw-tests", "Every period passes the raw tests.", "Warns if one fails; nothing is removed for that.", _MEANS
)
LATITUDE = Assumption(
    "latitude", "The latitude is known, for the turbulence test.", "Warns if 45° stands in.", _QUALITY
)
STRAY_RECORDS = Assumption(
    "stray-records", "One or two records alone in a period are left out, and counted.", "It always passes.", ()
)
TOWER = Assumption("tower", "The campaign has a tower to keep the fluxes.", "Warns if it has none.", ())

ASSUMPTIONS = (
    WIND_AXES, W_BOOST, SIGNAL_STRENGTH, ANALYSER_TYPE, HEIGHT, AIR_PRESSURE, FAST_TEMPERATURE, GAS_RATE,
    ANALYSER_RESPONSE, COLUMNS, LAG_WINDOW, MINOR_ANALYSER, MINOR_LAGS, SELF_HEATING, WATER_VAPOUR, MISSING_FLUXES,
    FLUX_QUALITY, DISPLACEMENT, SEPARATION, INTAKE_TUBE, SONIC_TYPE, NORTH_OFFSET, TIME_STAMPS, RAW_FILES,
    EDDYPRO, TWO_CLOCKS, CONTINUITY, GAS_COLUMNS, PLANAR_FIT,
    ATTACK_ANGLE, THERMOMETER, SONIC_BIAS, RAW_TESTS, LATITUDE, STRAY_RECORDS, TOWER,
)  # fmt: skip
