"""The campaign's report, and the summary of a field day."""

import gc
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from pathlib import Path

from app.analysing.running import LoadedRun, read_run
from app.campaign.city import read_city
from app.campaign.describing import read_overview, read_planned_route, read_streets
from app.campaign.loading import platform_data
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from app.computer.safe_writing import ending_of, write_bytes
from app.computer.workers import Task, Workers
from app.handover import figure_cache
from app.handover.choosing_runs import default_runs
from core.analysis.result import Chart
from core.digest import digest_of
from core.errors import ExportProblem
from core.maps.base_map import BaseMap
from core.measurements.applied_edits import corrected
from core.measurements.campaign import DERIVED, Platform
from core.measurements.edits import MAX_LAG
from core.measurements.marks import MARKER, NOTE, PLUME, marks_of
from core.measurements.rounds import find_rounds
from core.measurements.track import Track
from core.methods.registry import find_analysis
from core.progress import Progress, no_progress, portion
from core.quantities.as_text import listed
from core.quantities.times import SECOND
from core.remedies import Remedy
from core.report.blocks import Paper
from core.report.campaign_report import Cover, RunSection, campaign_report
from core.report.coverage import SeriesCoverage, Span
from core.report.day_distances import Drive
from core.report.day_logs import DayLog, SourceOnADay, day_logs, day_span, field_days, on_its_clock, recorded_span
from db.series import load_series
from db.store import Store
from devices.files.input_file import InputFile
from devices.protocols.registry import source_title

REPORT_ENDINGS = (".pdf", ".html")
Pictures = dict[tuple[int, bool], dict[str, bytes]]  # by run, and whether they are for print
_CHARTS_AT_ONCE, _FEW_CHARTS = 2, 16
_LARGE_CITY = 500_000  # points; every task for another process would carry a copy
_LARGEST_LOGO = 20 * 2**20


def cover_of(
    title: str | None = None, authors: str | None = None, logo: Path | None = None, base_map: BaseMap | None = None
) -> Cover:
    picture = None
    if logo:
        from core.report.pdf import read_logo

        if (file := InputFile.at(logo)).size > _LARGEST_LOGO:
            raise ExportProblem(f"The logo {logo.name} is over 20 MB, the limit. Choose a smaller picture.")
        picture = read_logo(b"".join(file.pieces()), logo.name)
    return Cover(title or "", authors or "", picture, base_map)


def is_for_print(out: Path) -> bool:
    return ending_of(out, REPORT_ENDINGS, "a report") == ".pdf"


@cache
def _settle_libraries() -> None:
    """Each figure leaves much garbage. The collector need not look through the libraries for it every time."""
    import core.report.drawing  # noqa: F401

    gc.freeze()


def _draw(loaded: LoadedRun, charts: list[Chart], format: str, pulse: Callable[[], None]) -> dict[str, bytes]:
    from app.handover.exporting import draw_chart

    _settle_libraries()
    return {chart.name: draw_chart(loaded, chart, format) for chart in charts}


def drawn(
    runs: Iterable[LoadedRun], charts: int, workers: Workers, progress: Progress, for_print: bool, kept: Pictures
) -> list[RunSection]:
    """With their figures, of which about `charts` are not among those `kept`. Later runs may still be in the making."""
    sections: dict[str, RunSection] = {}

    def tasks() -> Iterator[tuple[str, Task]]:
        for one in runs:
            pictures = kept.setdefault((one.run.id, for_print), {})
            analysis = find_analysis(one.run.analysis)
            sections[str(one.run.id)] = RunSection(one.run, one.scene, one.out_of_date, pictures, analysis)
            own = [chart for chart in one.scene.result.charts if chart.name not in pictures]
            for first in range(0, len(own), _CHARTS_AT_ONCE):
                format = "svg" if for_print else "png"
                yield str(one.run.id), partial(_draw, one, own[first : first + _CHARTS_AT_ONCE], format)

    count, many = charts // _CHARTS_AT_ONCE + 2, charts > _FEW_CHARTS
    for key, pictures in workers.results(tasks(), count, progress, "Drawing the figures", share_out=many):
        sections[key].pictures.update(pictures)
    return list(sections.values())


def _sections(runs: Sequence[LoadedRun], progress: Progress, for_print: bool, kept: Pictures) -> list[RunSection]:
    """Only those figures are drawn that are neither among those `kept` nor in the cache."""
    new: list[tuple[dict[str, bytes], str, str]] = []
    for one in runs:
        pictures = kept.setdefault((one.run.id, for_print), {})
        wanted = [chart.name for chart in one.scene.result.charts if chart.name not in pictures]
        if wanted and not one.scene.base_map:  # whose file may have changed
            shown = digest_of(one.run.analysis, one.scene, for_print)
            pictures |= {name: old for name in wanted if (old := figure_cache.recall((shown, name)))}
            new += [(pictures, shown, name) for name in wanted if name not in pictures]
    charts = sum(len(one.scene.result.charts) - len(kept[one.run.id, for_print]) for one in runs)
    cities = [one.scene.city for one in runs if one.scene.city]
    is_heavy = any(sum(len(shapes.points) for shapes in city.groups.values()) > _LARGE_CITY for city in cities)
    is_command = threading.current_thread() is threading.main_thread()  # a window would stutter beside the drawing
    with Workers(1 if is_heavy else None, busy_here=is_command) as workers:
        sections = drawn(runs, charts, workers, progress, for_print, kept)
    for pictures, shown, name in new:
        figure_cache.keep((shown, name), pictures[name])
    return sections


