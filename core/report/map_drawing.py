"""Maps in figures: grids on round colour scales, with marks, a scale bar and north, and close-ups of a long drive."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from core.analysis.contract import Scene
from core.maps.base_map import Bounds
from core.maps.layers import GridLayer, LineLayer, PointLayer, scale_bar_length
from core.maps.scales import ColourScale
from core.quantities.arrays import Floats
from core.report.backdrop import MapPanel, add_footnote, draw_backdrop
from core.report.drawing import HALO, INK, PALETTE, PAPER

_SOURCE_AREA_COLOUR = PALETTE[3]
_THINNEST = 2.6  # pt, of a route
_LONG_DRIVE = 2500.0  # m from end to end, past which single streets are hard to tell
_CLOSE_UPS, _CLOSE_UP_WIDTH, _CLOSE_UP_CELLS = 4, 600.0, 20  # m, or so many cells if that is more
_CASING = "#737578"
_BADGE = {"boxstyle": "round,pad=0.18", "facecolor": PAPER, "edgecolor": PALETTE[1], "linewidth": 0.8}
_BADGE_TEXT = {"ha": "center", "va": "center_baseline", "size": 9, "weight": "bold", "color": INK}
_TOP = 4  # in the order of drawing


def scale_of(scene: Scene, layers: Sequence[GridLayer]) -> ColourScale:
    """One for all of them: that which the user has set for their quantity, if any."""
    automatic = layers[0].scale if len(layers) == 1 else ColourScale.of(np.concatenate([one.values for one in layers]))
    return scene.scales.get(layers[0].quantity) or automatic


def add_colour_bar(
    figure: Figure,
    axes: Axes | Sequence[Axes],
    scale: ColourScale,
    label: str,
    shrink: float = 0.9,
    counts: bool = False,
) -> None:
    colours = ScalarMappable(Normalize(scale.low, scale.high), scale.colour_map())
    bar = figure.colorbar(
        colours, ax=axes, label=label, extend="both" if scale.low else "max", shrink=shrink, aspect=28
    )
    ticks = {tick: text for tick, text in zip(scale.ticks, scale.labels, strict=True) if not counts or tick % 1 == 0}
    bar.set_ticks(list(ticks), labels=list(ticks.values()))


def draw_grid(panel: MapPanel, scene: Scene, layer: GridLayer, scale: ColourScale) -> None:
    """Cells too small to see become dots, with the strongest on top, so that neither a route nor a peak is lost."""
    axes, point, is_thin = panel.axes, panel.metres_per_point, layer.is_thin
    if not len((layer := layer.within(*panel.frame)).cells):
        return
    style: dict[str, Any] = {"cmap": scale.colour_map(), "vmin": scale.low, "vmax": scale.high}
    size, is_faint = layer.grid.size, scale.centred != scene.dark  # most readings' colour is then like the ground's
    if is_thin and size < 1.5 * _THINNEST * point:
        order = np.argsort(-np.abs(layer.values) if scale.centred else -layer.values, kind="stable")
        places = np.column_stack(layer.grid.centres(layer.cells[order]))
        kept = np.sort(np.unique(places // point, axis=0, return_index=True)[1])[::-1]
        width = max(_THINNEST, 1.4 * size / point)
        x, y = places[kept].T
        dots: dict[str, Any] = {"linewidths": 0, "rasterized": len(kept) > 300}
        if is_faint:
            axes.scatter(x, y, s=(width + 1.2) ** 2, c=[_CASING] * len(kept), zorder=0.5, **dots)
        axes.scatter(x, y, s=width**2, c=layer.values[order][kept], **dots, **style)
    elif is_thin:
        corners = size / 2 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        squares = list(np.column_stack(layer.grid.centres(layer.cells))[:, None] + corners)
        if is_faint:
            axes.add_collection(PolyCollection(squares, color=_CASING, linewidths=1.4, zorder=0.5))
        colours = scale.colour_map()(scale.fraction(layer.values))
        axes.add_collection(PolyCollection(squares, color=colours, linewidths=0.3))
    else:
        image, extent = layer.raster(most=300)
        axes.imshow(image, origin="lower", extent=extent, interpolation="nearest", **style)


def draw_outlines(axes: Axes, lines: LineLayer, grid: GridLayer, colour: str = "black") -> None:
    to_metres = grid.grid.projection.to_metres
    axes.plot(
        *(np.where(np.isfinite(one), one, np.nan) for one in to_metres(lines.latitude, lines.longitude)),
        color=colour,
        linewidth=0.9,
    )
    for label, latitude, longitude in lines.label_places():
        x, y = map(float, to_metres(latitude, longitude))
        axes.text(x, y, label, size=7.5, ha="center", va="center", path_effects=HALO, clip_on=True)


def label_points(panel: MapPanel, points: Floats, labels: Sequence[str]) -> Floats:
    """Each label goes to the side where it is farthest from other points and labels. Returns all that is taken."""
    spacing, taken = 14 * panel.metres_per_point, points[panel.holds(points)]
    sides = spacing * np.array([(np.cos(turn), np.sin(turn)) for turn in np.pi / 4 * np.arange(1, 9)])
    for point, label in zip(points, labels, strict=True):
        if label and panel.holds(point):
            room = np.linalg.norm(point + sides[:, None] - taken, axis=2).min(axis=1)
            x, y = place = point + sides[np.argmax(np.minimum(room, 0.99 * spacing))]
            panel.axes.text(x, y, label, _BADGE_TEXT, bbox=_BADGE, clip_on=True, zorder=_TOP)
            taken = np.vstack([taken, place])
    return taken


def _draw_points(panel: MapPanel, layer: PointLayer) -> Floats:
    points = panel.metres(layer.latitude, layer.longitude)
    marker, size, face = ("^", 7, PAPER) if layer.name == "tower" else ("o", 10, "none")
    panel.axes.plot(*points.T, marker, ms=size, mfc=face, mec=PALETTE[1], mew=1.5, zorder=3)
    return label_points(panel, points, layer.labels)


def draw_scale_and_north(axes: Axes, west: float, width: float) -> None:
    length, label = scale_bar_length(width)
    left, along = west + 0.04 * width, axes.get_xaxis_transform()
    common = {"path_effects": HALO, "zorder": _TOP}
    text = {"va": "center", "fontsize": 8, "in_layout": False, **common}
    axes.plot([left, left + length], [0.04] * 2, "k", lw=1.5, transform=along, solid_capstyle="butt", **common)  # type: ignore[arg-type]
    axes.text(left + length + 0.02 * width, 0.04, label, text, transform=along)
    axes.text(0.97, 0.04, "N ↑", text, ha="right", transform=axes.transAxes)


def finish_map(
    panel: MapPanel, scene: Scene, taken: Floats | None, over: str = "", route: Floats | None = None
) -> None:
    """The backdrop, scale bar and north. Streets are named clear of the places `taken`, or without those not at all."""
    west, east, south, north = panel.frame
    if taken is not None:
        along_foot = np.column_stack([np.linspace(west, east, 40), np.full(40, south + 0.04 * (north - south))])
        taken = np.vstack([taken, along_foot[:16], along_foot[-4:]])
    draw_backdrop(panel, scene, over, taken, route)
    draw_scale_and_north(panel.axes, west, east - west)
    panel.axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], aspect="equal")
    panel.axes.spines[:].set_visible(False)


def draw_furniture(
    axes: Axes,
    scene: Scene,
    layer: GridLayer,
    frame: tuple[float, ...],
    marks: str = "",
    streets: bool = True,
    label_offset: float = 0.03,
    over: str = INK,
    names: bool = True,
) -> None:
    """City, tower, scale bar and north on a map of `frame`: west, east, south and north [m].

    If `streets`, they are traced on top of the grid in the colour `over`. Labels find their own offset.
    """
    west, east, south, north = frame
    panel, taken = MapPanel(axes, layer.grid.projection, (west, east, south, north)), [np.empty((0, 2))]
    for name in ("tower", marks):
        if isinstance(points := scene.result.layers.get(name), PointLayer):
            taken.append(_draw_points(panel, points))
    taken += [np.array([text.get_position()]) for text in axes.texts]
    route = np.column_stack(layer.grid.centres(layer.cells)) if layer.is_thin else None
    finish_map(panel, scene, np.vstack(taken) if names else None, over * streets, route)


def draw_map(
    axes: Axes,
    scene: Scene,
    layer: GridLayer,
    frame: Bounds,
    scale: ColourScale,
    marks: bool = True,
    names: bool = True,
) -> None:
    panel = MapPanel(axes, layer.grid.projection, frame)
    if layer.is_thin and isinstance(route := scene.result.layers.get("route"), LineLayer):
        axes.plot(*panel.metres(route.latitude, route.longitude).T, color="0.55", linewidth=0.7, zorder=0.2)
    draw_grid(panel, scene, layer, scale)
    for areas in scene.source_areas if marks else ():
        if panel.holds(panel.metres(areas.latitude, areas.longitude)).any():
            draw_outlines(axes, areas, layer, _SOURCE_AREA_COLOUR)
            add_footnote(panel.figure, "Pink rings: where the tower's flux comes from")
    if marks and isinstance(lines := scene.result.layers.get(layer.outlines), LineLayer):
        draw_outlines(axes, lines, layer, PALETTE[1])
    over = INK if scale.centred else PAPER
    draw_furniture(axes, scene, layer, frame, layer.marks * marks, not layer.is_thin, over=over, names=names)


def frame_around(bounds: Sequence[Bounds], narrowest: float = 0.8, widest: float = 1.45) -> Bounds:
    """With a margin, room for the scale bar, and a width between those shares of its height."""
    edges = np.array(bounds)
    west, south, (east, north) = edges[:, 0].min(), edges[:, 2].min(), edges[:, [1, 3]].max(axis=0)
    width, height = 1.08 * (east - west), 1.16 * (north - south)
    width, height = max(width, narrowest * height), max(height, width / widest)
    west, south = (west + east - width) / 2, (south + north - height) / 2 - 0.03 * height
    return west, west + width, south, south + height


def close_up_frames(scene: Scene, layer: GridLayer) -> list[Bounds]:
    """Of a long drive, and of nothing else: around its ranked marks, and then around its strongest other cells.

    There are two, or four if more than two places stand out.
    """
    west, east, south, north = layer.bounds
    half = max(_CLOSE_UP_WIDTH, _CLOSE_UP_CELLS * layer.grid.size) / 2
    if not layer.is_thin or max(east - west, north - south) < max(_LONG_DRIVE, 8 * half):
        return []
    strength = np.abs(layer.values - np.median(layer.values))
    order = np.argsort(-strength, kind="stable")
    places = np.column_stack([*layer.grid.centres(layer.cells[order]), strength[order] >= strength.max() / 5])
    if isinstance(marks := scene.result.layers.get(layer.marks), PointLayer) and any(marks.labels):
        ranked = layer.grid.projection.to_metres(marks.latitude, marks.longitude)
        places = np.vstack([np.column_stack([*ranked, np.ones(len(marks.labels))]), places])
    frames: list[Bounds] = []
    while len(places) and len(frames) < _CLOSE_UPS:
        x, y, stands_out = places[0]
        if len(frames) == 2 and not stands_out:
            break
        frames.append((x - half, x + half, y - half, y + half))
        places = places[np.abs(places[:, :2] - (x, y)).max(axis=1) > 1.5 * half]
    return frames


def _draw_long_drive(
    figure: Figure, scene: Scene, panels: dict[str, GridLayer], scale: ColourScale, frames: Sequence[Bounds]
) -> list[Axes]:
    """The first layer from afar, and the last one close up."""
    (title, layer), (near_title, near) = next(iter(panels.items())), next(reversed(panels.items()))
    west, east, south, north = layer.bounds
    count = len(frames)
    if east - west > 1.5 * (north - south):
        figure.set_figheight(6.0 if count > 2 else 7.8)
        grid, shape = figure.add_gridspec(2, count, height_ratios=(0.46 * count, 1)), 2.25
        places = [grid[0, :], *(grid[1, at] for at in range(count))]
    elif count > 2:
        figure.set_figheight(4.8)
        grid, shape = figure.add_gridspec(2, 3, width_ratios=(1.75, 1, 1)), 0.8
        places = [grid[:, 0], *(grid[at // 2, 1 + at % 2] for at in range(count))]
    else:
        figure.set_figheight(6.3)
        grid, shape = figure.add_gridspec(2, 2, width_ratios=(1.8, 1)), 0.85
        places = [grid[:, 0], *(grid[at, 1] for at in range(count))]
    whole, *others = all_axes = [figure.add_subplot(place) for place in places]
    for letter, axes, frame in zip(ascii_uppercase, others, frames, strict=False):
        draw_map(axes, scene, near, frame, scale)
        axes.set_title(f"Close-up {letter}" + f", {near_title.lower()}" * bool(near_title), size=9.5)
        side = frame[1] - frame[0]
        whole.add_patch(Rectangle(frame[::2], side, side, fill=False, edgecolor="black", linewidth=0.9, zorder=3))
        whole.text(frame[0], frame[3], letter, ha="right", va="bottom", size=9.5, path_effects=HALO, zorder=_TOP)
    draw_map(whole, scene, layer, frame_around([layer.bounds, *frames], shape, shape), scale)
    whole.set_title("The whole drive" + f", {title.lower()}" * bool(title), size=9.5)
    return all_axes


def draw_maps(
    figure: Figure,
    scene: Scene,
    panels: dict[str, GridLayer],
    label: str,
    marks: bool = True,
    isolines: bool = False,
    close_ups: bool = False,
) -> None:
    """Grids side by side under their titles, on one colour scale. With `close_ups`, a long drive gets some."""
    layers = list(panels.values())
    scale = scale_of(scene, layers)
    if close_ups and (frames := close_up_frames(scene, layers[0])):
        add_colour_bar(figure, _draw_long_drive(figure, scene, panels, scale, frames), scale, label)
        return
    west, east, south, north = frame = frame_around(
        [layer.bounds for layer in layers], 1.3 if len(layers) == 1 else 0.8
    )
    figure.set_figheight(min(7.9 / len(panels) * (north - south) / (east - west), 5.4) + 0.7)
    row = list(figure.subplots(1, len(panels), squeeze=False)[0])
    for axes, (title, layer) in zip(row, panels.items(), strict=True):
        if isolines and not layer.is_thin and np.ptp(layer.values) > 0:
            image, extent = layer.raster(most=300)
            if min(image.shape) > 1:
                colour = INK if scale.centred else PAPER
                axes.contour(
                    image, scale.ticks, origin="lower", extent=extent, colors=colour, linewidths=0.4, alpha=0.7
                )
        draw_map(axes, scene, layer, frame, scale, marks, names=axes is row[0] and len(row) < 3)
        axes.set_title(title)
    figure.set_layout_engine("compressed")
    add_colour_bar(figure, row, scale, label, 0.95, counts=not layers[0].unit and not (layers[0].values % 1).any())
