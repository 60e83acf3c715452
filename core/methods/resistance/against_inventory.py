"""The CO₂ map beside an emission inventory, cell by cell."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from core.analysis.result import Chart, Heading, Result, Table, Value
from core.checks import Assumption, Check
from core.maps.area import Area, block_sums
from core.maps.layers import GridLayer
from core.maps.sources import COMPONENTS, MapSource, inventory_kind, of_kind
from core.measurements.platform_data import PlatformData
from core.methods.scopes import INVENTORIES
from core.quantities.arrays import Floats
from core.quantities.as_text import listed, number
from core.quantities.times import DAY
from core.quantities.variables import MOLAR_FLUX
from core.remedies import Remedy

_TOTAL = inventory_kind("total")
_BLOCK = 100  # m; a street's air mixes over several cells
_FEWEST = 5  # cells or blocks, for a correlation
_MOST_CELLS = 9_000_000
_ALIKE = 0.2
_VALUES = ("inventory_*", "co2_flux_over_inventory")
INVENTORY_COVER = Assumption(
    "inventory-cover",
    "The inventory reaches 90 % of the map, and holds all sources.",
    "Warns if it reaches less, or if only some components are there.",
    _VALUES,
)
INVENTORY_TIMES = Assumption(
    "inventory-times",
    "The tower's flux during the rounds is within 20 % of its long-term mean, as an inventory is a year's mean.",
    "Warns if it is not. Not checked without a month of tower fluxes.",
    ("co2_flux_over_inventory",),
)


def _on_cells(sources: Sequence[MapSource], flux: GridLayer) -> Floats:
    """NaN where a raster does not reach. Between shapes, nothing is emitted."""
    from core.maps.regridding import levels
    from core.maps.totals import densities

    area = Area.covering(flux.grid, *flux.bounds)
    if area.shape[0] * area.shape[1] > _MOST_CELLS:
        return np.full(len(flux.cells), np.nan)
    values = densities(sources, area)
    if all(one.is_raster for one in sources):
        fine, parts = area.divided(area.grid.size / 4)
        values[block_sums(np.isnan(levels(sources, fine)), parts) > 0] = np.nan
    columns, rows = flux.grid.indices(flux.cells)
    return values[rows - area.first_row, columns - area.first_column]


def _cover(share: float, lacking: Sequence[str]) -> Check:
    if share < 0.9:
        sentence = f"The inventory reaches {share:.0%} of the map's cells. Check its place and coordinate system."
        return INVENTORY_COVER.warn(sentence, Remedy.action("layer", _TOTAL))
    sentence = f"The inventory has no {listed(lacking, 'or')} part, so it runs lower than the map. Add that layer."
    return INVENTORY_COVER.warn_if(lacking, sentence, Remedy.action("layer", inventory_kind([*lacking, "total"][0])))


def _times(rounds: pd.DataFrame, tower: PlatformData | None) -> Check:
    flux, during = tower.good("co2_flux") if tower else None, rounds.query("valid")["tower_co2_flux"].mean()
    if flux is None or np.isnan(during) or len(np.unique(flux.times // DAY)) < 30:
        return INVENTORY_TIMES.unchecked(
            "The inventory is a year's mean, and the rounds may be far from a mean hour. Compare the patterns and not "
            "the levels, or import a month of the tower's fluxes."
        )
    usual = pd.Series(flux.values).groupby(flux.middles % DAY // (DAY // 24)).mean().mean()
    sentence = (
        f"The inventory is a year's mean. The tower measured {number(during)} during the rounds and {number(usual)} "
        f"{MOLAR_FLUX} in the long run"
    )
    if abs(during - usual) > _ALIKE * abs(usual):
        return INVENTORY_TIMES.warn(f"{sentence}, so compare the patterns and not the levels.")
    return INVENTORY_TIMES.passed(f"{sentence}.")


def _correlation(label: str, pairs: pd.DataFrame) -> Value:
    varies = len(pairs) >= _FEWEST and (pairs.round(6).nunique() > 1).all()
    return Value(label, pairs.round(6).corr("spearman").iat[0, 1] if varies else np.nan)


def _values(rows: pd.DataFrame) -> dict[str, Value]:
    pairs = rows[["flux", "inventory"]]
    blocks, means = pairs.groupby([rows["easting"] // _BLOCK, rows["northing"] // _BLOCK]).mean(), pairs.mean()
    values = {
        "inventory_flux": Value("Inventory's flux in the map's cells", means["inventory"], MOLAR_FLUX),
        "co2_flux_over_inventory": Value("Map over inventory", means["flux"] / (means["inventory"] or np.nan)),
        "inventory_spearman": _correlation("Rank correlation with the inventory, by cell", pairs),
        "inventory_spearman_blocks": _correlation(f"The same in {_BLOCK} m blocks", blocks),
    }
    return {name: one for name, one in values.items() if not np.isnan(one.value)}


def add_inventory_comparison(result: Result, maps: Sequence[MapSource], tower: PlatformData | None) -> None:
    """An inventory of all sources goes before the sum of components."""
    sources = of_kind(maps, _TOTAL) or [one for one in maps if one.kind in INVENTORIES]
    if not sources or not isinstance(flux := result.layers.get("co2_flux"), GridLayer):
        return
    inventory = _on_cells(sources, flux)
    known = ~np.isnan(inventory) & bool(np.nansum(np.abs(inventory)))
    lacking = [name for name in COMPONENTS if not of_kind(sources, inventory_kind(name)) + of_kind(sources, _TOTAL)]
    result.add_checks(_cover(known.mean(), lacking))
    if not known.any():
        return
    cells, own, theirs = flux.cells[known], flux.values[known], inventory[known]
    rows = pd.DataFrame(
        np.column_stack([*flux.grid.degrees(cells), *flux.grid.centres(cells), own, theirs, own - theirs]),
        columns=["latitude", "longitude", "easting", "northing", "flux", "inventory", "difference"],
    )
    headings = {name: Heading(name.capitalize(), "°", 5) for name in ("latitude", "longitude")}
    headings |= {name: Heading(f"UTM {name}", "m", 0) for name in ("easting", "northing")}
    labels = {"flux": "Map", "inventory": "Inventory", "difference": "Map less inventory"}
    headings |= {name: Heading(label, MOLAR_FLUX) for name, label in labels.items()}
    result.tables["inventory"] = Table.of("The map against the inventory", rows, headings, ())
    for name, title, values in (("inventory", "inventory", theirs), ("less_inventory", "less inventory", own - theirs)):
        result.add_layer(replace(flux, name=f"co2_{name}", title=f"CO₂ {title}", cells=cells, values=values))
    result.values |= _values(rows)
    pattern = result.values.get("inventory_spearman_blocks")
    result.findings.append(
        f"In {len(rows):,} cells the CO₂ map gives {number(own.mean())} {MOLAR_FLUX} and the inventory "
        f"{number(theirs.mean())}."
        + (f" In {_BLOCK} m blocks their rank correlation is {pattern.value:.2f}." if pattern else "")
    )
    caption = "The map is of the rounds' hours, and the inventory is a year's mean. Both are on one scale."
    result.charts.append(Chart("co2_inventory", "CO₂ map against the inventory", caption, "against_inventory"))
    result.add_checks(_times(result.tables["rounds"].rows, tower))
