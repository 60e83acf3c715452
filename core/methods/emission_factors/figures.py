"""The figures of an emission-factor result, after Figs. 4 to 7 of the paper."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from core.analysis.contract import Painter, Scene
from core.analysis.result import Value
from core.maps.scales import ColourScale
from core.methods.emission_factors.tables import PER_AREA, POLAR_STEP
from core.quantities.as_text import number
from core.quantities.variables import MOLAR_FLUX
from core.report.drawing import HALO, PALETTE, wind_axes
from core.report.map_drawing import add_colour_bar

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def polar(figure: Figure, scene: Scene, subject: str) -> None:
    table, sectors = scene.result.tables["polar"], scene.result.tables["sectors"].rows
    rows, names = table.rows, [name for name in ("co2", "flux") if table.rows[name].notna().any()]
    fastest = int(np.percentile(np.repeat(rows["wind_speed"], rows["periods"]), 99.5)) + 1
    rows = rows[rows["wind_speed"] < fastest]
    for index, name in enumerate(names, start=1):
        axes = wind_axes(figure, 1, len(names), index)
        cells = np.full((fastest, 360 // POLAR_STEP), np.nan)
        cells[rows["wind_speed"].astype(int), (rows["direction"] // POLAR_STEP).astype(int)] = rows[name]
        scale = ColourScale.covering(*np.nanpercentile(rows[name], [3, 97]))
        axes.pcolormesh(
            np.radians(np.arange(0, 361, 3)),
            np.arange(fastest + 1),
            cells.repeat(POLAR_STEP // 3, 1),
            cmap=scale.colour_map(),
            vmin=scale.low,
            vmax=scale.high,
        )
        for sector in sectors.itertuples():
            if width := (sector.last - sector.first) % 360:
                axes.vlines(np.radians([sector.first, sector.last]), 0, fastest, color=PALETTE[1])
                axes.text(
                    np.radians(sector.first + width / 2),
                    0.85 * fastest,
                    sector.sector,
                    ha="center",
                    size=8,
                    backgroundcolor="white",
                )
        axes.set_yticks([fastest / 2, fastest], [f"{fastest / 2:g}", f"{fastest} m/s"], size=8, path_effects=HALO)
        add_colour_bar(figure, axes, scale, table.headings[name].title, 0.8)


def weekly_cycle(figure: Figure, scene: Scene, subject: str) -> None:
    table = scene.result.tables["weekly_cycle"]
    rows, names = (
        table.rows.set_index("hour").reindex(np.arange(168) + 0.5),
        [name for name in ("traffic", "co2", "flux") if table.rows[name].notna().any()],
    )
    figure.set_figheight(1.2 + 1.4 * len(names))
    for axes, name in zip(figure.subplots(len(names), sharex=True, squeeze=False)[:, 0], names, strict=True):
        axes.fill_between(rows.index, rows[f"{name}_low"], rows[f"{name}_high"], alpha=0.25, linewidth=0)
        axes.plot(rows.index, rows[name], linewidth=1.2)
        axes.set(ylabel=table.headings[name].title.replace(" (", "\n("), xlim=(0, 168))
        axes.set_xticks(range(0, 169, 24), [])
        axes.grid(axis="x", color="0.85")
        axes.tick_params(which="minor", length=0)
    axes.set_xticks(range(12, 168, 24), _DAYS, minor=True)
    figure.align_ylabels()


def _label(kind: str, value: float, error: float | None, unit: str) -> str:
    return f"{kind}: {Value(kind, value, unit, error).text} {unit}"


def _line(axes: Axes, scene: Scene, name: str, x: np.ndarray, sign: int = 1) -> None:
    for row in scene.result.tables["factors"].rows.query("factor == @name").itertuples():
        ends = np.array([x.min(), x.mean(), x.max()])
        middle = row.intercept + sign * row.value * ends[1]
        low, best, high = (middle + sign * slope * (ends - ends[1]) for slope in (row.low, row.value, row.high))
        axes.fill_between(ends, low, high, color=PALETTE[1], alpha=0.25, linewidth=0, zorder=3)
        axes.plot(ends, best, color=PALETTE[1], zorder=4, label=_label("Slope", row.value, row.error, row.unit))
    if name == "traffic_factor_dow" and (ratio := scene.result.values.get("traffic_factor_ratio")):
        ends, label = np.array([0, x.max()]), _label("Ratio", ratio.value, ratio.uncertainty, ratio.unit)
        axes.plot(ends, ratio.value * ends, "--", color=PALETTE[2], zorder=4, label=label)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", fontsize=8.5, frameon=True, edgecolor="none")


def regressions(figure: Figure, scene: Scene, subject: str) -> None:
    panels = (
        ("days", "traffic_factor_slr", "Each day", ""),
        ("pairs", "traffic_factor_dow", scene.result.tables["pairs"].title, " difference"),
    )
    for axes, (table, factor, title, word) in zip(figure.subplots(1, 2), panels, strict=True):
        rows = scene.result.tables[table].rows
        errors = (rows["flux_error"].fillna(0), rows["traffic_error"]) if table == "pairs" else ()
        axes.errorbar(rows["traffic"], rows["flux"], *errors, fmt="o", markersize=3, ecolor="0.8", elinewidth=0.7)
        _line(axes, scene, factor, rows["traffic"].to_numpy())
        axes.margins(y=0.2)
        axes.set(title=title, xlabel=f"Traffic{word} (vehicles/h)", ylabel=f"Flux{word} ({MOLAR_FLUX})")


def temperature(figure: Figure, scene: Scene, threshold: str) -> None:
    axes, rows = (
        figure.add_subplot(),
        scene.result.tables["periods"].rows.query("in_heating_window").dropna(subset="temperature"),
    )
    cold = rows["temperature"] < float(threshold)
    for part, colour in ((rows[cold], PALETTE[0]), (rows[~cold], "0.6")):
        axes.plot(part["temperature"], part["flux"], ".", color=colour, markersize=3, alpha=0.5, rasterized=True)
    _line(axes, scene, "heating_factor", rows["temperature"][cold].to_numpy(), -1)
    axes.axvline(float(threshold), color="0.5", linestyle="--", linewidth=0.8)
    low, high = np.percentile(rows["flux"], [0.3, 99.7])
    axes.set(
        xlabel="Air temperature (°C)",
        ylabel=f"CO₂ flux ({MOLAR_FLUX})",
        ylim=(low - 0.05 * (high - low), high + 0.15 * (high - low)),
    )


def budget(figure: Figure, scene: Scene, subject: str) -> None:
    axes, rows = figure.add_subplot(), scene.result.tables["budget"].rows
    names, colours = rows["activity"].str.capitalize(), ["0.45", *[PALETTE[0]] * (len(rows) - 2), PALETTE[2]]
    bars = axes.bar(
        names, rows["per_footprint"], 0.55, yerr=rows["per_footprint_uncertainty"].fillna(0), color=colours, capsize=4
    )
    axes.bar_label(bars, [number(value) for value in rows["per_footprint"]], padding=3)
    if rows["inventory"].notna().any():
        axes.plot(np.arange(len(rows)) + 0.35, rows["inventory"], "<", color=PALETTE[1], label="Inventory")
        axes.legend()
    axes.axhline(0, color="0.3", linewidth=0.7)
    axes.margins(y=0.12)
    axes.set_ylabel(PER_AREA)


PAINTERS: dict[str, Painter] = {one.__name__: one for one in (polar, weekly_cycle, regressions, temperature, budget)}
