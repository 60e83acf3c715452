"""One page on a field day: what was recorded, its gaps, the ground covered, and the notes."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from core.analysis.contract import Scene
from core.analysis.result import Result
from core.maps.city import City
from core.maps.layers import LineLayer
from core.maps.route_progress import route_progress
from core.measurements.contents import Contents
from core.measurements.marks import MARKER
from core.quantities.as_text import counted, duration, listed
from core.quantities.times import SECOND, readable
from core.report.blocks import Block, Bullets, Column, Paper, Paragraph, Picture, titled_rows
from core.report.campaign_report import Cover
from core.report.coverage import Span, draw_timeline, reasons
from core.report.day_distances import Distances, Drive
from core.report.day_logs import DayLog, day_span
from core.report.day_plumes import PlumePlace, plume_places
from core.report.holdings import FROM_AND_TO, field_notes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS, _LONGEST_NOTE = 12, 240


def _kilometres(tenths: int) -> str:
    return f"{tenths / 10:.1f}"


def _gaps(logs: Sequence[DayLog]) -> list[tuple[str, Span]]:
    """The longest first."""
    return sorted(((log.name, gap) for log in logs for gap in log.gaps), key=lambda one: one[1][0] - one[1][1])


def _sentences(
    logs: Sequence[DayLog], pauses: Sequence[Span], drives: Sequence[Drive], planned: LineLayer | None
) -> list[str]:
    def told(spans: Sequence[Span], noun: str) -> str:
        longest = max((end - start for start, end in spans), default=0) / SECOND
        which = ", the longest" * (len(spans) > 1)
        return f"{counted(len(spans), noun)}{which} of {duration(longest)}" if spans else f"no {noun}"

    readings, gaps = counted(sum(one.readings for one in logs), "reading"), [gap for _, gap in _gaps(logs)]
    sentences = [f"The instruments gave {readings}, with {told(gaps, 'gap')}."]
    sentences += [f"All of a platform's instruments were off in {told(pauses, 'pause')}."] * bool(pauses)
    for drive in drives:
        far, rounds = Distances.of(drive), counted(len(drive.rounds), "round")
        text = f"{drive.platform} covered {_kilometres(far.total)} km"
        inside, outside = _kilometres(sum(far.rounds)), _kilometres(far.outside)
        text += f" ({inside} km in {rounds} and {outside} km outside rounds)" if far.outside else f" in {rounds}"
        if planned:
            progress = route_progress(planned, drive.track.projection, drive.track.easting, drive.track.northing)
            text += f", and {100 * (1 - progress.left / (progress.length or 1)):.0f} % of the planned route"
        sentences.append(f"{text}.")
    return sentences


def _lanes(logs: Sequence[DayLog]) -> dict[str, list[Span]]:
    """Averages are cut to the time in the field, so that a short gap there can be seen."""
    in_field = [edge for log in logs if not log.is_averaged for span in log.spans for edge in span]
    lanes: dict[str, list[Span]] = {}
    for log in logs:
        cut = (np.clip(span, min(in_field), max(in_field)) if in_field else span for span in log.spans)
        lanes.setdefault(log.name, []).extend(
            (int(start), int(end)) for start, end in cut if end > start or not log.is_averaged
        )
    return dict(list(lanes.items())[:_MOST_ROWS])


def _pictures(
    logs: Sequence[DayLog],
    drives: Sequence[Drive],
    planned: LineLayer | None,
    numbers: dict[int, str],
    plumes: Sequence[PlumePlace],
    scene: Scene,
    format: str,
) -> list[Block]:
    from core.report.day_map import draw_day_map
    from core.report.drawing import render

    def paint_map(figure: "Figure", scene: Scene, subject: str) -> None:
        draw_day_map(figure, scene, drives, planned, numbers, plumes)

    def paint_timeline(figure: "Figure", scene: Scene, subject: str) -> None:
        figure.set_figheight(0.8 + 0.22 * len(lanes := _lanes(logs)) + 0.2 * scene.simulated)
        draw_timeline(figure.subplots(), lanes, scene.zone)

    blocks: list[Block] = []
    if drives:
        has_notes = any(one.stamp in numbers and np.isfinite(one.latitude) for drive in drives for one in drive.marks)
        caption = "The day's route. Distances follow the GPS track, with or without gas readings."
        caption += " Numbers are those of the notes below." * has_notes
        blocks.append(Picture(render(paint_map, scene, "", format), "", caption))
    if any(log.spans for log in logs):
        blocks.append(Picture(render(paint_timeline, scene, "", format), "", "When each instrument gave readings."))
    return blocks


def _round_rows(drive: Drive, clock: Callable[..., list[str]]) -> list[list[str]]:
    """Its distances add up to its last row."""
    far, most = Distances.of(drive), _MOST_ROWS
    rows = [
        [f"{drive.platform} {one.number}", *clock(one.start, one.end), own, one.label + " (excluded)" * one.excluded]
        for one, own in zip(drive.rounds[:most], map(_kilometres, far.rounds), strict=False)
    ]
    if rest := drive.rounds[most:]:
        name = f"{drive.platform}, {len(rest)} more"
        rows.append([name, *clock(rest[0].start, rest[-1].end), _kilometres(sum(far.rounds[most:])), ""])
    if far.outside:
        rows.append([f"{drive.platform}, outside rounds", "", "", _kilometres(far.outside), "Dashed on the map"])
    total = [f"{drive.platform}, in all", *clock(*drive.track.times[[0, -1]]), _kilometres(far.total), ""]
    return [*rows, total] if len(rows) > 1 else rows


def _plume_rows(plumes: Sequence[PlumePlace], places: int, clock: Callable[..., list[str]]) -> list[Block]:
    rows = [
        [
            one.letter,
            f"{one.latitude:.5f}, {one.longitude:.5f}",
            str(len(one.plumes)),
            *clock(one.plumes[-1].time),
            one.plumes[-1].text,
        ]
        for one in plumes
    ]
    position, last = (Column(name, style="whole") for name in ("Position", "Last met"))
    columns = [Column("Place"), position, Column("Plumes", style="number"), last, Column("As last announced")]
    more = f"The {len(plumes)} places with the most plumes, of {places:,}. " * (places > len(plumes))
    caveat = Paragraph(
        f"{more}These are first estimates from the van. The street survey confirms and sizes sources.", "quiet"
    )
    return [*titled_rows("Plumes", columns, rows), caveat] if plumes else []


def field_day(
    overview: Contents,
    day: date,
    logs: Sequence[DayLog],
    pauses: Sequence[Span],
    drives: Sequence[Drive],
    lines: tuple[Sequence[LineLayer], LineLayer | None],
    cover: Cover,
    for_print: bool,
    city: City | None = None,
) -> Paper:
    """`lines` are the streets and the planned route."""
    zone, (streets, planned) = overview.details.zone, lines
    (first, last), simulated = day_span(day, zone), any(log.simulated for log in logs)

    def clock(*times: int) -> list[str]:
        return ["24:00:00" if one > last else readable(max(one, first), zone, seconds=True)[11:] for one in times]

    def rows(title: str, columns: Sequence[Column], found: list[list[str]], rest: str) -> list[Block]:
        return titled_rows(title, columns, found, _MOST_ROWS * (2 if title == "Notes" else 1), rest)

    recorded = [
        [
            log.name,
            *(clock(log.spans[0][0], log.spans[-1][1]) if log.spans else ["–", "–"]),
            f"{log.readings:,}",
            reasons(log.flagged) or "none",
        ]
        for log in logs
    ]
    gaps = [[name, *clock(*gap), duration((gap[1] - gap[0]) / SECOND)] for name, gap in _gaps(logs)]
    rounds = [row for drive in drives for row in _round_rows(drive, clock)]
    corrected = {mark.stamp: mark.time for drive in drives for mark in drive.marks}
    entries = [(corrected.get(one.time, one.time), one) for one in field_notes(overview)]
    notes, numbers, markers = list[list[str]](), dict[int, str](), dict[str, list[int]]()
    for time, one in entries:
        if first <= time <= last and one.kind == MARKER:
            markers.setdefault(one.text, []).append(time)
        elif first <= time <= last:
            words = " ".join(one.text.split())
            notes.append(
                [str(len(notes) + 1), *clock(time), words[:_LONGEST_NOTE] + "…" * (len(words) > _LONGEST_NOTE)]
            )
            if len(notes) <= 2 * _MOST_ROWS:
                numbers[one.time] = notes[-1][0]
    marks = [mark for drive in drives for mark in drive.marks]
    plumes, places = plume_places(marks, drives[0].track.projection) if drives else ([], 0)
    sentences = _sentences(logs, pauses, drives, planned)
    if plumes:
        most = f"{counted(len(plumes[0].plumes), 'plume')} at A on the map"
        sentences.append(f"Plumes were met at {counted(places, 'place')}, with {most}.")
    blocks: list[Block] = [Bullets(sentences)]
    scene = Scene(Result(), zone, streets, simulated, city=city, base_map=cover.base_map)
    pictures = _pictures(logs, drives, planned, numbers, plumes, scene, "svg" if for_print else "png")
    blocks += [*pictures[:1], *cover.map_note(scene) * bool(drives), *pictures[1:]]
    blocks += _plume_rows(plumes, places, clock)
    number, page = Column("Readings", style="number"), "The Campaign page lists all."
    blocks += rows("What was recorded", [Column("Instrument"), *FROM_AND_TO, number, Column("Flagged")], recorded, page)
    blocks += rows(
        "Gaps", [Column("Instrument"), *FROM_AND_TO, Column("Length", style="number")], gaps, "The others are shorter."
    )
    columns = [Column("Round"), *FROM_AND_TO, Column("Distance", "km", "number"), Column("Label")]
    blocks += titled_rows("Rounds", columns, rounds)
    pressed = [[text, str(len(times)), listed(clock(*times), most=8)] for text, times in markers.items()]
    rest = "The log book has the rest."
    blocks += rows("Markers", [Column("Marker"), Column("Times", style="number"), Column("When")], pressed, rest)
    blocks += rows("Notes", [Column("No.", style="number"), Column("When", style="whole"), Column("Note")], notes, rest)
    return cover.paper(overview, blocks, simulated, f"field day {day}")
