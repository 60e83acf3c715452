"""What lies under the measurements in a figure's map: the city, a base map, and the names of streets."""

import textwrap
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path
from scipy.spatial import KDTree

from core.analysis.contract import Scene
from core.maps import city_style
from core.maps.base_map import Bounds
from core.maps.city_shapes import Shapes
from core.maps.city_style import CityColours, Pen
from core.maps.projection import Projection
from core.maps.street_stretches import Stretches
from core.quantities.arrays import Floats
from core.report.fonts import FAMILIES

UNDER, OVER, NAMES = -1.0, 1.5, 2.5  # in the order of drawing; measurements lie at 0 to 1, and marks at 3 and up
_PIXEL = 0.75  # pt
_NAME_SIZE, _LONGEST_NAME = 7.5, 32  # pt, characters
_ROOM_FOR_A_NAME = 5500  # pt²
_BASE_MAP_PIXELS, _BASE_MAP_STRENGTH = 1000, 0.6


@dataclass(frozen=True)
class MapPanel:
    """Axes that show `frame`: west, east, south and north [m] in `projection`."""

    axes: Axes
    projection: Projection
    frame: Bounds

    @property
    def figure(self) -> Figure:
        return cast(Figure, self.axes.figure)

    @property
    def size(self) -> Floats:
        return np.diff(self.frame)[::2]

    @property
    def metres_per_point(self) -> float:
        """Roughly, as the figure is not yet laid out."""
        return float(
            np.max(self.size / (1.1 * 72 * np.array(self.axes.get_position(True).size) * self.figure.get_size_inches()))
        )

    def metres(self, latitude: Floats, longitude: Floats) -> Floats:
        """Rows of easting and northing, with NaN for a gap."""
        points = np.column_stack(self.projection.to_metres(latitude, longitude))
        return np.where(np.isfinite(points), points, np.nan)

    def holds(self, points: Floats, margin: float = 0) -> np.ndarray:
        low, high = np.array(self.frame[::2]), np.array(self.frame[1::2])
        return np.asarray(((points >= low + margin) & (points <= high - margin)).all(axis=-1))


def colours_of(scene: Scene) -> CityColours:
    return city_style.DARK if scene.dark else city_style.LIGHT


def _add_shapes(panel: MapPanel, shapes: Shapes, zorder: float, **style: Any) -> None:
    codes = np.full(len(shapes.points), Path.LINETO)
    codes[shapes.part_starts[:-1]] = Path.MOVETO
    drawn = PathCollection([Path(shapes.points, codes)], zorder=zorder, capstyle="round", joinstyle="round", **style)
    panel.axes.add_collection(drawn, autolim=False)


def add_footnote(figure: Figure, text: str) -> None:
    """Once for all the maps of a figure."""
    if " ".join(text.split()) not in (said := figure.get_supxlabel().replace("\n", " ")):
        whole = f"{said} · {text}" if said else text
        figure.supxlabel(textwrap.fill(whole, 100, break_on_hyphens=False), fontsize=7.5, color="0.35")


@cache
def _known_letters() -> frozenset[int]:
    return frozenset(
        code for family in FAMILIES for code in get_font(findfont(FontProperties(family=[family]))).get_charmap()
    )


