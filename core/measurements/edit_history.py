"""Edits as a person made them: one step may touch several sources, and is undone as a whole."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.checks import Check
from core.measurements import edits
from core.measurements.campaign import Edit
from core.measurements.contents import Contents
from core.quantities.as_text import counted, listed
from core.quantities.times import readable
from core.quantities.variables import VARIABLES


@dataclass(frozen=True)
class Step:
    edits: list[Edit]

    @property
    def first(self) -> Edit:
        return self.edits[0]

    @property
    def removed(self) -> int | None:
        """How many good values a flag or a filter took, of the variables that it was made for."""
        counts = [edit.parameters["count"] for edit in self.edits if "count" in edit.parameters]
        return sum(counts) if counts else None

    @property
    def checks(self) -> list[Check]:
        """Of a measured correction, as they were when it was made."""
        return [Check.from_json(one) for one in self.first.parameters.get("checks", ())]

    def platform_name(self, overview: Contents) -> str:
        """Empty for a step that concerns no one platform."""
        return next((one.name for one in overview.platforms if one.id == self.first.platform_id), "")

    def describe(self, overview: Contents) -> str:
        values, zone = self.first.parameters, overview.details.zone
        own = [one for one in self.edits if one.kind == self.first.kind]
        known = {one.id: one.name for one in (*overview.sources, *overview.removed_sources)}
        names = listed([known[one.source_id] for one in own if one.source_id], most=3)
        variables = dict.fromkeys(one.parameters["variable"] for one in own if "variable" in values)
        label = " / ".join(VARIABLES[name].label for name in variables)
        how = f", {values['method']}" if "method" in values else ""
        match self.first.kind:
            case edits.LAG:
                return f"Lag of {names} set to {values['seconds']:g} s{how}"
            case edits.CLOCK:
                drift = (
                    f" at {readable(values['at'], zone)}, and {values['drift']:+.4g} s a day" if "at" in values else ""
                )
                return f"Clock of {names} moved by {values['seconds']:+.2f} s{drift}{how}"
            case edits.LEAVE_OUT:
                return f"{names} {'used again' if values.get('used_again') else 'left out'}"
            case edits.FLAG | edits.FILTER:
                return f"{label}: {counted(self.removed or 0, 'value')} flagged, {values['what']}"
            case edits.CALIBRATION:
                intercept = round(values["intercept"], 9) or 0  # a span gas alone leaves rounding error here
                line = f"{values['gain']:.5f} × reading {intercept:+.4g}"
                gas = f"; {counted(self.removed, 'reading')} of gas flagged" if self.removed else ""
                return f"{label} calibrated at {readable(values['time'], zone)}: {line}{how}{gas}"
            case edits.OFFSET:
                amount = f"{values['offset']:+.3g} {VARIABLES[values['variable']].unit}"
                return f"{label} moved by {amount} at {readable(values['time'], zone)}{how}"
        return str(values.get("what", "Round marked"))


def steps(all_edits: Sequence[Edit]) -> list[Step]:
    groups: dict[tuple[int, str, bool], list[Edit]] = {}
    for edit in all_edits:
        kind = edit.parameters.get("part_of", edit.kind)  # the flags on a calibration's gases come and go with it
        groups.setdefault((edits.step_time(edit), kind, edit.undone is None), []).append(edit)
    return [Step(group) for group in groups.values()]


def last_done(history: Sequence[Step]) -> Step | None:
    return next((step for step in reversed(history) if step.first.undone is None), None)


def last_undone(history: Sequence[Step]) -> Step | None:
    return max((step for step in history if step.first.undone), key=lambda step: step.first.undone or 0, default=None)
