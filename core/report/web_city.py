"""The city and thin grids as `resources/web_city.js` draws them: small whole numbers in the web's Mercator metres."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from core.maps import city_style
from core.maps.base_map import Bounds
from core.maps.city import City
from core.maps.city_shapes import Shapes
from core.maps.layers import GridLayer
from core.maps.projection import transform
from core.maps.scales import ColourScale
from core.maps.street_stretches import Stretches
from core.quantities.arrays import Floats

MERCATOR, WGS84 = 3857, 4326
_MOST_POINTS, _MOST_NAMES, _MOST_DOTS = 120_000, 4000, 20_000  # each map holds under a megabyte of them
_NAME_SPACING = 150.0  # m
_FIRST_CLAIM = {"main": 0.03, "water": 0.06, "collecting": 0.1, "local": 0.25, "green": 0.5, "waterway": 0.5}


@dataclass(frozen=True)
class WebView:
    """`box` is in degrees, and `measured` are rows of longitude and latitude."""

    box: Bounds
    measured: Floats

    def mercator(self, points: Floats) -> Floats:
        """From the box's south-west corner."""
        return np.column_stack(transform(WGS84, MERCATOR, *points.T)) - self.origin

    @property
    def origin(self) -> list[float]:
        return [float(one) for one in transform(WGS84, MERCATOR, self.box[0], self.box[2])]

    @property
    def stretch(self) -> float:
        """Mercator metres to one on the ground."""
        return float(1 / np.cos(np.radians((self.box[2] + self.box[3]) / 2)))


def _steps(points: Floats) -> list[int]:
    return list(np.diff(np.rint(points).astype(int), axis=0, prepend=0).ravel().tolist())


def _nearest(pens: list[tuple[city_style.Pen, Shapes]], measured: KDTree) -> list[tuple[city_style.Pen, Shapes]]:
    """Of a city too large for a page, what lies nearest to the measurements; main streets reach farthest."""
    sizes = [np.bincount(shapes.owners) for _, shapes in pens]
    if sum(one.sum() for one in sizes) <= _MOST_POINTS:
        return pens
    claims = {city_style.PENS[name]: claim for name, claim in _FIRST_CLAIM.items()}
    far = [
        claims.get(pen, 1) * (20 + measured.query(shapes.points[shapes.part_starts[shapes.shape_starts[:-1]]])[0])
        for pen, shapes in pens
    ]
    order = np.argsort(everything := np.concatenate(far))
    limit = everything[order][np.searchsorted(np.cumsum(np.concatenate(sizes)[order]), _MOST_POINTS)]
    return [(pen, shapes.select(own < limit)) for (pen, shapes), own in zip(pens, far, strict=True)]


def city_data(city: City, view: WebView) -> dict[str, Any]:
    """Its pens from the bottom up, and the places of names with the most important first."""
    near = city.within(*view.box).changed(lambda shapes: shapes.moved_to(*view.mercator(shapes.points).T))
    measured, colours = KDTree(view.mercator(view.measured)), city_style.LIGHT
    pens = _nearest(city_style.drawn(near), measured)
    places = [
        (one.text, round(one.easting), round(one.northing), round(one.angle), round(length), pen.named_until)
        for pen, shapes in reversed(pens)
        if pen.named_until
        for one, length in Stretches.of([(pen, shapes)]).places(
            view.stretch * _NAME_SPACING * max(pen.named_until / 8, 1)
        )
    ]
    if len(places) > _MOST_NAMES:
        far = measured.query([one[1:3] for one in places])[0] / [one[-1] for one in places]
        places = [places[at] for at in np.sort(np.argsort(far)[:_MOST_NAMES])]
    described = [
        pen._asdict()
        | {"colour": getattr(colours, pen.colour), "until": min(pen.until, 1e9)}
        | {"counts": np.diff(shapes.part_starts).tolist(), "steps": _steps(shapes.points)}
        for pen, shapes in pens
    ]
    return {"pens": described, "names": places, "land": colours.land, "ink": colours.name}


def dots_data(layer: GridLayer, scale: ColourScale, view: WebView) -> dict[str, Any]:
    """A thin grid's cells, the strongest last, to stand for it where it would be a hairline."""
    order = np.argsort(-np.abs(layer.values) if scale.centred else -layer.values, kind="stable")
    places = view.mercator(np.column_stack(layer.grid.degrees(layer.cells[order])[::-1]))
    size = layer.grid.size * view.stretch
    kept = np.arange(len(order))
    while len(kept) > _MOST_DOTS:
        size *= 1.5
        kept = np.sort(np.unique(places // size, axis=0, return_index=True)[1])
    kept, colours = kept[::-1], scale.colour_map()(np.linspace(0, 1, 65), bytes=True)
    return {
        "size": size,
        "steps": _steps(places[kept]),
        "shades": np.rint(64 * np.nan_to_num(scale.fraction(layer.values[order][kept]))).astype(int).tolist(),
        "colours": [f"#{bytes(one[:3]).hex()}" for one in colours],
        "cased": scale.centred,
    }
