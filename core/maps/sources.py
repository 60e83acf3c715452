"""The maps that a campaign holds as inputs, and the kinds that there are."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from core.quantities.constants import CO2_KG_PER_YEAR

LAND_COVER, STREETS, OPENSTREETMAP = "land-cover", "streets", "openstreetmap"
SURFACE, TERRAIN, BUILDING_HEIGHT, CANOPY = "surface", "terrain", "building-height", "canopy"
POPULATION, DAY_POPULATION, LEAF_AREA = "population", "day-population", "leaf-area"
COMPONENTS = ("heating", "commercial", "traffic", "human", "biogenic")  # of a city's flux
HEIGHT_KINDS = (SURFACE, TERRAIN, BUILDING_HEIGHT, CANOPY)
GET_AN_EXTRACT = "Download the area from OpenStreetMap as .osm.pbf, .osm or .osm.bz2, and add that instead."
FOOT = 0.3048  # m


class Amount(NamedTuple):
    """A unit that is `scale` times its kind's own: in all, for a pixel or a shape; or `per_area`, for each m²."""

    title: str
    scale: float
    per_area: bool = False


class MapKind(NamedTuple):
    """A `level` is averaged over a cell.

    A `count` has one of its `units`, and is shared out so that its total stays.
    """

    title: str
    holds: Literal["classes", "lines", "level", "count", "city"]
    unit: str = ""
    units: Mapping[str, Amount] = MappingProxyType({})


_PEOPLE = {
    "people": Amount("People in each pixel or shape", 1),
    "people/ha": Amount("People per hectare", 1e-4, True),
    "people/km2": Amount("People per km²", 1e-6, True),
}
FOUND_UNIT = "automatic"
_HEIGHTS = {
    FOUND_UNIT: Amount("The file's own unit", 1),
    "m": Amount("Metres", 1),
    "ft": Amount("Feet", FOOT),
    "cm": Amount("Centimetres", 0.01),
}
_EMISSIONS = {  # their own unit is µmol s⁻¹
    "t/yr": Amount("t CO₂ a year from each pixel or shape", 1000 / CO2_KG_PER_YEAR),
    "kg/m2/yr": Amount("kg CO₂ m⁻² yr⁻¹", 1 / CO2_KG_PER_YEAR, True),
    "umol/m2/s": Amount("µmol m⁻² s⁻¹, as a year's mean", 1, True),
}


def inventory_kind(component: str) -> str:
    return f"{component}-inventory"


MAP_KINDS = {
    OPENSTREETMAP: MapKind("OpenStreetMap", "city"),
    LAND_COVER: MapKind("Land cover", "classes"),
    STREETS: MapKind("Streets", "lines", units={name: _HEIGHTS[name] for name in (FOUND_UNIT, "m", "ft")}),
    SURFACE: MapKind("Surface: ground and buildings", "level", "above sea level", _HEIGHTS),
    TERRAIN: MapKind("Terrain: bare ground", "level", "above sea level", _HEIGHTS),
    BUILDING_HEIGHT: MapKind("Building height", "level", "above ground", _HEIGHTS),
    CANOPY: MapKind("Canopy height", "level", "above ground", _HEIGHTS),
    POPULATION: MapKind("Residents", "count", units=_PEOPLE),
    DAY_POPULATION: MapKind("Population by day", "count", units=_PEOPLE),
    LEAF_AREA: MapKind("Leaf area index in summer", "level"),
    **{inventory_kind(name): MapKind(f"Inventory: {name}", "count", units=_EMISSIONS) for name in COMPONENTS},
    inventory_kind("total"): MapKind("Inventory: all sources", "count", units=_EMISSIONS),
}


@dataclass(frozen=True)
class MapSource:
    """A file as it was added. `options` may hold its `crs`, the `field` to use, its `unit`, and its `classes`."""

    name: str
    kind: str
    format: str
    read: Callable[[], bytes]
    options: dict[str, Any] = field(default_factory=dict)
    simulated: bool = False

    @property
    def is_raster(self) -> bool:
        return self.format == "geotiff"


def of_kind(sources: Iterable[MapSource], kind: str) -> list[MapSource]:
    """Oldest first. Where they overlap, the later one counts."""
    return [source for source in sources if source.kind == kind]
