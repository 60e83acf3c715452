"""What a footprint assumes."""

from core.analysis.corrections import Correction
from core.checks import Assumption
from core.conditions.gaps import LONG_GAP, STRAY_STAMPS
from core.maps.city_checks import CITY_HEIGHTS, GROUND_ASSUMPTIONS
from core.maps.layer_checks import HEIGHT_UNIT, SHAPE_HEIGHTS

ON_THE_MAP = ("source_area_*", "captured", "*_fraction")
_FRACTIONS = ("*_fraction",)

DISPLACEMENT = Assumption(
    "displacement",
    "The displacement height is the tower's own, or comes from height maps.",
    "Warns if 0 m stands in, or if the maps overrule the tower's own unasked.",
)
ROUGHNESS_SUBLAYER = Assumption(
    "roughness-sublayer",
    "The sensor is over 12.5 roughness lengths above the displacement.",
    "Warns if periods are rejected, or kept, below that, or if the sensor is under 1.5 times the mapped roofs' height "
    "in over a tenth of them. Without a roughness length it warns by the wind profile's, and else is not checked.",
)
THIN_OBJECTS = Assumption(
    "thin-objects", "Always, to say where a crane, a mast or the like was taken out of the height maps."
)
FLAT_TERRAIN = Assumption(
    "flat-terrain",
    "Around the tower, a terrain model varies by less than the sensor's height above the displacement.",
    "Warns if it varies by more.",
)
MODEL_AGREEMENT = Assumption(
    "model-agreement",
    "The median 80 % distance of every other model is within a factor of three.",
    "Warns if one is not. It gives them all either way.",
    ("distance_80", *ON_THE_MAP),
)
HEIGHT_MAPS = Assumption(
    "height-maps",
    "The height maps cover the tower's surroundings, and give a plausible roughness in every direction.",
    "Warns if a direction is under 90 % mapped, over 90 % built on, or at the floor of 0.03 m.",
)
ROUGHNESS_LENGTH = Assumption(
    "roughness-length",
    "The roughness length is the tower's own, or comes from height maps.",
    "Warns if it is estimated from the wind profile.",
)
WIND_SPEED = Assumption(
    "wind-speed", "The wind speed is measured.", "Warns if most periods take it from u* and the roughness length."
)
BOUNDARY_LAYER = Assumption(
    "boundary-layer",
    "The boundary-layer height is measured or typed, or is modelled far above the sensor.",
    "Warns if, in over a tenth of the periods, a modelled one is under ten times the sensor's height.",
)
CROSSWIND_SPREAD = Assumption(
    "crosswind-spread", "The crosswind spread is measured.", "Warns if 1.9 u* stands in for it in most periods."
)
VERTICAL_SPREAD = Assumption(
    "vertical-spread",
    "The spread of the vertical wind is measured.",
    "Warns if similarity theory stands in for it in most periods.",
)
OBUKHOV_LENGTH = Assumption(
    "obukhov-length",
    "The Obukhov length is the tower's own, or follows from its heat flux.",
    "There is no result without either.",
)
VALID_PERIODS = Assumption(
    "valid-periods",
    "At least nine tenths of the periods are within the model's limits.",
    "Warns if fewer are, and fails if none is.",
)
MAP = Assumption(
    "map-extent",
    "The map holds the 50, 70 and 80 % source areas.",
    "Warns if it is too small. Not checked without the tower's position and wind direction.",
    ON_THE_MAP,
)
CELL_SIZE = Assumption(
    "cell-size",
    "A cell is at most four times the median peak distance.",
    "Warns if it is larger.",
    (*ON_THE_MAP, "cell_size"),
)
COVER_EXTENT = Assumption(
    "cover-extent",
    "The land cover holds at least 70 % of the mean footprint, and enough to give fractions in 99 % of the periods.",
    "Warns if it holds less, or lies nowhere near the tower.",
    _FRACTIONS,
)
COVER_CLASSES = Assumption(
    "cover-classes", "Every class of the land cover has a name.", "Warns if one has only a number.", _FRACTIONS
)
ROAD_WIDTHS = Assumption(
    "road-widths", "Roads are part of the land cover.", "Warns if they are drawn from the streets' lines.", _FRACTIONS
)
FETCH_DIRECTIONS = Assumption(
    "fetch-directions",
    "Each of the fetch's 72 bins has a period that both of its models allow.",
    "Warns if a bin is empty, as it adds no area.",
    ("fetch_area",),
)

HEIGHTS_CORRECTION = Correction(
    "0.2.0",
    "Heights and street widths in feet are converted, gaps in height maps are no open ground, and cranes and masts do "
    "not count.",
    lambda result: any(one.code == HEIGHT_UNIT.code for one in result.checks),
)

# Those of `input_checks`, for every analysis that needs footprints. They bear on all values, and name only `Physics`.
FOOTPRINT_ASSUMPTIONS = (
    DISPLACEMENT, ROUGHNESS_SUBLAYER, HEIGHT_MAPS, HEIGHT_UNIT, SHAPE_HEIGHTS, CITY_HEIGHTS, THIN_OBJECTS,
    ROUGHNESS_LENGTH, WIND_SPEED, BOUNDARY_LAYER, CROSSWIND_SPREAD, VERTICAL_SPREAD, OBUKHOV_LENGTH,
)  # fmt: skip
ASSUMPTIONS = (
    DISPLACEMENT, VALID_PERIODS, *FOOTPRINT_ASSUMPTIONS[1:], FLAT_TERRAIN, MODEL_AGREEMENT, MAP, CELL_SIZE,
    *GROUND_ASSUMPTIONS, COVER_EXTENT, COVER_CLASSES, ROAD_WIDTHS, FETCH_DIRECTIONS, LONG_GAP, STRAY_STAMPS,
)  # fmt: skip
