"""Commands that make, describe and verify a campaign."""

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.check_text import checks_json
from app.cli.run_choice import Wanted, run_number, run_option
from app.cli.shared import campaign_argument, given, json_option, print_columns, print_json, say
from core.checks import MARKS, raised_messages, worst

if TYPE_CHECKING:
    from app.campaign.overview import Overview
    from core.measurements.campaign import Edit


def _detail_options(command: Any) -> Any:
    command = click.option("--notes", help="Anything that a reader of the report should know.")(command)
    command = click.option("--people", help="Who does the work.")(command)
    command = click.option("--country", metavar="CODE", help="Two letters, for holidays. By default the zone's.")(
        command
    )
    return click.option("--name", help="The campaign's name. By default the file's.")(command)


@click.command()
@campaign_argument
@click.option("--timezone", metavar="ZONE", required=True, help="The site's zone, such as Asia/Kolkata.")
@_detail_options
def new(campaign: Path, timezone: str, **details: str | None) -> None:
    """Make an empty campaign file.

    \b
    Example:
      fluxvan new town.fluxvan --timezone Europe/Berlin
    """
    from app.campaign.describing import new_campaign

    new_campaign(campaign, timezone, **given(**details))
    say(f"Created {campaign}.")


@click.command()
@campaign_argument
@click.option("--timezone", metavar="ZONE", help="The site's zone. Imported times do not move.")
@_detail_options
def details(campaign: Path, **changes: str | None) -> None:
    """Change a campaign's name, zone, country, people or notes."""
    from app.campaign.describing import change_details

    changed = change_details(campaign, **given(**changes))
    print_columns((name, value or "") for name, value in asdict(changed).items())


@click.command()
@campaign_argument
@click.argument("name")
@click.option("--kind", type=click.Choice(["mobile", "tower", "station"], False), help="Needed for a new platform.")
@click.option("--lat", "latitude", type=float, metavar="DEG", help="Latitude, north positive.")
@click.option("--lon", "longitude", type=float, metavar="DEG", help="Longitude, east positive.")
@click.option("--height", type=float, metavar="M", help="Measuring height above ground.")
@click.option("--displacement", type=float, metavar="M", help="Zero-plane displacement.")
@click.option("--roughness", type=float, metavar="M", help="Roughness length.")
@click.option("--rename", "new_name", metavar="NAME", help="A new name.")
def platform(campaign: Path, name: str, **fields: Any) -> None:
    """Add a van, tower or station, or change one.

    \b
    Examples:
      fluxvan platform town.fluxvan van --kind mobile
      fluxvan platform town.fluxvan mast --kind tower --lat 52.46 --lon 13.32
    """
    from app.campaign.describing import save_platform

    saved = save_platform(campaign, name, **given(**fields))
    say(f"{saved.name}: {saved.description}")


@click.command()
@campaign_argument
@click.argument("text")
def note(campaign: Path, text: str) -> None:
    """Write a note in the log book."""
    from app.campaign.describing import add_note

    add_note(campaign, text)


@click.command()
@campaign_argument
@run_option("run_id", "The run, or an analysis for its latest run.", required=True)
@click.option("--name", help="Its name; '' takes that away.")
@click.option("--star/--no-star", "starred", default=None, help="Make it the run of its analysis that reports take.")
def label(campaign: Path, run_id: Wanted, name: str | None, starred: bool | None) -> None:
    """Name or star a run."""
    from app.campaign.tidying import label_run

    if name is None and starred is None:
        raise click.UsageError("Give --name, --star or --no-star.")
    say(label_run(campaign, run_number(campaign, run_id), name, starred))


@click.command()
@campaign_argument
@run_option("run_ids", "Delete this run, or an analysis's latest; repeatable.", multiple=True)
@click.option("--source", "source_ids", type=int, multiple=True, metavar="ID", help="Remove this import; repeatable.")
@click.option("--reason", default="", help="Why, for the list of edits.")
def remove(campaign: Path, run_ids: tuple[Wanted, ...], source_ids: tuple[int, ...], reason: str) -> None:
    """Delete runs or remove imports. `fluxvan undo` brings them back."""
    from app.campaign.tidying import delete_runs, remove_sources

    if bool(run_ids) == bool(source_ids):
        raise click.UsageError("Give either --run or --source.")
    numbers = [run_number(campaign, one) for one in run_ids]
    say(delete_runs(campaign, numbers, reason) if numbers else remove_sources(campaign, source_ids, reason))


