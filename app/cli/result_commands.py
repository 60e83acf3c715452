"""Commands that run analyses and write their results out."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.check_text import check_lines, checks_json
from app.cli.help_layout import CommandWithHeadings, option_under
from app.cli.run_choice import Wanted, run_name, run_number, run_option, with_the_one_before
from app.cli.shared import (
    PATH,
    ProgressLines,
    Window,
    assigned,
    campaign_argument,
    json_option,
    print_columns,
    print_json,
    say,
    strict_option,
)
from core.checks import MARKS
from core.errors import FluxvanError, SettingsProblem
from core.methods.registry import ANALYSES, find_analysis

if TYPE_CHECKING:
    from app.analysing.running import LoadedRun

_WHICH_RUN = "The run, or an analysis for its latest run. By default the latest of all."
_DATA = "To export data and not a result"


class _RunCommand(click.Command):
    """Its help depends on whether an analysis is named."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if {"--help", "-h"} & set(args) and (named := [word for word in args if word in ANALYSES]):
            from app.cli.settings_help import settings_help

            say(settings_help(named[-1]))
            ctx.exit()
        return super().parse_args(ctx, args)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Analyses (`fluxvan run ANALYSIS --help` lists the settings)"):
            formatter.write_dl([(name, find_analysis(name).question) for name in ANALYSES])


def _read_settings(file: Path | None, assignments: tuple[str, ...]) -> dict[str, Any]:
    import tomllib

    from core.analysis.settings import flatten
    from devices.files.input_file import InputFile
    from devices.files.text import Text

    values: dict[str, Any] = {}
    if file:
        try:
            values = flatten(tomllib.loads(Text(InputFile.at(file)).start))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise SettingsProblem(f"{file.name} is not valid TOML: {error}. Write lines like cell_size = 30.") from None
    return values | assigned(assignments)


def _print_run(loaded: "LoadedRun", as_json: bool) -> None:
    result = loaded.scene.result
    stale = ["Out of date: an input has changed since this run."] * loaded.out_of_date
    if as_json:
        values = {
            name: {"value": value.value, "unit": value.unit, "uncertainty": value.uncertainty}
            | ({"interval": value.interval} if value.interval else {})
            for name, value in result.values.items()
        }
        units = {name: {c: h.unit for c, h in table.headings.items()} for name, table in result.tables.items()}
        names = {
            "tables": list(result.tables),
            "layers": list(result.layers),
            "figures": [c.name for c in result.charts],
        }
        doubts = {"warnings": stale + result.warnings, "checks": checks_json(result.checks), "state": result.state}
        doubts["older_method"] = bool(loaded.older_method)
        states = {name: result.state_of(name) for name in values}
        return print_json({"run": loaded.run.id, "values": values, **names, **doubts, "states": states, "units": units})
    say(f"{loaded.run.title}: {find_analysis(loaded.run.analysis).title}" + " (simulated data)" * loaded.run.simulated)
    say("\n".join([*stale, *loaded.older_method, *(one.line for one in result.lead), ""]))
    say("\n".join(result.findings) + "\n")
    print_columns(
        ((name, value.text, value.unit, MARKS[result.state_of(name)]) for name, value in result.values.items()), "  "
    )
    parts = {"Tables": [*result.tables], "Layers": [*result.layers], "Figures": [one.name for one in result.charts]}
    say("".join(f"\n{kind}: {', '.join(names)}" for kind, names in parts.items() if names))
    if result.checks:
        say("\n".join(["\nChecks:", *check_lines(result.checks)]))


@click.command(cls=_RunCommand)
@campaign_argument
@click.argument("analysis")
@click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="One setting; repeatable.")
@click.option("--settings", "file", type=PATH, metavar="FILE.toml", help="Settings from a file.")
@strict_option
@json_option
def run(
    campaign: Path, analysis: str, file: Path | None, assignments: tuple[str, ...], as_json: bool, strict: bool = False
) -> None:
    """Run an analysis and store its result.

    \b
    Example:
      fluxvan run town.fluxvan survey --set threshold_percent=5
    """
    from app.analysing.running import run_analysis

    _print_run(run_analysis(campaign, analysis, _read_settings(file, assignments), ProgressLines(), strict), as_json)


