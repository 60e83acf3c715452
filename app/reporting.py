"""The campaign's report."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from app.campaigns import overview, read_overview
from app.exporting import draw_chart
from app.opening import open_campaign
from app.output import ending_of, write_bytes
from app.running import LoadedRun, read_run
from app.workers import Task, Workers
from core.analysis.result import Chart
from core.progress import Progress, no_progress, portion
from core.report.document import Document, Section, to_html
from devices.protocols.registry import source_title

WIDTH = 1350  # px, of a figure
_CHARTS_AT_ONCE, _FEW_CHARTS = 2, 16


def _draw(loaded: LoadedRun, charts: list[Chart], width: int, pulse: Callable[[], None]) -> dict[str, bytes]:
    return {chart.name: draw_chart(loaded, chart, width=width) for chart in charts}


def drawn(
    runs: Iterable[LoadedRun], charts: int, workers: Workers, progress: Progress, width: int = WIDTH
) -> list[Section]:
    """With their figures, of which there are about `charts`. Later runs may still be in the making."""
    sections: dict[str, Section] = {}

    def tasks() -> Iterator[tuple[str, Task]]:
        for one in runs:
            sections[str(one.run.id)], own = Section(one.run, one.scene, one.out_of_date, {}), one.scene.result.charts
            for first in range(0, len(own), _CHARTS_AT_ONCE):
                yield str(one.run.id), partial(_draw, one, own[first : first + _CHARTS_AT_ONCE], width)

    count, many = charts // _CHARTS_AT_ONCE + 2, charts > _FEW_CHARTS
    for key, pictures in workers.results(tasks(), count, progress, "Drawing the figures", share_out=many):
        sections[key].pictures.update(pictures)
    return list(sections.values())


def compose_report(
    path: Path, run_ids: Sequence[int] | None = None, progress: Progress = no_progress, width: int = WIDTH
) -> Document:
    """Of every platform and of the runs in `run_ids`, or else of each analysis's latest; figures `width` px wide."""
    with open_campaign(path) as store:
        found = read_overview(store)
        runs = found.latest_runs() if run_ids is None else [found.run(one) for one in dict.fromkeys(run_ids)]
        loaded = [read_run(store, found, run) for run in runs]
    with Workers() as workers:
        sections = drawn(loaded, sum(len(one.scene.result.charts) for one in loaded), workers, progress, width)
    return Document(found, sections, source_title)


def document_of(path: Path, sections: list[Section]) -> Document:
    return Document(overview(path), sections, source_title)


def save_report(document: Document, out: Path, progress: Progress = no_progress) -> None:
    progress(0, "Writing the report")
    write_bytes(out, to_html(document).encode())


def write_report(path: Path, out: Path, run_ids: Sequence[int] | None = None, progress: Progress = no_progress) -> None:
    ending_of(out, (".html", ".htm"), "a report")
    save_report(compose_report(path, run_ids, portion(progress, 0, 0.85)), out, portion(progress, 0.85, 1))
