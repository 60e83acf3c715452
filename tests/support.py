"""What many tests share: the command line as a user calls it, and small simulated logs."""

import json
import os
import re
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

import main
from app.analysing.inherited_checks import INHERITED
from core.analysis.settings import describe, leaves
from core.methods.registry import find_analysis

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("FLUXVAN_SHARED", ROOT.parent / "shared")) / "data"
NOON = datetime(2024, 6, 18, 12, tzinfo=UTC)  # a Tuesday
CORNER = 500_000, 5_760_000  # UTM 31N, near 52° N, 3° E
_TO_DEGREES = Transformer.from_crs(32631, 4326, always_xy=True)

# The worked example of reference/methods.md: T₀ = 305.581 K and r_H = 35.38 s/m, and 10 ppm give 11.30 µmol m⁻² s⁻¹.
WORKED_EXAMPLE = {"CO2": 400, "H2O": 0, "H": 80, "TA": 30, "PA": 100.8, "LW_IN": 430, "LW_OUT": 490, "USTAR": 0.4,
                  "H_SSITC_TEST": 0, "P": 0}  # fmt: skip
FLUX_PER_PPM = 1.130
NASTY = '<img src=x onerror=alert(1)>`${1}`{{7*7}}</script> #panic("x") *a* $b$'


def lacking(reason):
    """A test that needs something from outside the project is skipped without it, but not in CI."""
    pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)


def program(name, *arguments, only_find=False):
    """The output of another program, which reads our files independently."""
    found = shutil.which(name) or lacking(f"needs the program {name} (.ci/run installs it)")
    if only_find:
        return found
    return subprocess.run([found, *map(str, arguments)], check=True, capture_output=True, encoding="utf-8").stdout


class Cli:
    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys
        self.campaign = folder / "test.fluxvan"

    def call(self, *arguments):
        self._capsys.readouterr()
        status = main.main([str(word) for word in arguments])
        return status, *self._capsys.readouterr()

    def ok(self, *arguments):
        status, out, err = self.call(*arguments)
        assert status == 0, err
        return out

    def fails(self, *arguments):
        """The message, after checking that the campaign is as it was."""
        before = self.campaign.read_bytes() if self.campaign.exists() else None
        status, out, err = self.call(*arguments)
        assert status != 0 and not out
        assert before is None or self.campaign.read_bytes() == before
        return err

    def json(self, *arguments):
        return json.loads(self.ok(*arguments, "--json"))

    def write(self, name, content):
        path = self.folder / name
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def new(self, zone="UTC", **platforms):
        self.ok("new", self.campaign, "--timezone", zone)
        for name, kind in (platforms or {"van": "mobile"}).items():
            self.ok("platform", self.campaign, name, "--kind", kind)

    def load(self, platform, content, *options, name="log.csv"):
        path = content if isinstance(content, Path) else self.write(name, content)
        return self.ok("import", self.campaign, path, "--platform", platform, *options)

    def inspect(self, content, *options, name="log.txt"):
        return self.json("inspect", content if isinstance(content, Path) else self.write(name, content), *options)

    def run(self, *settings, analysis="resistance"):
        self.last = self.json("run", self.campaign, analysis, *(word for one in settings for word in ("--set", one)))
        assert_well_formed(self.last, find_analysis(analysis))
        return self.last

    def export(self, *options):
        self.ok("export", self.campaign, self.folder / "out.csv", *options)
        return pd.read_csv(self.folder / "out.csv")

    def table(self, name):
        return self.export("--run", self.last["run"], "--table", name)


def drive(x, y, start=NOON, **columns):
    """A reading each second at `x`, `y` metres from `CORNER`."""
    longitude, latitude = _TO_DEGREES.transform(CORNER[0] + np.asarray(x), CORNER[1] + np.asarray(y))
    times = [(start + timedelta(seconds=second)).isoformat() for second in range(len(latitude))]
    return pd.DataFrame({"time": times, "latitude": latitude, "longitude": longitude, **columns})


def blocks(streets=5, length=400, spacing=100, step=5):
    """x and y of a drive east and back along parallel streets, through the middles of 20 m cells."""
    along = np.arange(step / 2, length, step)
    x = np.concatenate([along[:: -1 if street % 2 else 1] for street in range(streets)])
    return x, np.repeat(10.0 + spacing * np.arange(streets), len(along))


def tower(periods=4, start=NOON - timedelta(minutes=30), without=(), **columns):
    """An AmeriFlux table with the worked example's values, or those given."""
    edges = [f"{start + timedelta(minutes=30 * index):%Y%m%d%H%M}" for index in range(periods + 1)]
    table = pd.DataFrame({"TIMESTAMP_START": edges[:-1], "TIMESTAMP_END": edges[1:], **WORKED_EXAMPLE, **columns})
    return table.drop(columns=list(without))


def means(summary):
    """Of an inspected file, by variable."""
    return {column["variable"]: column["mean"] for column in summary["columns"] if column["variable"]}


def mentions(sentences, *words):
    return any(all(word in sentence for word in words) for sentence in sentences)


def states(outcome, code):
    """Of the checks with that code, in the JSON of a run, an import or a correction."""
    return {one["state"] for one in outcome["checks"] if one["code"] == code}


def said(outcome, code=None):
    """The messages of its checks in any state, or of those with that code."""
    return [one["message"] for one in outcome["checks"] if code in (None, one["code"])]


def assert_well_formed(run, analysis):
    """Held for every run of every test: checks are declared, in plain words, and their remedies lead somewhere."""
    declared = {one.code for one in (*analysis.assumptions, *INHERITED)} | {"simulated-data"}
    keys = {info.key for info in leaves(describe(analysis.settings))}
    jargon = "|".join(
        [r"(?<!\w)--[a-z]", "`fluxvan", *(rf"\b{re.escape(key)}\b" for key in keys if set(key) & set("._"))]
    )
    for check in run["checks"]:
        assert check["code"] in declared, check
        assert not re.search(jargon, check["message"]), check
        remedy = check["remedy"]
        assert not remedy or remedy["kind"] != "setting" or re.sub(r"\.\d+\.", ".N.", remedy["name"]) in keys, check
    raised = (one["message"] for one in run["checks"] if one["state"] in ("warn", "fail"))
    assert run["warnings"] == list(dict.fromkeys(raised))
