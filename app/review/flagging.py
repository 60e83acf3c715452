"""Flagging values: in a stretch of time, inside an area, or by a rule."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from app.review.pyramid.pieces import ALWAYS
from app.review.pyramid.reading import open_reader
from app.review.pyramid.views import tracks_near
from app.review.workbench import Workbench, workbench
from core.analysis.settings import build, summary
from core.conditions.rule_filters import RULES, Verdict
from core.errors import CampaignProblem, MissingInput
from core.measurements import applied_edits, edits
from core.measurements.campaign import Edit, SeriesInfo
from core.measurements.selection import Area, inside
from core.measurements.series import Series
from core.quantities.arrays import Mask, Times
from core.quantities.as_text import counted, suggestion
from core.quantities.flags import Flag
from core.quantities.times import readable
from core.quantities.variables import forms_of


def flag_edits(
    bench: Workbench,
    kind: str,
    infos: list[SeriesInfo],
    choose: Callable[[Series], Mask],
    details: dict[str, Any],
    reach: tuple[int, int] = ALWAYS,
) -> list[Edit]:
    """`choose` sees a source's corrected rows, those of other flags too, so that undoing one leaves the rest whole.

    It gets them part by part, and must take none that lies wholly outside `reach`.
    The wet and dry form of a gas go together, as do a fix's halves.
    """
    found = []
    with open_reader(bench) as reader:
        for info in infos:
            whole, rows, count = reader.merged([info]), applied_edits.ChosenRows(), 0
            for raw, series in whole.logs[0].rows_around(bench.store, *reach):
                chosen = np.zeros(len(series), bool)
                if (usable := raw.flags == Flag.GOOD).any():
                    chosen[usable] = choose(series.take(usable))
                rows.add(raw.times, chosen)
                count += int((chosen & (series.flags == Flag.GOOD)).sum())
            if rows or kind == edits.FILTER:
                found.append(_flag_edit(bench, kind, info, rows.packed(), count, whole.good_count(), details))
    return found


def _flag_edit(
    bench: Workbench, kind: str, info: SeriesInfo, rows: str, count: int, good: int, details: dict[str, Any]
) -> Edit:
    together = ("latitude", "longitude") if info.variable in ("latitude", "longitude") else forms_of(info.variable)
    parameters = details | {
        "variable": info.variable,
        "series": [[name, info.height] for name in together],
        "rows": rows,
        "count": count,
        "of": good,
    }
    return Edit(kind, bench.platform.id, info.source_id, parameters)


def rule_edit(
    bench: Workbench,
    info: SeriesInfo,
    judge: Callable[[Series], Verdict],
    details: dict[str, Any],
    among: Callable[[Times], Mask] | None = None,
) -> Edit:
    """What a rule removes from one series, or from the raw stamps `among` it. It is tied to the rows left unjudged."""
    raw = bench.raw(info)
    series, (removed, unknown) = bench.corrected(info, raw=raw), np.zeros((2, len(raw)), bool)
    if (usable := raw.flags == Flag.GOOD).any():
        removed[usable], unknown[usable] = judge(series.take(usable))
    if among:
        removed, unknown = removed & (wanted := among(raw.times)), unknown & wanted
    source, good = bench.overview.source(info.source_id), series.flags == Flag.GOOD
    rows = applied_edits.pack_rows(raw.times, removed)
    return edits.tied(
        _flag_edit(bench, edits.FILTER, info, rows, int((removed & good).sum()), int(good.sum()), details),
        log=[source.sha256, source.rows],
        unjudged=int(unknown.sum()),
        unjudged_rows=applied_edits.pack_rows(raw.times, unknown),
    )


def flag_values(
    path: Path,
    platform: str,
    variables: Sequence[str],
    reason: str,
    start: int | None = None,
    end: int | None = None,
    area: Area = (),
    source_ids: Sequence[int] = (),
) -> str:
    """Flag what lies from `start` to `end`, on the corrected clock, and inside `area`. Returns what was done."""
    if not reason.strip():
        raise CampaignProblem("A flag needs a reason, such as “behind a bus”.")
    if not variables or (start is None and end is None and not area):
        raise CampaignProblem("Say what to flag: a variable, and a stretch of time or an area.")
    if 0 < len(area) < 3:
        raise CampaignProblem("An area needs at least three corners.")
    with workbench(path, platform) as bench, open_reader(bench) as reader:
        zone, reach = bench.overview.details.zone, (start or ALWAYS[0], end or ALWAYS[1])
        track_near = tracks_near(bench.store, reader.keeper, platform) if area else None
        if area and track_near is None:
            raise MissingInput(f"{platform} has no GPS track, so it cannot be flagged by area. Flag a stretch of time.")

        def choose(series: Series) -> Mask:
            middles = series.middles
            during = (middles >= reach[0]) & (middles <= reach[1])
            return during & inside(track_near(middles.min(), middles.max()), area, series) if track_near else during

        limits = [f"{word} {readable(time, zone, True)}" for word, time in (("from", start), ("to", end)) if time]
        details = {"what": " ".join(["inside an area"] * bool(area) + limits)}
        infos = list(dict.fromkeys(info for text in variables for info in bench.find(text, source_ids)))
        new = flag_edits(bench, edits.FLAG, infos, choose, details, reach)
        if not new:
            raise CampaignProblem("There is no good value there to flag. Check the times, or select again.")
        return bench.record(new, reason)


def apply_rule(
    path: Path,
    platform: str,
    variables: Sequence[str],
    rule: str,
    settings: Mapping[str, Any] | None = None,
    using: str | None = None,
    reason: str = "",
    source_ids: Sequence[int] = (),
) -> str:
    """Flag what a rule removes, also from later logs unless `source_ids` are given.

    `using` names the platform with the conditions.
    """
    if rule not in RULES:
        raise CampaignProblem(f"There is no rule {rule!r}. {suggestion(rule, RULES)}")
    if not variables:
        raise CampaignProblem("Choose a variable to filter.")
    judge = build(RULES[rule], settings or {})
    with workbench(path, platform) as bench:
        conditions = bench.on(using).data()
        words = [f"{label.lower()} {value}" for label, value, _ in summary(RULES[rule], judge.model_dump())]
        what = f"{judge.title.lower()} rule ({', '.join(words)})" + f" using {using}" * bool(using)
        infos = list(dict.fromkeys(info for text in variables for info in bench.find(text, source_ids)))
        details = {"what": what, "rule": rule, "settings": judge.model_dump()}
        new = [rule_edit(bench, info, lambda series: judge.judge(series, conditions), details) for info in infos]
        sentence = bench.record([edits.tied(edit, standing=not source_ids) for edit in new], reason)
        unjudged = sum(edits.ties(edit)["unjudged"] for edit in new)
        return sentence + f" {counted(unjudged, 'value')} could not be judged, and stay." * bool(unjudged)
