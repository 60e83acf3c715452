"""Writes a small simulated campaign with every kind of content, and what it holds, for the current format.

`python -m tests.released.record N --campaign` runs it. Never replace a released file.
"""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
import shapefile

from app.campaign.describing import overview
from app.demo import SEED, survey_logs
from app.live.rig import save_rig
from app.live.simulating import Simulation
from core.demo import city, street_map
from core.demo.long_record import long_record
from core.demo.town_maps import map_files
from core.demo.turbulence import morning
from core.maps.sources import OPENSTREETMAP
from core.measurements.marks import LORRY, MARKER
from core.quantities.times import DAY, SECOND
from db import catalogue
from db.migrations import current_version
from db.store import open_store
from devices.live.instrument import Instrument
from devices.simulated.logs import plain_table, toa5_file
from main import main as fluxvan
from tests.released.contents import contents


def fill(path, folder):
    def do(command, *arguments):
        assert fluxvan([command, str(path), *map(str, arguments)]) == 0

    def written(name, data):
        (folder / name).write_bytes(data)
        return folder / name

    def load(platform, name, data, *options):
        do("import", written(f"simulated-{name}", data), "--platform", platform, "--simulated", *options)

    def run(analysis, *settings):
        do("run", analysis, *(word for one in settings for word in ("--set", one)))

    tower = city.tower()
    do(
        "new",
        "--timezone",
        city.ZONE.key,
        "--name",
        "서울 Zürich (simulated)",
        "--people",
        "Fluxvan",
        "--notes",
        "Made up.",
    )
    do("platform", "van", "--kind", "mobile")
    do("platform", "counter", "--kind", "station")
    lengths = "--height", tower.height, "--displacement", tower.displacement, "--roughness", tower.roughness
    do("platform", "tower", "--kind", "tower", "--lat", tower.latitude, "--lon", tower.longitude, *lengths)

    tables = long_record(np.random.default_rng(SEED + 1)).tables
    for name in ("tower", "counter"):
        rows = tables[name][tables[name]["start"] < tables[name]["start"].iat[0] + 24 * DAY]
        maps = [word for one in rows if "@" in one for word in ("--map", f"{one}={one}")]
        load(name, f"{name}-march.csv", plain_table(rows.round(2)), *maps)
    for log, kept in zip(survey_logs(), (None, 1900, 3800, 380, 1900), strict=False):
        lines = log.data.splitlines(keepends=True)
        load(log.platform, log.name, b"".join(lines[:kept] if kept else lines[:3] + lines[1060:1110]))
    simulation = Simulation(["li840"], speed=10)
    do("platform", "bicycle", "--kind", "mobile")
    do(
        "record",
        "--platform",
        "bicycle",
        "--device",
        f"{simulation.instruments[0].label},simulated=true",
        "--duration",
        2,
    )
    simulation.stop()
    recorded, town = overview(path).sources[-1], street_map.street_map()
    with open_store(path) as store, store.transaction():
        catalogue.write_log(store, MARKER, LORRY, recorded.added + SECOND, recorded.platform_id)
        options = {"areas": town.areas, "summary": town.summary}
        catalogue.add_layer(store, street_map.NAME, OPENSTREETMAP, "city", town.to_bytes(), True, options)
    save_rig(path, [Instrument("nmea", "COM4", "van", baud=4800)])

    for source in map_files()[:2]:
        classes = ",".join(
            f"{code}={name}:{cover}" for code, (name, cover) in source.options.get("classes", {}).items()
        )
        options = ["--classes", classes] if classes else []
        do("layer", written(source.name, source.read()), "--kind", source.kind, "--simulated", *options)
    with shapefile.Writer(folder / "works") as writer:
        writer.field("tonnes", "N")
        writer.point(tower.longitude - 0.002, tower.latitude)
        writer.record(40)
    do("layer", folder / "works.shp", "--kind", "commercial-inventory", "--unit", "t/yr", "--simulated")
    line = [[tower.longitude, tower.latitude], [tower.longitude + 0.002, tower.latitude]]
    do("route", written("plan.geojson", json.dumps({"type": "LineString", "coordinates": line}).encode()))

    gas, day = ("--platform", "van", "--variable", "co2_wet"), "2025-06-10"
    do("lag", *gas, "--seconds", 6)
    do("clock", *gas, "--seconds", 0.5, "--drift", 1, "--at", f"{day} 07:30")
    do("calibrate", *gas, "--point", 0, 0.4, "--point", 450, 451, "--at", f"{day} 07:00")
    do("platform", "spare", "--kind", "station")  # the van never stands beside the tower
    readings = "".join(f"{day} 07:{minute}:00,430\n" for minute in range(29, 60))
    load("spare", "spare.csv", f"time,co2_wet\n{readings}".encode(), "--save-profile", "Spare analyser")
    do(
        "offset",
        "--platform",
        "spare",
        *gas[2:],
        "--reference",
        "tower",
        "--from",
        f"{day} 07:30",
        "--to",
        f"{day} 08:01",
    )
    do("flag", *gas, "--from", f"{day} 07:33", "--to", f"{day} 07:34", "--reason", "=behind a bus")
    do("filter", "range", *gas, "--set", "high=470")
    do("undo")
    do("rounds", 1, "--platform", "van", "--label", "first")
    do("source", 7, "--leave-out")
    do("note", "A note, with Ångström and 北京.")

    (raw := folder / "raw").mkdir()
    (raw / "fast.dat").write_bytes(toa5_file(morning(np.random.default_rng(1))[:18_000], city.ZONE))
    run("eddy-covariance", f"files={raw}")
    run("footprint", "cell_size=50", "radius=500")
    run("resistance", "cell_size=40", "by_round.1.co2=428")
    run("survey")
    run("most", "resamples=100")
    run("emission-factors")
    run("gap-filling")
    run("partition", "draws=50")
    run("inversion", "cell_size=100", "extent=1000", "radius=500")
    do("calibrate", *gas, "--point", 450, 452, "--at", f"{day} 09:00")  # so that one run is out of date


