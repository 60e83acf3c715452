"""The demo campaign: simulated logs, written as instruments write them and imported through the real readers."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from app import campaigns
from app.importing import ImportRequest, import_files
from app.map_layers import add_map
from app.output import replacing
from app.reporting import document_of, drawn, save_report
from app.running import run_analysis
from core.analysis.registry import ANALYSES
from core.daily_cycle import civil
from core.demo import city
from core.demo.atmosphere import local, tower_table
from core.demo.drives import LAG, ROUND_STARTS, drive
from core.demo.long_record import long_record
from core.demo.town_maps import map_files
from core.demo.turbulence import morning
from core.errors import CampaignProblem
from core.progress import Progress, no_progress, portion
from core.report.document import Section
from devices.files.input_file import InputFile
from devices.options import ColumnMap, ReadOptions
from devices.simulated import logs

CAMPAIGN_NAME, REPORT_NAME = "demo.fluxvan", "report.html"
_SEED = 2023
_FIGURES = 45  # about; for the progress bar
_NOTES = (
    "A simulated neighbourhood of 900 by 700 m with a park, a canal, two main roads and three CO₂ hot spots that top "
    "them: their junction, a food street and a bus depot. A van drove seven rounds in three days, and rain "
    "spoiled one of them. The tower has fourteen earlier months, with three inlets, an airport and a "
    "traffic counter, two hours of raw turbulence, and maps of land cover and heights."
)


def demo_logs(seed: int = _SEED) -> list[ImportRequest]:
    random = np.random.default_rng(seed)

    def request(name: str, data: bytes, platform: str, lag: float | None = None) -> ImportRequest:
        return ImportRequest(InputFile.of_bytes(f"simulated-{name}", data), platform, lag=lag, simulated=True)

    tower = tower_table(local(5, 19), local(7, 1), random)
    requests = [request("tower.csv", logs.ameriflux_file(tower, city.ZONE), "tower")]
    readings = pd.concat([drive(start, random) for start in ROUND_STARTS], ignore_index=True)
    for day, rows in readings.groupby(civil(readings["time"].to_numpy(), city.ZONE).date):
        requests += [
            request(f"{day}-li850.txt", logs.li850_log(rows, city.ZONE), "van", LAG),
            request(f"{day}-gps.nmea", logs.nmea_log(rows), "van"),
            request(f"{day}-wxt.txt", logs.wxt_log(rows[::5]), "van"),
        ]
    for name, rows in long_record(np.random.default_rng(seed + 1)).tables.items():
        maps = tuple(ColumnMap.parse(f"{column}={column}") for column in rows if "@" in column)
        one = request(f"{name}-earlier.csv", logs.plain_table(rows), name)
        requests.append(replace(one, options=ReadOptions(maps=maps), new_platform="station"))
    return [
        *requests,
        request("tower-10hz.dat", logs.toa5_file(morning(np.random.default_rng(seed + 2)), city.ZONE), "tower"),
    ]


def _fill(path: Path, progress: Progress) -> None:
    progress(0, "Simulating the neighbourhood")
    campaigns.new_campaign(path, city.ZONE.key, "Demo neighbourhood (simulated)", notes=_NOTES)
    campaigns.save_platform(path, "van", kind="mobile")
    tower = vars(city.tower())
    campaigns.save_platform(path, **{name: value for name, value in tower.items() if name != "id"})
    for one in map_files():
        add_map(path, InputFile.of_bytes(one.name, one.read()), one.kind, simulated=True, **one.options)
    import_files(path, demo_logs(), portion(progress, 0.5, 1))


def _analysed(path: Path, progress: Progress) -> list[Section]:
    """Each run's figures are drawn while the next is made."""
    order = dict.fromkeys(["eddy-covariance", "footprint", *ANALYSES])  # the others build on these two
    sections = drawn(
        (run_analysis(path, name, {}) for name in order),
        _FIGURES,
        lambda share, _: progress(share, "Running the analyses"),
    )
    return sorted(sections, key=lambda section: list(ANALYSES).index(section.run.analysis))


def build_demo(folder: Path, progress: Progress = no_progress) -> tuple[Path, Path]:
    """Returns the campaign and its report. An earlier demo in the folder is kept as demo.previous.fluxvan."""
    path, report = folder / CAMPAIGN_NAME, folder / REPORT_NAME
    if path.exists():
        earlier = campaigns.overview(path)
        if not earlier.simulated or not all(source.simulated for source in earlier.sources):
            raise CampaignProblem(
                f"{path} holds work of your own, and stays as it is. Build the demo in another folder."
            )
    with replacing(path) as draft:
        draft.unlink(missing_ok=True)
        _fill(draft, portion(progress, 0, 0.3))
        save_report(
            document_of(draft, _analysed(draft, portion(progress, 0.3, 0.9))), report, portion(progress, 0.9, 1)
        )
        if path.exists():
            path.replace(path.with_suffix(".previous.fluxvan"))
    return path, report