@click.command()
@campaign_argument
@run_option("run_id", _WHICH_RUN)
@json_option
def show(campaign: Path, run_id: Wanted, as_json: bool) -> None:
    """Show a stored run; by default the latest.

    \b
    Example:
      fluxvan show town.fluxvan --run survey
    """
    from app.analysing.running import load_run

    _print_run(load_run(campaign, run_number(campaign, run_id)), as_json)


@click.command()
@campaign_argument
@click.argument("run_ids", type=run_name, nargs=-1, metavar="[ID ID | ANALYSIS]")
def compare(campaign: Path, run_ids: tuple[Wanted, ...]) -> None:
    """Show two runs of one analysis side by side.

    One run, or by default the latest, is set beside the run of its analysis before it.
    """
    from app.analysing.running import load_run
    from app.analysing.side_by_side import side_by_side

    if len(run_ids) > 2:
        raise click.UsageError("Give at most two runs.")
    numbers = (
        [run_number(campaign, one) for one in run_ids]
        if len(run_ids) == 2
        else with_the_one_before(campaign, next(iter(run_ids), None))
    )
    first, second = ((one.run, one.scene.result) for one in (load_run(campaign, number) for number in numbers))
    if first[0].analysis != second[0].analysis:
        raise FluxvanError("Those runs are of different analyses. `fluxvan list` shows which is which.")
    table = side_by_side(first, second)
    print_columns([[heading.label for heading in table.headings.values()], *table.rows.to_numpy().tolist()])


@click.command()
@campaign_argument
@json_option
def needs(campaign: Path, as_json: bool) -> None:
    """Say which analyses can run, and what the others lack."""
    from app.campaign.describing import overview
    from core.analysis.needs import readiness

    found = overview(campaign)
    states = {name: readiness(find_analysis(name).needs, found) for name in ANALYSES}
    if as_json:
        return print_json({name: one._asdict() for name, one in states.items()})
    print_columns((name, one.text) for name, one in states.items())


@click.command(cls=CommandWithHeadings)
@campaign_argument
@click.argument("out", type=PATH)
@run_option("run_id", _WHICH_RUN)
@click.option("--table", metavar="NAME", help="A table of the run, as .csv, .xlsx or .nc.")
@click.option("--layer", metavar="NAME", help="A map of the run, as .tif, .nc, .geojson, .kml, .gpx, .csv or .html.")
@click.option("--figure", metavar="NAME", help="A figure of the run, as .png, .svg or .pdf.")
@option_under(
    _DATA,
    "--platform",
    metavar="NAME",
    help="Export its series as .csv, .xlsx or .nc, or its route as .geojson or .kml.",
)
@option_under(_DATA, "--with-position", is_flag=True, help="With --platform: interpolate the track to every row.")
@option_under(_DATA, "--raw", is_flag=True, help="With --platform: as imported, before any edit.")
@option_under(_DATA, "--source", "source_id", type=int, metavar="ID", help="Export this source's original bytes.")
def export(
    campaign: Path,
    out: Path,
    run_id: Wanted,
    platform: str | None,
    source_id: int | None,
    with_position: bool,
    raw: bool,
    **part: str | None,
) -> None:
    """Write a table, map or figure of a run, or the data, to a file.

    The ending of OUT picks the format. Without a name, the run's first table, layer or figure is written; a
    workbook gets all its tables. `fluxvan show` lists the names.

    \b
    Examples:
      fluxvan export town.fluxvan leaks.csv --run survey --table sources
      fluxvan export town.fluxvan van.csv --platform van --with-position
    """
    from app.analysing.running import load_run
    from app.campaign.describing import overview
    from app.handover import exporting

    named = [kind for kind, name in part.items() if name is not None]
    chosen = sum(one is not None for one in (run_id, platform, source_id))
    if chosen > 1 or (not chosen and (with_position or raw or not overview(campaign).runs)):
        raise click.UsageError("Give one of --run, --platform and --source.")
    if len(named) > (platform is None and source_id is None):
        raise click.UsageError("Give at most one of --table, --layer and --figure, and only for a run.")
    exporting.spare_imported_log(campaign, out, unless=source_id)
    if platform is not None:
        for note in exporting.export_platform(campaign, platform, out, with_position, raw, ProgressLines()):
            say(f"Note: {note}", to_error=True)
    elif source_id is not None:
        exporting.export_original(campaign, source_id, out)
    else:
        loaded, kind = load_run(campaign, run_number(campaign, run_id)), named[0] if named else exporting.kind_for(out)
        exporting.EXPORTERS[kind](loaded, part[kind], out, ProgressLines())
        for line in [*loaded.older_method, *(one.line for one in loaded.scene.result.lead)]:
            say(line, to_error=True)  # a CSV file has no place for them
        if loaded.out_of_date:
            say(f"Note: run {loaded.run.id} is out of date, as an input has changed since.", to_error=True)
    say(f"Wrote {out}.")


