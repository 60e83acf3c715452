"""The maps that a campaign holds as inputs, and the kinds that there are."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

LAND_COVER, STREETS = "land-cover", "streets"
SURFACE, TERRAIN, BUILDING_HEIGHT, CANOPY = "surface", "terrain", "building-height", "canopy"
HEIGHT_KINDS = (SURFACE, TERRAIN, BUILDING_HEIGHT, CANOPY)


class MapKind(NamedTuple):
    """A `level` is averaged over a cell; a `count` is shared out, so that its total stays."""

    title: str
    holds: Literal["classes", "lines", "level", "count"]
    unit: str = ""


MAP_KINDS = {
    LAND_COVER: MapKind("Land cover", "classes"),
    STREETS: MapKind("Streets", "lines"),
    SURFACE: MapKind("Surface: ground and buildings", "level", "m above sea level"),
    TERRAIN: MapKind("Terrain: bare ground", "level", "m above sea level"),
    BUILDING_HEIGHT: MapKind("Building height", "level", "m above ground"),
    CANOPY: MapKind("Canopy height", "level", "m above ground"),
}


@dataclass(frozen=True)
class MapSource:
    """A file as it was added. `options` may hold its `crs`, the `field` to use, and its `classes`."""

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
