"""Commands that read logs."""

from pathlib import Path
from typing import Any

import click

from app.cli import shared
from app.cli.shared import PATH, ProgressLines, campaign_argument, json_option, print_columns, print_json, say


@click.command()
@click.argument("file", type=PATH)
@shared.read_options
@json_option
def inspect(file: Path, as_json: bool, **options: Any) -> None:
    """Show a log as Fluxvan reads it, before any conversion."""
    from core.wording import counted, number
    from devices.files.input_file import InputFile
    from devices.formats.registry import TITLES
    from devices.reading import inspect_file

    summary = inspect_file(InputFile.at(file), shared.to_read_options(**options), None, ProgressLines()).summary()
    if as_json:
        return print_json(summary)
    span = f", {summary['start']} to {summary['end']}" if summary["start"] else ""
    say(f"{TITLES[summary['format']]}: {counted(summary['rows'], 'row')}{span}\n")
    rows = [
        (one["source"], one["variable"] or "", one["unit"] or "", number(one["mean"], 6), str(one["missing"]))
        for one in summary["columns"]
    ]
    print_columns([("Column", "Variable", "Unit", "Mean", "Missing"), *rows])
    for warning in summary["warnings"]:
        say(f"Note: {warning}")


@click.command("import")
@campaign_argument
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--platform", metavar="NAME", required=True, help="The platform that the instruments sat on.")
@shared.read_options
@click.option("--lag", type=float, metavar="SECONDS", help="Move readings this much earlier. Positions never move.")
@click.option("--simulated", is_flag=True, help="Label the data as simulated wherever it shows.")
def import_logs(
    campaign: Path, files: tuple[Path, ...], platform: str, lag: float | None, simulated: bool, **options: Any
) -> None:
    """Import logs: all of them, or none.

    A file that the platform has already is skipped, or read again if the options are new.
    """
    from app.importing import ImportRequest, import_files
    from devices.files.input_file import InputFile

    read = shared.to_read_options(**options)
    requests = [ImportRequest(InputFile.at(file), platform, read, lag, simulated) for file in files]
    for imported in import_files(campaign, requests, ProgressLines()):
        say(imported.summary)
        for note in imported.notes:
            say(f"  {note}")


@click.command()
@campaign_argument
@click.argument("source_id", metavar="ID", type=int)
@click.option("--lag", type=float, metavar="SECONDS", help="Move its readings this much earlier.")
@click.option(
    "--use/--leave-out", default=None, help="Leave it out of everything, or use it again. Nothing is deleted."
)
def source(campaign: Path, source_id: int, lag: float | None, use: bool | None) -> None:
    """Set a source's lag, or leave it out."""
    from app.editing import edit_source

    if lag is None and use is None:
        raise click.UsageError("Give --lag, --leave-out or --use.")
    edit_source(campaign, source_id, lag, use)


@click.command()
def variables() -> None:
    """List the variables that --map takes."""
    from core.variables import VARIABLES

    rows = [(one.name, one.unit, f"{one.low:g} to {one.high:g}", one.label) for one in VARIABLES.values()]
    print_columns([("Variable", "Unit", "Plausible", "Meaning"), *rows])
