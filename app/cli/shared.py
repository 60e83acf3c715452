"""What several commands share: arguments, read options, progress and printing."""

import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from app.cli.help_layout import option_under
from core.errors import FluxvanError, SettingsProblem
from core.quantities.as_text import printable

if TYPE_CHECKING:
    from devices.options import ReadOptions

PATH = click.Path(path_type=Path, readable=False)


class Window(NamedTuple):
    """The way to the window, which lies above the command line."""

    show: Callable[..., int]
    paint: Callable[[Path], str]


def _changed_at(path: Path) -> int | None:
    return path.stat().st_mtime_ns if os.path.isfile(path) else None  # noqa: PTH113 (it never raises)


def _note_campaign(context: click.Context, parameter: click.Parameter, path: Path) -> Path:
    context.meta["campaign"] = path, _changed_at(path)
    return path


def warn_of_its_place(campaign: Path, recording: bool = False) -> None:
    from app.campaign.backups import place_warning

    if warning := place_warning(campaign, recording):
        say(f"Warning: {warning}", to_error=True)


def look_after_campaign(context: click.Context) -> None:
    """After a command: a backup if it changed its campaign, and a warning if that lies in an unsafe place."""
    path, before = context.meta.get("campaign", (None, None))
    command = context.invoked_subcommand
    changed = path is not None and _changed_at(path) != before
    if (changed or command in ("check", "list")) and command != "record":  # which warns before it starts
        warn_of_its_place(path)
    if changed and command not in ("new", "restore"):
        from app.campaign.backups import back_up_if_due

        try:
            back_up_if_due(path, at_once=command == "record")
        except FluxvanError as error:
            say(f"Warning: the work is saved, but not backed up. {error}", to_error=True)


campaign_argument = click.argument("campaign", type=PATH, callback=_note_campaign)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON for other programs.")
strict_option = click.option("--strict", is_flag=True, help="If a check fails, store nothing and exit with an error.")


def read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that `to_read_options` takes."""
    common = partial(option_under, "Common read options")
    times = partial(option_under, "If the times are read wrongly")
    table = partial(option_under, "If the table is read wrongly")
    options = (
        common("--timezone", metavar="ZONE", help="Zone of stamps that state none: an IANA name, or +05:30."),
        common(
            "--map",
            "maps",
            multiple=True,
            metavar="COLUMN=VARIABLE[:UNIT][@HEIGHT]",
            help="What a column holds, such as CH4_d=ch4:ppb; repeatable. `fluxvan variables` lists the variables, "
            "and time, date, start, end and ignore serve too.",
        ),
        times("--time", metavar="COLUMN[,COLUMN...]", help="The column with the time; several are joined."),
        times("--time-format", metavar="FORMAT", help="How it is written: '%d%m%y %H%M' and so on, excel or unix."),
        times("--date-order", type=click.Choice(["dmy", "mdy", "ymd"], False), help="For dates like 04/10/2021."),
        times("--stamp", type=click.Choice(["start", "middle", "end"], False), help="What an average's stamp marks."),
        times("--summer-time", is_flag=True, help="A tower file's clock follows summer time."),
        times(
            "--repeated-hour",
            type=click.Choice(["first", "second", "skip"], False),
            help="For rows in the hour that autumn repeats.",
        ),
        times("--gps-rollover", is_flag=True, help="Add 1024 weeks to an old receiver's dates."),
        table("--columns", metavar="NAME,...", help="The names of the columns, for a table without a header."),
        table("--decimal", type=click.Choice(["point", "comma"], False), help="For numbers like 1,234."),
        table("--sheet", metavar="NAME", help="The sheet of a workbook."),
        table(
            "--station",
            "--counter",
            "pick",
            multiple=True,
            metavar="NAME",
            help="The station to read, or counters to sum; repeatable, with * and 'all'.",
        ),
        table("--format", metavar="NAME", help="Read it as this format, whatever it looks like."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def to_read_options(maps: Sequence[str], **others: Any) -> "ReadOptions":
    from devices.options import ColumnMap, ReadOptions

    return ReadOptions(maps=tuple(ColumnMap.parse(text) for text in maps), **others)


def assigned(assignments: Iterable[str]) -> dict[str, str]:
    values = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise SettingsProblem(f"--set {assignment} lacks a value. Write KEY=VALUE, such as cell_size=30.")
        values[key.strip()] = value
    return values


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


class ProgressLines:
    """Progress on standard error, at most a line a second, and none for work that takes less."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, fraction: float, message: str) -> None:
        if time.monotonic() - self._last >= 1:
            self._last = time.monotonic()
            say(f"{fraction:4.0%} {message}", to_error=True)


def say(text: str = "", to_error: bool = False) -> None:
    click.echo(printable(text), file=sys.stderr if to_error else sys.stdout)


def _finite(item: Any) -> Any:
    if isinstance(item, dict):
        return {name: _finite(value) for name, value in item.items()}
    if isinstance(item, list | tuple):
        return [_finite(value) for value in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item


def print_json(content: Any) -> None:
    click.echo(json.dumps(_finite(content), indent=2))


def print_columns(rows: Iterable[Sequence[str]], indent: str = "") -> None:
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        say((indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))).rstrip())