def _base_map(context: click.Context, option: click.Parameter, file: Path | None) -> Any:
    if not file:
        return None
    from app.computer.base_maps import base_map_from_file

    return base_map_from_file(file)


def _cover_options(command: Any) -> Any:
    help = "An MBTiles or GeoTIFF file to draw under the maps."
    command = click.option("--base-map", type=PATH, metavar="FILE", callback=_base_map, help=help)(command)
    command = click.option("--logo", type=PATH, metavar="FILE", help="A PNG, JPEG or SVG picture.")(command)
    command = click.option("--authors", help="By default the campaign's people.")(command)
    return click.option("--title", help="By default the campaign's name.")(command)


@click.command()
@campaign_argument
@click.argument("out", type=PATH)
@run_option("run_ids", "Report this run, or an analysis's latest; repeatable.", multiple=True)
@_cover_options
def report(campaign: Path, out: Path, run_ids: tuple[Wanted, ...], **cover: Any) -> None:
    """Write a report, as .pdf or as self-contained .html.

    It holds every platform and, unless told, each analysis's starred run, or else its latest.

    \b
    Example:
      fluxvan report town.fluxvan report.pdf --run survey
    """
    from app.campaign.describing import overview
    from app.handover.choosing_runs import side_trials
    from app.handover.reporting import cover_of, write_report

    write_report(
        campaign, out, [run_number(campaign, one) for one in run_ids] or None, ProgressLines(), cover_of(**cover)
    )
    for one in () if run_ids else side_trials(overview(campaign)):
        choose = f"Choose with --run {one.usual.id}, or star one: fluxvan label CAMPAIGN --run {one.usual.id} --star"
        say(f"Note: {one.sentence} The report has run {one.latest.id}. {choose}", to_error=True)
    say(f"Wrote {out}.")


@click.command()
@campaign_argument
@click.argument("out", type=PATH)
@click.option("--day", type=click.DateTime(["%Y-%m-%d"]), help="By default the latest with a recording or a drive.")
@_cover_options
def summary(campaign: Path, out: Path, day: datetime | None, **cover: Any) -> None:
    """Write a field day's summary on one page, as .pdf or .html."""
    from app.handover.reporting import cover_of, write_summary

    write_summary(campaign, out, day.date() if day else None, cover_of(**cover))
    say(f"Wrote {out}.")


@click.command()
@click.argument("folder", type=PATH, default="fluxvan-demo")
@click.option("--no-window", is_flag=True, help="Only write the campaign and the report.")
@click.pass_obj
def demo(window: Window, folder: Path, no_window: bool) -> None:
    """Build a simulated campaign with its report, and show it."""
    from app.demo import REPORT_NAME, build_campaign
    from app.handover.report_behind import start_report

    campaign, report = build_campaign(folder, ProgressLines()), folder / REPORT_NAME
    say(f"Simulated campaign: {campaign}\nIts report: {report}")
    if not no_window:
        behind = start_report(campaign, report)
        window.show(campaign, optional=True)
        if behind.is_alive():
            say("Finishing the report", to_error=True)
        behind.join()
    if no_window or behind.exitcode:
        from app.handover.reporting import write_report

        write_report(campaign, report, progress=ProgressLines())
