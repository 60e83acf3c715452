"""All that a campaign holds, without the bulk: what the window lists and the report prints."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from core.analysis.registry import ANALYSES, find_analysis
from core.analysis.result import RAW_FILES, Run
from core.campaign import (
    DERIVED,
    Details,
    Edit,
    LayerInfo,
    LogEntry,
    MarkedRound,
    Platform,
    RecordingInfo,
    SeriesInfo,
    Source,
)
from core.edits import LEAVE_OUT, clock_shift, is_left_out
from core.errors import CampaignProblem
from core.platform_data import series_title
from core.wording import listed


@dataclass(frozen=True)
class Overview:
    details: Details
    platforms: list[Platform]
    sources: list[Source]
    series: list[SeriesInfo]
    edits: list[Edit]
    layers: list[LayerInfo]
    runs: list[Run]
    log_book: list[LogEntry]
    recordings: list[RecordingInfo]
    marked_rounds: list[MarkedRound]
    rig: list[dict[str, Any]]

    @property
    def simulated(self) -> bool:
        return any(source.simulated for source in self.sources)

    def platform(self, name: str) -> Platform:
        for platform in self.platforms:
            if platform.name.casefold() == name.strip().casefold():
                return platform
        others = f"Use {listed([one.name for one in self.platforms], 'or')}, or add" if self.platforms else "Add"
        raise CampaignProblem(f"The campaign has no platform {name!r}. {others} it with `fluxvan platform`.")

    def source(self, source_id: int) -> Source:
        for source in self.sources:
            if source.id == source_id:
                return source
        raise CampaignProblem(f"The campaign has no source {source_id}. `fluxvan list` shows their numbers.")

    def run(self, run_id: int) -> Run:
        for run in self.runs:
            if run.id == run_id:
                return run
        known = f"Its runs are {listed(run.id for run in self.runs)}." if self.runs else "Make one with `fluxvan run`."
        raise CampaignProblem(f"The campaign has no run {run_id}. {known}")

    def latest_runs(self) -> list[Run]:
        latest = {run.analysis: run for run in self.runs}
        return [latest[name] for name in ANALYSES if name in latest]

    def latest_run(self, analysis: str, tower: str | None) -> Run | None:
        own = (
            run for run in reversed(self.runs) if (run.analysis, run.inputs.get("tower_platform")) == (analysis, tower)
        )
        return next(own, None)

    def sources_of(self, platform: Platform) -> list[Source]:
        return [source for source in self.sources if source.platform_id == platform.id]

    def sources_in_use(self, platform: Platform) -> list[Source]:
        return [source for source in self.sources_of(platform) if not is_left_out(self.edits, source.id)]

    def platforms_with(self, variables: Sequence[str] = ()) -> list[Platform]:
        """Those that use a source with any of `variables`, or any source at all."""
        fitting = {info.source_id for info in self.series if info.variable in variables or not variables}
        return [one for one in self.platforms if any(source.id in fitting for source in self.sources_in_use(one))]

    def spans_by(self, title_of: Callable[[Source], str]) -> dict[str, list[tuple[int, int]]]:
        """The lanes of a timeline: the sources in use, by platform and kind."""
        lanes: dict[str, list[tuple[int, int]]] = {}
        for platform in self.platforms:
            for source in self.sources_in_use(platform):
                lanes.setdefault(f"{platform.name[:20]} · {title_of(source)}", []).extend(source.spans)
        return {name: spans for name, spans in lanes.items() if spans}

    def edits_of(self, platform: Platform) -> list[Edit]:
        return [edit for edit in self.edits if edit.platform_id == platform.id]

    def recording_of(self, source: Source) -> RecordingInfo | None:
        return next((one for one in self.recordings if one.source_id == source.id), None)

    def rounds_of(self, platform: Platform) -> list[MarkedRound]:
        """The marked rounds that have ended, on the corrected clock."""
        own = [one for one in self.marked_rounds if one.platform_id == platform.id and one.end > one.start]
        shifts = [clock_shift(self.edits, one.source_id or 0, one.start) for one in own]
        return [replace(one, start=one.start + by, end=one.end + by) for one, by in zip(own, shifts, strict=True)]

    def series_of(self, source: Source) -> list[SeriesInfo]:
        return [info for info in self.series if info.source_id == source.id]

    def variable_labels(self, source: Source) -> list[str]:
        return [series_title((info.variable, info.height)) for info in self.series_of(source)]

    def sources_seen(self, platform: Platform, analysis: str, inputs: Mapping[str, str | None]) -> list[Source]:
        """An analysis sees only the derived series that it declares, and none at all when it reads raw files."""
        derived = find_analysis(analysis).series_from
        sources = [] if RAW_FILES in inputs else self.sources_in_use(platform)
        return [source for source in sources if source.kind != DERIVED or source.format in derived]

    def fingerprint(self, analysis: str, inputs: Mapping[str, str | None]) -> str:
        """Changes whenever anything does that the analysis can see of the platforms named in `inputs`."""
        seen: list[object] = [self.details.timezone, self.details.country]
        seen += [(one.kind, one.sha256, one.options) for one in self.layers if one.kind in find_analysis(analysis).maps]
        for platform in self.platforms:
            if platform.name in inputs.values():
                sources = self.sources_seen(platform, analysis, inputs)
                reached = {source.id for source in sources} | ({None} if sources else set())
                edits = [edit for edit in self.edits_of(platform) if edit.undone is None and edit.source_id in reached]
                seen += [
                    asdict(platform),
                    [(source.sha256, source.options, source.rows) for source in sources],
                    [(edit.kind, edit.source_id, edit.parameters) for edit in edits if edit.kind != LEAVE_OUT],
                    [asdict(one) for one in self.rounds_of(platform)],
                ]
        return hashlib.sha256(json.dumps(seen, sort_keys=True).encode()).hexdigest()

    def _stands_on_old_runs(self, run: Run) -> bool:
        for analysis in run.inputs.keys() & ANALYSES.keys():
            used = self.run(int((run.inputs[analysis] or "").removeprefix("run ")))
            latest = self.latest_run(analysis, used.inputs.get("tower_platform")) or used
            if self.is_out_of_date(used) or latest.settings != used.settings:
                return True
        return False

    def is_out_of_date(self, run: Run) -> bool:
        if run.analysis not in ANALYSES:
            return False
        gained = any(
            platform.kind == role.kind
            for role in find_analysis(run.analysis).roles
            if run.inputs.get(role.setting) is None or (role.many and not run.settings.get(role.setting))
            for platform in (self.platforms_with(role.variables) if role.variables else self.platforms)
            if not role.many or platform.name not in run.inputs.values()
        )
        return gained or self.fingerprint(run.analysis, run.inputs) != run.fingerprint or self._stands_on_old_runs(run)
