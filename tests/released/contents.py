"""What a campaign holds, in a form that does not depend on how it is stored."""

import hashlib
import json
from dataclasses import asdict

import numpy as np

from app.campaign.describing import read_overview
from app.campaign.loading import platform_data
from app.campaign.opening import open_campaign
from core.maps.city import City
from core.maps.sources import OPENSTREETMAP
from db import catalogue, runs, sources


def _summed(values):
    values = np.asarray(values)
    if values.dtype.kind not in "fiub":
        return hashlib.sha256("\n".join(map(str, values)).encode()).hexdigest()[:12]
    return f"{len(values)}: {values[np.isfinite(values)].astype(float).sum():.9g}"


def _of_run(store, run):
    result = runs.load_result(store, run.id)
    return {
        "values": {name: f"{one.text} {one.unit}" for name, one in result.values.items()},
        "words": _summed([*result.findings, *result.warnings, result.method]),
        "figures": " ".join(chart.name for chart in result.charts),
        "tables": {
            name: _summed([_summed(table.rows[one]) for one in table.rows]) for name, table in result.tables.items()
        },
        "layers": {
            name: _summed(getattr(one, "values", getattr(one, "latitude", None))) for name, one in result.layers.items()
        },
    }


def contents(path):
    with open_campaign(path) as store:
        overview = read_overview(store)
        found = {name: value for name, value in asdict(overview).items() if name != "series"}
        found["bytes"] = [
            hashlib.sha256(b"".join(sources.original_bytes(store, one.id))).hexdigest() for one in overview.sources
        ]
        found["bytes"] += [hashlib.sha256(catalogue.layer_data(store, one.id)).hexdigest() for one in overview.layers]
        found["results"] = [_of_run(store, run) for run in overview.runs]
        found["out_of_date"] = [overview.is_out_of_date(run) for run in overview.runs]
        found["corrected"] = _corrected(store, overview)
        found["cities"] = [
            City.from_bytes(catalogue.layer_data(store, one.id)).summary
            for one in overview.layers
            if one.kind == OPENSTREETMAP
        ]
    return json.loads(json.dumps(found))


def _corrected(store, overview):
    """Each series with its edits applied."""
    found = {}
    for platform in overview.platforms:
        data = platform_data(store, overview, platform)
        for one in filter(len, map(data.load, data.keys)):
            sums = map(_summed, (one.times - one.times[0], one.values, one.flags))
            found[f"{platform.name} {one.variable} {one.height}"] = f"from {one.times[0]}; {'; '.join(sums)}"
    return found
