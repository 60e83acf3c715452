"""What a survey assumes."""

from core.checks import Assumption

FOUND = ("plume_count", "source_count", "total_*")
OF_SOURCES, RATES = ("source_count", "total_*"), ("total_*",)

THRESHOLD_NOISE = Assumption(
    "threshold-noise",
    "The threshold is five standard deviations clear of the noise.",
    "Warns if it is not, and suggests one that is.",
    FOUND,
)
INLET_LAG = Assumption(
    "inlet-lag",
    "Plumes met from opposite directions lie in one place.",
    "Warns if another lag would join them and move each by over 12 m. Not checked without such pairs.",
    OF_SOURCES,
)
SAME_VEHICLE = Assumption(
    "same-vehicle",
    "Each platform is a vehicle of its own.",
    "Warns if two are within 30 m of each other for most of a drive, as each pass then counts twice.",
    (*FOUND, "distance"),
)
FEW_PASSES = Assumption(
    "few-passes",
    "Half of the streets were driven four times or more.",
    "Warns if they were not, with the chance that a small leak is listed.",
    OF_SOURCES,
)
WARM_UP = Assumption(
    "warm-up",
    "The analyser was warm.",
    "Warns if over 5 % of its readings are left out as warming up, or if its status or a cell 1 K too cold "
    "shows it among the others. "
    "Not checked without a status or a cell temperature.",
    (*FOUND, "distance"),
)
STANDING_READINGS = Assumption(
    "standing-readings",
    "Plumes were met in motion.",
    "Warns of those at a standstill or in the van's own exhaust, which get no rate and make no source. "
    "Fails if the van never moved.",
    ("plume_count",),
)
POSITIONS = Assumption(
    "positions",
    "The readings have a position.",
    "Warns if over a fifth have none, if a plume has none, or if a platform lacks the gas or a track.",
    (*OF_SOURCES, "distance"),
)
SPEED_STUCK = Assumption(
    "speed-stuck",
    "The logged speed agrees with the positions.",
    "Warns if it is stuck or off by 30 % for over 5 % of the way. The positions then give the speed.",
    ("distance",),
)
RATE_RANGE = Assumption(
    "rate-range",
    "The plumes are within the range that the equations were fitted on.",
    "Warns of crossings over 20 m/s or plumes over 160 m, which get no rate, and of sources over 120 L/min.",
    RATES,
)
INLET_HEIGHT = Assumption(
    "inlet-height",
    "The inlet is near the ground, as it was for the equations.",
    "Warns if the platform's height is over 1.5 m. Not checked if it has none.",
    RATES,
)
READING_STEP = Assumption(
    "reading-step",
    "Readings are close enough to measure a plume.",
    "Warns if they are over 30 m apart, or over 1.5 s for a rate from the maximum.",
    FOUND,
)
SOURCE_KIND = Assumption(
    "source-kind",
    "Ethane or CO₂ tells what each source of CH₄ is.",
    "Not checked where neither does.",
    RATES,
)
SOURCES_APART = Assumption(
    "sources-apart",
    "No source lies within 200 m of one with four times its area.",
    "Warns if one does, as it may be the same plume farther downwind.",
    OF_SOURCES,
)

ASSUMPTIONS = (
    THRESHOLD_NOISE, INLET_LAG, SAME_VEHICLE, POSITIONS, FEW_PASSES, RATE_RANGE, WARM_UP, READING_STEP, SOURCES_APART,
    SOURCE_KIND, STANDING_READINGS, SPEED_STUCK, INLET_HEIGHT,
)  # fmt: skip