def _write_names(
    panel: MapPanel, streets: list[tuple[Pen, Shapes]], colours: CityColours, taken: Floats, route: Floats | None
) -> None:
    """The larger streets first, each beside its street, and none over another or over the route."""
    point = panel.metres_per_point
    room, written = panel.size.prod() / point**2 / _ROOM_FOR_A_NAME, set[str]()
    driven = KDTree(np.empty((0, 2)) if route is None else route[panel.holds(route)])

    def is_free(line: Floats) -> bool:
        return bool(
            panel.holds(line, 12 * point).all()
            and np.linalg.norm(line[:, None] - taken, axis=2).min(initial=np.inf) > 15 * point
            and driven.query(line)[0].min() > 5 * point + 6
        )

    for pen, shapes in reversed(streets):
        if point * _PIXEL > pen.named_until:
            continue
        for place, street_length in Stretches.of([(pen, shapes)]).places(50 * point):
            length = 0.58 * _NAME_SIZE * len(place.text) * point
            if place.text in written or len(place.text) > _LONGEST_NAME or street_length < 0.8 * length:
                continue
            along = np.array([np.cos(turn := np.radians(place.angle)), np.sin(turn)])
            on_street = (place.easting, place.northing) + np.linspace(-0.5, 0.5, 15)[:, None] * length * along
            beside = along[::-1] * (-1, 1) * (6 * point + 8)
            line = next(filter(is_free, (on_street + side * beside for side in (1, -1, 1.6, -1.6))), None)
            if line is None or not _known_letters() >= set(map(ord, place.text)):
                continue
            middle = line.mean(axis=0)
            panel.axes.text(
                middle[0],
                middle[1],
                place.text,
                rotation=place.angle,
                rotation_mode="anchor",
                ha="center",
                va="center",
                size=_NAME_SIZE,
                color=colours.name,
                bbox={"boxstyle": "round,pad=0.1", "facecolor": colours.land, "alpha": 0.8, "linewidth": 0},
                zorder=NAMES,
                clip_on=True,
                in_layout=False,
            )
            taken = np.vstack([taken, line])
            written.add(place.text)
            if len(written) >= room:
                return


def _draw_base_map(panel: MapPanel, scene: Scene) -> bool:
    """Whether it hides most of what lies under it."""
    if scene.base_map is None or scene.base_map.is_online:
        return False
    pixel = max(panel.metres_per_point / 1.6, panel.size.max() / _BASE_MAP_PIXELS)
    width, height = np.ceil(panel.size / pixel).astype(int).tolist()
    picture = scene.base_map.render(panel.projection.epsg, panel.frame, width, height).copy()
    if (seen := picture[..., 3] > 0).any():
        land = np.frombuffer(bytes.fromhex(colours_of(scene).land[1:]), np.uint8)
        strength = _BASE_MAP_STRENGTH / (1 + scene.dark)
        picture[..., :3] = strength * picture[..., :3] + (1 - strength) * land
        panel.axes.imshow(picture, extent=panel.frame, zorder=UNDER + 0.5)
        if scene.base_map.attribution.strip():
            add_footnote(panel.figure, f"Base map: {scene.base_map.attribution}")
    return bool(seen.mean() > 0.9)


def draw_backdrop(
    panel: MapPanel, scene: Scene, over: str = "", keep_clear: Floats | None = None, route: Floats | None = None
) -> None:
    """Where a grid hides the city, streets are traced on it in the colour `over`.

    Streets are named if there are places [m] to `keep_clear`, and never on the `route`.
    """
    axes, colours, pixel = panel.axes, colours_of(scene), panel.metres_per_point * _PIXEL
    axes.set_facecolor(colours.land)
    is_hidden = _draw_base_map(panel, scene)
    city = scene.city.in_metres(panel.projection).within(*panel.frame) if scene.city else None
    pens = [(pen, shapes) for pen, shapes in city_style.drawn(city) if pixel <= pen.until] if city else []
    for pen, shapes in () if is_hidden else pens:
        colour, width = getattr(colours, pen.colour), pen.width(pixel) * _PIXEL
        faces, edges = ("none", colour) if width else (colour, "none")
        _add_shapes(panel, shapes, UNDER, facecolors=faces, edgecolors=edges, linewidths=width)
    streets = [(pen, shapes) for pen, shapes in pens if pen.named_until]
    for pen, shapes in streets if over else ():
        if pixel <= 1.5 * pen.named_until and pen.pixels >= 1:
            _add_shapes(
                panel, shapes, OVER, facecolors="none", edgecolors=over, linewidths=0.45 * pen.pixels, alpha=0.45
            )
    for lines in () if streets else scene.streets:
        own = {"color": over, "alpha": 0.45, "zorder": OVER} if over else {"color": "0.72", "zorder": UNDER + 0.7}
        axes.plot(*panel.metres(lines.latitude, lines.longitude).T, linewidth=0.5, **own)  # type: ignore[arg-type]
    if city and pens:
        add_footnote(panel.figure, f"Map: {city.credit}")
    if keep_clear is not None:
        _write_names(panel, streets, city_style.LIGHT if over else colours, keep_clear, route)
