"""Commands that read logs."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli import shared
from app.cli.check_text import check_lines, checks_json, flags, remedy_lines
from app.cli.help_layout import CommandWithHeadings, option_under
from app.cli.shared import PATH, ProgressLines, campaign_argument, json_option, print_columns, print_json, say
from core.checks import MARKS, Check, as_checks, raised_messages

if TYPE_CHECKING:
    from app.imports.left_out import LeftOut
    from app.imports.logs import Outcome
    from devices.files.input_file import InputFile


_PROFILES = "Read options that a campaign keeps"
_profile_option = option_under(
    _PROFILES, "--profile", metavar="NAME", help="Use the read options saved under this name."
)


def _say_checks(checks: Sequence[Check], indent: str = "  ") -> None:
    """The doubts, then what was done. Passes are only counted, as a folder's files have a dozen each."""
    from devices.checks import is_news

    passed = [one for one in checks if one.state == "pass"]
    lines = check_lines([one for one in checks if one.state != "pass"], indent)
    for one in filter(is_news, passed):
        lines += [f"{indent}Note: {one}", *remedy_lines([one.remedy], indent + "    ")]
    for line in lines + [f"{indent}{MARKS['pass']}: {len(passed)} of {len(checks)} checks"] * bool(passed):
        say(line)


def _say_left_out(columns: Sequence["LeftOut"], indent: str = "  ") -> None:
    for one in columns:
        say("\n".join([f"{indent}Note: {one.message}", *remedy_lines(one.remedies, indent + "    ")]))


def _left_out_json(columns: Sequence["LeftOut"]) -> list[dict[str, Any]]:
    return [{"column": one.column, "message": one.message, "flags": list(map(flags, one.remedies))} for one in columns]


def _import_json(outcome: "Outcome") -> dict[str, Any]:
    files: list[dict[str, Any]] = [
        {
            "file": one.source.name,
            "source": one.source.id,
            "outcome": one.outcome,
            "format": one.source.format,
            "rows": one.source.rows,
            "summary": one.summary,
            "changes": one.changes,
            "checks": [check | {"file": one.source.name} for check in checks_json(one.checks)],
            "warnings": raised_messages(one.checks),
            "left_out": _left_out_json(one.left_out),
        }
        for one in outcome.imported
    ]
    over_all = {name: [item for file in files for item in file[name]] for name in ("checks", "warnings")}
    return {"files": files, "passed_over": outcome.passed_over} | over_all


def _inspect_map(file: "InputFile", as_json: bool) -> None:
    from app.imports.map_layers import look_at_map
    from devices.files.map_files import map_format
    from devices.openstreetmap.recognition import is_extract

    found = look_at_map(file, progress=ProgressLines())
    if as_json:
        columns = [
            {"source": name, "variable": None, "unit": None, "mean": mean, "missing": None}
            for name, mean in found.means.items()
        ]
        summary = {
            "format": "openstreetmap" if is_extract(file) else map_format(file.start(4)),
            "rows": found.rows,
            "start": None,
            "end": None,
            "columns": columns,
        }
        return print_json(
            summary | {"warnings": [], "checks": [], "crs": found.system, "bounds": found.bounds, "codes": found.codes}
        )
    west, east, south, north = found.bounds
    say(f"A map of {found.size} in {found.system}, from {south:.4f}, {west:.4f} to {north:.4f}, {east:.4f}.")
    print_columns(
        (name or "Values", ", ".join(codes)[:90] if codes else "many values") for name, codes in found.codes.items()
    )


@click.command(cls=CommandWithHeadings)
@click.argument("file", type=PATH)
@click.option("--member", metavar="NAME", help="The file to read in a zip archive that holds several.")
@shared.read_options
@_profile_option
@option_under(_PROFILES, "--campaign", type=PATH, metavar="CAMPAIGN", help="The campaign that holds the profile.")
@json_option
def inspect(
    file: Path,
    member: str | None,
    as_json: bool,
    profile: str | None = None,
    campaign: Path | None = None,
    **options: Any,
) -> None:
    """Show how a log or a map would be read, without importing it.

    Units and means are the file's own, before any conversion.

    \b
    Example:
      fluxvan inspect logger.csv --map Meth=ch4:ppb
    """
    from app.imports.left_out import left_out
    from core.quantities.as_text import counted, number
    from devices.files.gathering import one_file
    from devices.files.map_files import is_map, map_file
    from devices.formats.registry import TITLES
    from devices.reading import inspect_file

    if file.is_file() and is_map(found := map_file(file)):
        return _inspect_map(found, as_json)
    log, read = one_file(file, member), shared.to_read_options(**options)
    if profile and not campaign:
        raise click.UsageError("A profile is kept in a campaign. Name that with --campaign.")
    on_profile: list[Check] = []
    if campaign:
        from app.imports import profiles
        from devices.options import ReadOptions

        saved = profiles.saved_profiles(campaign)
        if profile:
            read = ReadOptions.from_json(profiles.find_profile(saved, profile).options).updated(read)
        on_profile = profiles.on_profile(saved, profile or "", log, read)
    reading = inspect_file(log, read, None, ProgressLines())
    for check in on_profile:
        reading.remarks.warn(check)
    summary = reading.summary()
    if as_json:
        return print_json(
            summary | {"checks": checks_json(reading.checks()), "left_out": _left_out_json(left_out(reading))}
        )
    span = f", {summary['start']} to {summary['end']}" if summary["start"] else ""
    say(f"{TITLES[summary['format']]}: {counted(summary['rows'], 'row')}{span}\n")
    rows = [
        (one["source"], one["variable"] or "", one["unit"] or "", number(one["mean"], 6), str(one["missing"]))
        for one in summary["columns"]
    ]
    print_columns([("Column", "Variable", "Unit", "Mean", "Missing"), *rows])
    _say_checks(reading.checks(), "")
    _say_left_out(left_out(reading), "")


