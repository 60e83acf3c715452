"""What the commands of review share: their options, and how they print an edit."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.check_text import check_lines, checks_json
from app.cli.shared import (
    print_json,
    say,
)
from core.checks import raised_messages

if TYPE_CHECKING:
    from app.campaign.overview import Overview
    from app.review.workbench import Correction
    from core.measurements.edit_history import Step

platform_option = click.option("--platform", required=True, metavar="NAME", help="The van, tower or station.")
variable_option = click.option(
    "--variable", required=True, metavar="NAME[@HEIGHT]", help="What the instrument measures, such as co2."
)
variables_option = click.option(
    "--variable", "variables", required=True, multiple=True, metavar="NAME[@HEIGHT]", help="Such as co2; repeatable."
)
sources_option = click.option(
    "--source", "source_ids", type=int, multiple=True, metavar="ID", help="Only in this log; repeatable."
)
reason_option = click.option("--reason", default="", help="Why, for the list of edits.")
against_option = click.option(
    "--against", metavar="[PLATFORM:]VARIABLE", help="Measure it by cross-correlation with this."
)
longest_option = click.option(
    "--longest", type=float, metavar="SECONDS", help="The longest shift to search; 120 unless given."
)


def time_option(*names: str, **more: Any) -> Any:
    return click.option(*names, metavar="TIME", **more)


def parsed_times(campaign: Path, *texts: str | None) -> list[Any]:
    from app.campaign.describing import overview
    from core.quantities.times import parse_time

    zone = overview(campaign).details.zone
    return [None if text is None else parse_time(text, zone) for text in texts]


def step_json(step: "Step", found: "Overview") -> dict[str, Any]:
    from core.quantities.times import iso

    edit, zone = step.first, found.details.zone
    return {name: getattr(edit, name) for name in ("id", "kind", "author", "reason")} | {
        "made": iso(edit.made, zone),
        "undone": iso(edit.undone, zone),
        "platform": step.platform_name(found) or None,
        "sources": [one.source_id for one in step.edits if one.source_id]
        or edit.parameters.get("holds", {}).get("sources", []),
        "description": step.describe(found),
        "removed": step.removed,
        "parameters": {
            name: iso(value, zone) if name in ("time", "at") else value
            for name, value in edit.parameters.items()
            if name not in ("rows", "count", "of", "series", "checks", "ties", "step", "filled")
        },
        "checks": checks_json(step.checks),
        "warnings": raised_messages(step.checks),
    }


def tell_correction(campaign: Path, made: "Correction", as_json: bool) -> None:
    from app.campaign.describing import overview
    from core.measurements.edit_history import steps

    if not as_json:
        return say("\n".join([made.description, *check_lines(made.checks)]))
    found = overview(campaign)
    step = next(one for one in steps(found.edits) if one.first.id == made.edit_id)
    print_json(step_json(step, found) | {"figures": made.figures})


def parsed_corners(text: str | None) -> list[tuple[float, float]]:
    try:
        return [(float(north), float(east)) for north, east in (corner.split(",") for corner in (text or "").split())]
    except ValueError:
        raise click.UsageError("Write the corners as 'LAT,LON LAT,LON LAT,LON', with points for decimals.") from None