def report_of(path: Path, sections: list[RunSection], cover: Cover, for_print: bool, progress: Progress) -> Paper:
    coverage: dict[str, list[SeriesCoverage]] = {}
    with open_campaign(path) as store:
        overview = read_overview(store)
        for number, platform in enumerate(overview.platforms):
            data, coverage[platform.name] = platform_data(store, overview, platform, series_from=()), []
            for key in data.keys:
                progress(number / len(overview.platforms), "Counting the readings")
                if len(series := data.loader(key)):  # not `load`, which would hold them all in memory
                    coverage[platform.name].append(SeriesCoverage.of(series))
    return campaign_report(overview, sections, coverage, source_title, cover, for_print, figure_cache.drawn_once)


def compose_report(
    path: Path,
    run_ids: Sequence[int] | None,
    cover: Cover,
    for_print: bool,
    progress: Progress = no_progress,
    kept: Pictures | None = None,
) -> Paper:
    """Of every platform and of the runs in `run_ids`, or else of the `default_runs`. `kept` gains the figures."""
    with open_campaign(path) as store:
        found, kept = read_overview(store), {} if kept is None else kept
        runs = default_runs(found) if run_ids is None else [found.run(one) for one in dict.fromkeys(run_ids)]
        loaded = [read_run(store, found, run) for run in runs]
    if cover.base_map and not cover.base_map.is_online:
        loaded = [replace(one, scene=replace(one.scene, base_map=cover.base_map)) for one in loaded]
    sections = _sections(loaded, portion(progress, 0, 0.85), for_print, kept)
    return report_of(path, sections, cover, for_print, portion(progress, 0.85, 1))


def _on_the_day(store: Store, overview: Overview, platform: Platform, day: Span) -> Iterator[SourceOnADay]:
    def within(span: Span | None, margin: int = 0) -> Span | None:
        is_near = span is not None and span[0] - margin <= day[1] and span[1] + margin >= day[0]
        return (max(span[0], day[0]), min(span[1], day[1])) if span and is_near else None

    for source in overview.sources_in_use(platform):
        recorded = within(recorded_span(overview, source))
        near = any(within(on_its_clock(overview, source, span), MAX_LAG * SECOND) for span in source.spans)
        if source.kind != DERIVED and (near or recorded):
            edits = overview.edits_of(platform)
            whole = (corrected(load_series(store, one), source.id, edits) for one in overview.series_of(source))
            series = [one.take((one.times >= day[0]) & (one.times <= day[1])) for one in whole]
            if any(map(len, series)) or recorded:
                yield SourceOnADay(source, source_title(source).removesuffix(", recorded"), series, recorded)


def compose_summary(path: Path, day: date | None, cover: Cover, for_print: bool) -> Paper:
    """Of that day, or of the latest with a recording or a drive."""
    from core.report.field_day import field_day

    with open_campaign(path) as store:
        overview, logs, pauses, drives = read_overview(store), list[DayLog](), list[Span](), []
        days = field_days(overview)
        if day is None and not days:
            raise ExportProblem(
                "The campaign has no recording or drive yet. Make or import one, or choose a day.",
                Remedy.option("day", "YYYY-MM-DD"),
            )
        span = day_span(day := day or days[-1], overview.details.zone)
        for platform in overview.platforms:
            own, off = day_logs(platform.name, list(_on_the_day(store, overview, platform, span)))
            logs, pauses = logs + own, pauses + off
            data = platform_data(store, overview, platform)
            if (
                platform.kind == "mobile"
                and (track := Track.of(data))
                and len((part := track.between(*span)).times) > 1
            ):
                rounds = [one for one in find_rounds(data, track) if one.start <= span[1] and one.end >= span[0]]
                marks = marks_of(overview, platform, track, (MARKER, NOTE, PLUME))
                marks = [one for one in marks if span[0] <= one.time <= span[1]]
                drives.append(Drive(platform.name, part, rounds, marks))
        if not logs:
            known = f" Its latest field days are {listed(days[-5:])}." * bool(days)
            raise ExportProblem(f"The campaign has no readings from {day}.{known}")
        lines = read_streets(store), read_planned_route(store)
        return field_day(overview, day, logs, pauses, drives, lines, cover, for_print, read_city(store))


def save_paper(paper: Paper, out: Path, progress: Progress = no_progress) -> None:
    progress(0, f"Writing {out.name}")
    if is_for_print(out):
        from core.report.pdf import to_pdf

        write_bytes(out, to_pdf(paper))
    else:
        from core.report.html_page import to_html

        write_bytes(out, to_html(paper))


def write_report(
    path: Path,
    out: Path,
    run_ids: Sequence[int] | None = None,
    progress: Progress = no_progress,
    cover: Cover | None = None,
    kept: Pictures | None = None,
) -> None:
    paper = compose_report(path, run_ids, cover or Cover(), is_for_print(out), portion(progress, 0, 0.85), kept)
    save_paper(paper, out, portion(progress, 0.85, 1))


def write_summary(path: Path, out: Path, day: date | None = None, cover: Cover | None = None) -> None:
    save_paper(compose_summary(path, day, cover or Cover(), is_for_print(out)), out)
