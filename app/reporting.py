"""The campaign's report."""

from collections.abc import Sequence
from pathlib import Path

from app.campaigns import read_overview
from app.exporting import draw_chart
from app.opening import open_campaign
from app.output import ending_of, write_bytes
from app.running import read_run
from core.progress import Progress, no_progress, portion
from core.report.document import Document, Section, to_html
from devices.protocols.registry import source_title


def compose_report(
    path: Path, run_ids: Sequence[int] | None = None, progress: Progress = no_progress, width: int = 1350
) -> Document:
    """Of every platform and of the runs in `run_ids`, or else of each analysis's latest; figures `width` px wide."""
    with open_campaign(path) as store:
        overview = read_overview(store)
        runs = overview.latest_runs() if run_ids is None else [overview.run(one) for one in dict.fromkeys(run_ids)]
        loaded = [read_run(store, overview, run) for run in runs]
    sections = []
    for index, one in enumerate(loaded):
        step, charts = portion(progress, index / len(loaded), (index + 1) / len(loaded)), one.scene.result.charts
        pictures = {}
        for count, chart in enumerate(charts):
            step(count / len(charts), f"Drawing: {chart.title}")
            pictures[chart.name] = draw_chart(one, chart, width=width)
        sections.append(Section(one.run, one.scene, one.out_of_date, pictures))
    return Document(overview, sections, source_title)


def write_report(path: Path, out: Path, run_ids: Sequence[int] | None = None, progress: Progress = no_progress) -> None:
    ending_of(out, (".html", ".htm"), "a report")
    document = compose_report(path, run_ids, portion(progress, 0, 0.85))
    progress(0.85, "Writing the report")
    write_bytes(out, to_html(document).encode())