@click.command("import", cls=CommandWithHeadings)
@campaign_argument
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--platform", metavar="NAME", required=True, help="The platform that the instruments sat on.")
@shared.read_options
@click.option("--lag", type=float, metavar="SECONDS", help="Move readings this much earlier. Positions never move.")
@_profile_option
@option_under(
    _PROFILES, "--save-profile", metavar="NAME", help="Keep the read options in the campaign, under this name."
)
@click.option("--simulated", is_flag=True, help="Label the data as simulated wherever it shows.")
@shared.strict_option
@json_option
def import_logs(
    campaign: Path,
    files: tuple[Path, ...],
    platform: str,
    lag: float | None,
    simulated: bool,
    strict: bool,
    as_json: bool,
    profile: str | None = None,
    save_profile: str | None = None,
    **options: Any,
) -> None:
    """Import logs, folders of them or zip archives.

    Either all are imported, or none. A file that the platform has already is skipped, or read again if the options are
    new. Most files need no read option, and a message names any that is needed.

    \b
    Example:
      fluxvan import town.fluxvan analyser.dat track.gpx --platform van --lag 6
    """
    from app.analysing.suggesting import after_import
    from app.campaign.describing import overview
    from app.imports.logs import ImportRequest, import_files
    from devices.files.gathering import gather

    read = shared.to_read_options(**options)
    requests = [
        ImportRequest(file, platform, read, lag, simulated, None, profile or "", save_profile or "")
        for file in gather(files)
    ]
    outcome = import_files(campaign, requests, ProgressLines(), strict)
    if as_json:
        return print_json(_import_json(outcome))
    for reason in as_checks(outcome.passed_over):
        say("\n".join([f"Passed over: {reason}", *remedy_lines([reason.remedy])]))
    for imported in outcome.imported:
        say("\n  ".join([imported.summary, *imported.changes]))
        if imported.outcome != "already there":
            _say_checks(imported.checks)
            _say_left_out(imported.left_out)
    if (held := overview(campaign)).layers:
        from app.imports.city_maps import city_coverage

        for line in check_lines([one for one in city_coverage(campaign) if one.is_raised], ""):
            say(line)
    if offer := after_import(held):
        say("A street survey maps this drive without a tower.")
        say(remedy_lines([offer])[0].replace("CAMPAIGN", shlex.quote(str(campaign))))


@click.command(cls=CommandWithHeadings)
@campaign_argument
@click.argument("source_id", metavar="ID", type=int)
@click.option("--lag", type=float, metavar="SECONDS", help="Move its readings this much earlier.")
@click.option(
    "--use/--leave-out", default=None, help="Leave it out of everything, or use it again. Nothing is deleted."
)
@click.option("--gps-time/--own-time", default=None, help="Move a recording onto GPS time, or back.")
@click.option("--parse-again", is_flag=True, help="Rebuild a recording from its raw lines, with any read options.")
@shared.read_options
def source(
    campaign: Path,
    source_id: int,
    lag: float | None,
    use: bool | None,
    gps_time: bool | None,
    parse_again: bool,
    **options: Any,
) -> None:
    """Set one log's lag, leave it out, or correct a recording.

    `fluxvan list` shows each source's ID. The read options go with --parse-again.
    """
    from app.review import parsing, sources

    read = shared.to_read_options(**options)
    if sum([lag is not None or use is not None, gps_time is not None, parse_again]) != 1 or (
        read.to_json() and not parse_again
    ):
        raise click.UsageError(
            "Give --lag, --leave-out or --use; or --gps-time; or --parse-again with any read options."
        )
    if parse_again:
        parsed, changes = parsing.parse_and_compare(campaign, source_id, read)
        say("\n  ".join([f"{parsed.name}: {parsed.rows:,} rows.", *changes]))
        _say_checks(parsed.checks)
    elif gps_time is not None:
        sources.use_gps_time(campaign, source_id, gps_time)
    else:
        sources.edit_source(campaign, source_id, lag, use)
    say(f"Source {source_id} is changed. Runs that used it are out of date.")


@click.command()
def variables() -> None:
    """List the variables, with their units and plausible ranges."""
    from core.quantities.variables import VARIABLES

    rows = [(one.name, one.unit, f"{one.low:g} to {one.high:g}", one.label) for one in VARIABLES.values()]
    print_columns([("Variable", "Unit", "Plausible", "Meaning"), *rows])
