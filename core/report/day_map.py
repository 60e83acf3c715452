"""The map of a field day: its rounds, the way between them, the plan, and where markers and notes were made."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from core.analysis.contract import Scene
from core.maps.layers import LineLayer
from core.measurements.marks import MARKER, MARKERS, PLUME
from core.measurements.track import Track
from core.report.backdrop import MapPanel
from core.report.day_distances import Distances, Drive
from core.report.day_plumes import PlumePlace
from core.report.drawing import INK, PALETTE, PAPER
from core.report.map_drawing import finish_map, frame_around, label_points

_NOTE, _OTHER = "Note", "Other marker"
_SYMBOLS = dict(zip(MARKERS, zip("o^sD", (PALETTE[2], PALETTE[1], PALETTE[3], PALETTE[5]), strict=True), strict=True))
_SYMBOLS |= {_OTHER: ("v", PALETTE[4]), _NOTE: ("o", PAPER)}
_LEAST_REACH = 100.0  # m from the middle
_WIDTH, _TALLEST = 7.2, 4.6  # inches


def draw_day_map(
    figure: Figure,
    scene: Scene,
    drives: Sequence[Drive],
    planned: LineLayer | None,
    numbers: Mapping[int, str],
    plumes: Sequence[PlumePlace] = (),
) -> None:
    """`numbers` label the notes, by their stamps."""
    projection = drives[0].track.projection
    whole = [one.track.layer() for one in drives]
    places = np.hstack([projection.to_metres(one.latitude, one.longitude) for one in whole])
    low, high = np.nanmin(places, axis=1), np.nanmax(places, axis=1)
    (x, y), (across, up) = (low + high) / 2, np.maximum((high - low) / 2, _LEAST_REACH)
    frame = frame_around([(x - across, x + across, y - up, y + up)], _WIDTH / _TALLEST, 2.4)
    figure.set_figheight(_WIDTH * (frame[3] - frame[2]) / (frame[1] - frame[0]) + 0.3)
    panel = MapPanel(axes := figure.add_subplot(), projection, frame)

    def draw(lines: Sequence[LineLayer], label: str, colour: str, width: float, dashes: str = "-") -> None:
        if lines:
            parts = [np.vstack([panel.metres(one.latitude, one.longitude), [np.nan] * 2]) for one in lines]
            axes.plot(*np.vstack(parts).T, dashes, color=colour, linewidth=width, label=label)

    def layers(tracks: Sequence[Track]) -> list[LineLayer]:
        return [track.layer() for track in tracks if len(track.times) > 1]

    draw([planned] if planned else [], "Planned", PALETTE[4], 4.5)
    for excluded, label, colour in ((True, "Excluded rounds", PALETTE[3]), (False, "Rounds", PALETTE[0])):
        own = [
            one.track.between(lap.start, lap.end) for one in drives for lap in one.rounds if lap.excluded == excluded
        ]
        draw(layers(own), label, colour, 2)
    outside = [part for one in drives if Distances.of(one).outside for part in one.outside_rounds]
    draw(layers(outside), "Outside rounds", "black", 1.3, "--")
    marks = [mark for one in drives for mark in one.marks if np.isfinite(mark.latitude) and mark.kind != PLUME]
    points = panel.metres(np.array([one.latitude for one in marks]), np.array([one.longitude for one in marks]))
    kinds = np.array([(one.text if one.text in MARKERS else _OTHER) if one.kind == MARKER else _NOTE for one in marks])
    for kind, (symbol, colour) in _SYMBOLS.items():
        if kind in kinds:
            axes.plot(*points[kinds == kind].T, symbol, mfc=colour, mec=INK, mew=0.8, ms=8, label=kind, zorder=3)
    labels = ["" if one.kind == MARKER else numbers.get(one.stamp, "") for one in marks]
    if plumes:
        found = panel.metres(*np.array([(one.latitude, one.longitude) for one in plumes]).T)
        axes.plot(*found.T, "*", mfc="#f0e442", mec=INK, mew=0.8, ms=14, label="Plumes", zorder=4)
        points, labels = np.vstack([points, found]), labels + [one.letter for one in plumes]
    finish_map(panel, scene, label_points(panel, points, labels), route=places.T)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    figure.set_layout_engine("compressed")