def _edits_by_source(overview: "Overview") -> dict[int | None, list["Edit"]]:
    """Thousands of logs may have a lag each."""
    found = defaultdict(list)
    for edit in overview.edits:
        found[edit.source_id].append(edit)
    return found


def _as_json(overview: "Overview") -> dict[str, Any]:
    from app.analysing.staleness import is_out_of_date
    from core.measurements.edits import is_left_out, lag_of
    from core.quantities.times import iso

    zone, names = overview.details.zone, {platform.id: platform.name for platform in overview.platforms}
    edits = _edits_by_source(overview)
    sources = [
        {name: getattr(source, name) for name in ("id", "name", "kind", "format", "rows", "sha256", "simulated")}
        | {
            "platform": names[source.platform_id],
            "start": iso(source.start, zone),
            "end": iso(source.end, zone),
            "lag": lag_of(edits[source.id], source.id),
            "clock_offset": recording.clock_offset if (recording := overview.recording_of(source)) else None,
            "left_out": is_left_out(edits[source.id], source.id),
            "series": [
                {"variable": s.variable, "height": s.height, "source": s.column} for s in overview.series_of(source)
            ],
            "options": source.options,
            "warnings": raised_messages(source.checks) if source.checks else source.notes,
            "notes": source.notes,
            "checks": checks_json(source.checks),
        }
        for source in overview.sources
    ]
    return asdict(overview.details) | {
        "simulated": overview.simulated,
        "platforms": [asdict(platform) for platform in overview.platforms],
        "sources": sources,
        "rig": overview.rig,
        "profiles": [asdict(profile) for profile in overview.profiles],
        "layers": [asdict(layer) for layer in overview.layers],
        "runs": [
            asdict(run)
            | {"made": iso(run.made, zone), "out_of_date": is_out_of_date(overview, run), "lead": checks_json(run.lead)}
            for run in overview.runs
        ],
        "log_book": [asdict(entry) | {"time": iso(entry.time, zone)} for entry in overview.log_book],
    }


@click.command("list")
@campaign_argument
@json_option
def list_contents(campaign: Path, as_json: bool) -> None:
    """Show a campaign's platforms, sources and runs."""
    from app.analysing.staleness import is_out_of_date
    from app.campaign import describing
    from app.imports.layer_text import class_list
    from core.measurements.edits import is_left_out, lag_of
    from core.quantities.as_text import counted
    from core.quantities.times import readable

    overview = describing.overview(campaign)
    if as_json:
        return print_json(_as_json(overview))
    zone, edits = overview.details.zone, _edits_by_source(overview)
    say(f"{overview.details.name} ({overview.details.timezone}){', with simulated data' if overview.simulated else ''}")
    for one in overview.platforms:
        say(f"\n{one.name}: {one.description}")
        for source in overview.sources_of(one):
            lag = lag_of(edits[source.id], source.id)
            marks = (f", lag {lag:g} s" if lag else "") + (
                ", LEFT OUT" if is_left_out(edits[source.id], source.id) else ""
            )
            span = f"{readable(source.start, zone)} to {readable(source.end, zone)}"
            say(
                f"  Source {source.id}: {source.name}, {counted(source.rows, 'row')}, {span}{marks}"
                + f", {MARKS[worst(source.checks)]}" * bool(source.checks)
            )
            say(
                "    "
                + ", ".join(
                    s.variable + ("" if s.height is None else f"@{s.height:g}") for s in overview.series_of(source)
                )
            )
    if not overview.platforms:
        say("No platform yet. Add one with `fluxvan platform`.")
    for number, layer in enumerate(overview.layers):
        say("\n" * (number == 0) + f"Layer {layer.id}: {layer.name}, {layer.kind}")
        for line in class_list(layer):
            say(f"    {line}")
    for number, profile in enumerate(overview.profiles):
        choices = "; ".join(
            f"{name.replace('_', ' ')} {', '.join(value) if isinstance(value, list) else value}"
            for name, value in profile.options.items()
        )
        say("\n" * (number == 0) + f"Profile {profile.name} ({profile.format}): {choices or 'no choices'}")
    if overview.runs:
        say()
    for run in overview.runs:
        stale = ", out of date" if is_out_of_date(overview, run) else ""
        star = ", starred" * run.starred
        say(f"{run.title}: {run.analysis}, {readable(run.made, zone)}{star}{stale}, {MARKS[run.state]}")
        for check in run.lead:
            say(f"    {check.line}")
