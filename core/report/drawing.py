"""Drawing an analysis's figures with matplotlib, once for window and report, and what its painters share."""

import io
import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import cast

import numpy as np
from cycler import cycler
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.collections import Collection, QuadMesh
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.patheffects import withStroke
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from core.analysis.contract import Painter, Scene
from core.quantities.arrays import Times
from core.quantities.as_text import printable
from core.quantities.times import zone_name
from core.report.dark_figures import turn_dark
from core.report.fonts import FAMILIES, east_asian_font
from core.report.quick_figure import QuickFigure
from core.report.quick_text import remembered_layouts

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe and Ito's, colour-blind safe
_SIZE = (9.0, 4.2)  # inches
_STYLE = {
    "font.family": list(FAMILIES),
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
}
INK, PAPER = "#1c2330", "#fdfeff"  # for what lies on colours, and so must not turn with the theme as greys do
HALO = [withStroke(linewidth=2.5, foreground="white")]
_drawing = threading.Lock()  # matplotlib's style and font cache are global
_MOST_VECTOR_POINTS = 3000
fontManager.addfont(east_asian_font())
# It has one weight, and matplotlib would complain of each bold label.
fontManager.ttflist += [replace(font, weight=700) for font in fontManager.ttflist if font.name == FAMILIES[1]]


def _corners(artist: Collection) -> int:
    if isinstance(artist, QuadMesh):  # as in each colour bar; asking for its paths would make them all
        return 5 * np.size(np.asarray(artist.get_coordinates())[1:, 1:]) // 2
    return sum(np.size(path.vertices) // 2 for path in artist.get_paths())


def _flatten_crowds(figure: Figure) -> None:
    """Thousands of points become pixels, or a vector drawing would be slow to open."""
    for axes in figure.axes:
        for line in axes.lines:
            line.set_rasterized(np.size(line.get_xdata()) > _MOST_VECTOR_POINTS)
        backdrop = 0
        for artist in axes.collections:
            corners = _corners(artist)
            backdrop += corners * (artist.zorder < 0)
            if np.size(artist.get_offsets()) // 2 + corners > _MOST_VECTOR_POINTS:
                artist.set_rasterized(True)
        if backdrop > _MOST_VECTOR_POINTS:  # as one picture, not one for each kind of street
            axes.set_rasterization_zorder(0)


def render(
    painter: Painter, scene: Scene, subject: str, format: str = "png", width: int = 1350, about: Sequence[str] = ()
) -> bytes:
    """The sentences `about` it go into the file's metadata."""
    metadata = {"Subject" if format == "pdf" else "Description": printable(" ".join(about))} if about else None
    with _drawing, style.context(["default", _STYLE]), remembered_layouts():
        figure = QuickFigure(figsize=_SIZE, layout="constrained")
        painter(figure, scene, subject)
        if scene.simulated:
            if not figure.get_supxlabel():  # a map's credit makes room for it too
                figure.supxlabel(" ", fontsize=8)
            colour = "#ffd596" if scene.dark else "#9a4a00"
            figure.text(0.995, 0.008, "Simulated data", ha="right", va="bottom", fontsize=8, color=colour)
        if scene.dark:
            turn_dark(figure)
        if format != "png":
            _flatten_crowds(figure)
        output = io.BytesIO()
        figure.savefig(output, format=format, dpi=width / _SIZE[0], metadata=metadata)
    return output.getvalue()


def hour_axis(axes: Axes, zone: tzinfo, every: int = 3) -> None:
    hours = range(0, 25, every)
    axes.set_xticks(hours, [f"{hour:02}:00" for hour in hours])
    axes.set(xlim=(0, 24), xlabel=f"Time of day ({zone_name(zone)})")


def time_axis(axes: Axes, starts: Times, ends: Times, zone: tzinfo, most_ticks: int = 12) -> np.ndarray:
    """Labels the axis in `zone`, and returns the periods' middles to plot against."""
    locator = AutoDateLocator(zone, minticks=3, maxticks=most_ticks)
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator, zone))
    first, last = np.array([starts[0], ends[-1]], "datetime64[us]")
    axes.set(xlim=(first, last), xlabel=f"Time ({zone_name(zone)})")
    return ((starts + ends) // 2).astype("datetime64[us]")


def label_months(axes: Axes, months: Iterable[str], most: int = 12) -> np.ndarray:
    """For months written like 2024-06. Returns where each lies on the axis."""
    places = np.array(list(months), "datetime64[M]").astype(int)
    ticks = range(places.min(), places.max() + 1, int(np.ptp(places)) // most + 1)
    dates = [np.datetime64(tick, "M").item() for tick in ticks]
    years = [
        f"\n{day.year}" * (day.year != before.year or day is before)
        for before, day in zip(dates[:1] + dates, dates, strict=False)
    ]
    axes.set_xticks(ticks, [f"{day:%b}{year}" for day, year in zip(dates, years, strict=True)])
    return places


def panel_grid(
    figure: Figure, count: int, xlabel: str, ylabel: str, across: int = 3, sharey: bool = True
) -> list[Axes]:
    """So many panels in rows, with one label for all their y axes."""
    across = min(across, count)
    down = -(-count // across)
    figure.set_figheight(max(1.9 * down + 1.0, 3.6))
    panels = list(figure.subplots(down, across, sharex=True, sharey=sharey, squeeze=False).flat)
    for axes in panels[count:]:
        axes.remove()
    for axes in panels[count - across : count]:
        axes.set_xlabel(xlabel)
        axes.tick_params(labelbottom=True)
    figure.supylabel(ylabel, size=_STYLE["font.size"])
    return panels[:count]


def log_axis(axes: Axes, which: str) -> None:
    """With plain numbers, as the usual labels need mathematical text."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
    axis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())


def wind_axes(figure: Figure, *place: int) -> PolarAxes:
    """North at the top, and clockwise."""
    axes = cast(PolarAxes, figure.add_subplot(*place, projection="polar"))
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_xticks(np.radians([0, 90, 180, 270]), "NESW")
    return axes