def keep_books(path, folder):
    def do(command, *arguments, on=path):
        assert fluxvan([command, str(on), *map(str, arguments)]) == 0

    (log := folder / "simulated-stray.csv").write_text("time,co2\n2025-06-11 07:00,430\n2025-06-11 07:01,431\n")
    do("new", "--timezone", "UTC", on=(other := folder / "other.fluxvan"))
    do("platform", "guest", "--kind", "station", on=other)
    do("import", log, "--platform", "guest", "--simulated", on=other)
    do("merge", other)
    do("undo")
    do("import", log, "--platform", "spare", "--simulated")
    do("remove", "--source", overview(path).sources[-1].id)
    do("run", "footprint", "--set", "cell_size=100", "--set", "radius=300")
    do("remove", "--run", overview(path).runs[-1].id)
    do("label", "--run", 3, "--name", "Morning, 北京", "--star")
    do("platform", "counter", "--rename", "loop")


def main():
    out = Path(__file__).with_name(f"format-{current_version()}.fluxvan")
    with tempfile.TemporaryDirectory() as name:
        os.environ |= {"FLUXVAN_HOME": name, "LOGNAME": "fluxvan"}
        fill(draft := Path(name, "draft.fluxvan"), Path(name))
        keep_books(draft, Path(name))
        with open_store(draft) as store:  # it names no folder of this computer
            for column in ("settings", "summary"):
                store.database.execute(f"UPDATE runs SET {column} = replace({column}, ?, 'E:')", [name])
        assert not out.exists() and fluxvan(["copy", str(draft), str(out)]) == 0
        assert name.encode() not in out.read_bytes()
    out.with_suffix(".json").write_text(
        json.dumps(contents(out), indent=1, ensure_ascii=False) + "\n", encoding="utf-8"
    )


if __name__ == "__main__":
    main()
