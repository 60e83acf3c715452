"""Stored results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from core.analysis.result import Chart, Heading, Result, Table, Value
from core.checks import Check
from core.measurements.campaign import Platform, Run
from core.measurements.platform_names import names_in, renamed
from db import codec
from db.store import Store

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from core.maps.layers import Layer

_Part = tuple[str, str, dict[str, Any], dict[str, "np.ndarray"]]  # kind, name, description, arrays
_SERIES = "series"  # the kind of a part that keeps what a run gave its tower, and is not in its result
_PLATFORMS = "platforms"  # in a summary: the ids of the platforms that have been renamed since, by their names then
_LISTINGS = "raw_listings"  # in the summary of a run on raw files


def _column(values: pd.Series) -> np.ndarray:
    import numpy as np

    return values.to_numpy() if values.dtype.kind in "fiub" else np.array(values.fillna("").tolist(), dtype=str)


def _parts(result: Result) -> Iterator[_Part]:
    import numpy as np

    from core.maps.layers import GridLayer, LineLayer, PointLayer

    for name, table in result.tables.items():
        headings = {column: asdict(heading) for column, heading in table.headings.items()}
        arrays = {str(index): _column(table.rows[column]) for index, column in enumerate(headings)}
        yield (
            "table",
            name,
            {"title": table.title, "headings": headings, "report_columns": table.report_columns},
            arrays,
        )
    for name, layer in result.layers.items():
        fields = vars(layer)
        arrays = {field: value for field, value in fields.items() if isinstance(value, np.ndarray)}
        description = {field: value for field, value in fields.items() if field not in arrays}
        if isinstance(layer, GridLayer):
            description["grid"] = {"epsg": layer.grid.projection.epsg, "size": layer.grid.size}
        yield {GridLayer: "grid", LineLayer: "lines", PointLayer: "points"}[type(layer)], name, description, arrays


def _table(description: dict[str, Any], arrays: dict[str, np.ndarray]) -> Table:
    import pandas as pd

    headings = {column: Heading(**heading) for column, heading in description["headings"].items()}
    rows = pd.DataFrame({column: arrays[str(index)] for index, column in enumerate(headings)})
    return Table(description["title"], rows, headings, tuple(description["report_columns"]))


def _layer(kind: str, fields: dict[str, Any]) -> Layer:
    from core.maps.grid import Grid
    from core.maps.layers import GridLayer, LineLayer, PointLayer
    from core.maps.projection import Projection

    if kind == "grid":
        grid = fields.pop("grid")
        return GridLayer(grid=Grid(Projection(grid["epsg"]), grid["size"]), **fields)
    return LineLayer(**fields) if kind == "lines" else PointLayer(**fields)


def save_run(store: Store, run: Run, result: Result) -> Run:
    summary = {
        "findings": result.findings,
        "values": {name: asdict(value) for name, value in result.values.items()},
        "charts": [asdict(chart) for chart in result.charts],
        "warnings": result.warnings,
        "method": result.method,
        "checks": [one.to_json() for one in result.checks],
    }
    summary |= {_LISTINGS: run.raw_listings} if run.raw_listings else {}
    texts = {"settings": run.settings, "inputs": run.inputs, "summary": summary}
    row = asdict(run) | {"id": None} | {name: codec.to_json(value) for name, value in texts.items()}
    del row["state"], row["lead"], row["name"], row["starred"], row["former_names"], row[_LISTINGS]
    with store.transaction():
        run = replace(
            run,
            id=store.database.insert("runs", row),
            state=result.state,
            lead=tuple(result.lead),
        )
        _save_parts(store, run.id, _parts(result))
    return run


def _save_parts(store: Store, run_id: int, parts: Iterable[_Part]) -> None:
    store.database.conn.executemany(
        "INSERT INTO run_parts (run_id, kind, name, description, arrays) VALUES (?, ?, ?, ?, ?)",
        (
            (run_id, kind, name, codec.to_json(description), codec.pack_named(arrays))
            for kind, name, description, arrays in parts
        ),
    )


def keep_series(store: Store, source_id: int, description: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
    """One share of a derived source. It goes with the newest run, as a salvage counts on parts being in order."""
    (newest,) = store.database.execute("SELECT max(id) FROM runs").fetchone()
    _save_parts(store, newest, [(_SERIES, str(source_id), description, arrays)])


def keeps_series(store: Store, source_id: int) -> bool:
    sql = "SELECT 1 FROM run_parts WHERE kind = ? AND name = ?"
    return store.database.execute(sql, [_SERIES, str(source_id)]).fetchone() is not None


def kept_series(store: Store, source_id: int) -> list[tuple[dict[str, Any], dict[str, np.ndarray]]]:
    sql = "SELECT description, arrays FROM run_parts WHERE kind = ? AND name = ? ORDER BY id"
    rows = store.database.execute(sql, [_SERIES, str(source_id)])
    return [(codec.from_json(text), codec.unpack_named(blob)) for text, blob in rows]


def identify_platform(store: Store, platform: Platform) -> None:
    for row in list(store.database.query("SELECT id, inputs, summary FROM runs")):
        summary = codec.from_json(row["summary"])
        if platform.name in names_in(codec.from_json(row["inputs"])) - summary.setdefault(_PLATFORMS, {}).keys():
            summary[_PLATFORMS][platform.name] = platform.id
            store.database.update("runs", row["id"], {"summary": codec.to_json(summary)})


def _summarised(summary: dict[str, Any]) -> Result:
    """Without its tables and layers."""
    return Result(
        findings=summary["findings"],
        values={name: Value(**value) for name, value in summary["values"].items()},
        charts=[Chart(**chart) for chart in summary["charts"]],
        warnings=summary["warnings"],
        method=summary["method"],
        checks=[Check.from_json(one) for one in summary.get("checks", ())],
    )


def runs(store: Store) -> list[Run]:
    """Deleted ones too, and without their names and stars, which are edits."""
    found, present = [], dict(store.database.execute("SELECT id, name FROM platforms"))
    for row in store.database.query("SELECT * FROM runs ORDER BY id"):
        result = _summarised(summary := codec.from_json(row.pop("summary")))
        names = {then: present[one] for then, one in summary.get(_PLATFORMS, {}).items() if one in present}
        former = {now: then for then, now in names.items() if now != then}
        row |= {name: codec.from_json(row[name]) for name in ("settings", "inputs")}
        row |= {"simulated": bool(row["simulated"]), _LISTINGS: summary.get(_LISTINGS, {})}
        found.append(renamed(Run(**row, state=result.state, lead=tuple(result.lead), former_names=former), names))
    return found


def load_result(store: Store, run_id: int) -> Result:
    (summary,) = store.database.execute("SELECT summary FROM runs WHERE id = ?", [run_id]).fetchone()
    result = _summarised(codec.from_json(summary))
    sql = "SELECT kind, name, description, arrays FROM run_parts WHERE run_id = ? ORDER BY id"
    for kind, name, text, blob in store.database.execute(sql, [run_id]):
        description, arrays = codec.from_json(text), codec.unpack_named(blob)
        if kind == "table":
            result.tables[name] = _table(description, arrays)
        elif kind != _SERIES:
            result.add_layer(_layer(kind, description | arrays))
    return result


def load_layer(store: Store, run_id: int, name: str) -> Layer | None:
    sql = "SELECT kind, description, arrays FROM run_parts WHERE run_id = ? AND name = ? AND kind NOT IN (?, ?)"
    for kind, text, blob in store.database.execute(sql, [run_id, name, "table", _SERIES]).fetchall():
        return _layer(kind, codec.from_json(text) | codec.unpack_named(blob))
    return None
