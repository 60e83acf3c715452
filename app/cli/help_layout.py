"""How help is laid out: commands by task, options under headings, and what a mistyped command is told."""

import difflib
from pathlib import Path
from typing import Any

import click

from core.methods.registry import ANALYSES
from core.quantities.as_text import listed

TASKS = {
    "Everyday commands": ("new", "platform", "import", "list", "run", "show", "export", "report"),
    "In the field": ("test-rig", "record", "note", "summary", "route", "ports", "detect", "simulate"),
    "Looking at the data": ("inspect", "readings", "marks", "needs", "variables"),
    "Correcting the data": ("flag", "filter", "lag", "clock", "calibrate", "offset", "rounds", "source"),
    "Taking a change back": ("edits", "undo", "redo"),
    "Maps": ("get-map", "layer", "streets"),
    "Keeping a campaign in order": ("compare", "label", "remove", "details", "merge"),
    "Copies and backups": ("copy", "check", "backups", "restore", "salvage"),
    "Trying Fluxvan": ("demo", "self-test"),
}
# What people call a command when they do not know its name.
_OTHER_WORDS = {
    "new": ("create", "init"),
    "import": ("add", "load"),
    "list": ("ls", "info", "status", "runs"),
    "run": ("analyse", "analyze"),
    "remove": ("delete", "rm"),
    "check": ("verify",),
    "copy": ("send",),
}


def _instead(word: str, commands: list[str]) -> str:
    if Path(word).suffix.lower() == ".fluxvan":
        return "The command comes before the campaign, as in `fluxvan list CAMPAIGN`."
    meant = {name: name for name in commands} | {name: f"run CAMPAIGN {name}" for name in ANALYSES}
    meant |= {other: name for name, others in _OTHER_WORDS.items() for other in others} | {"help": "--help"}
    word = word.lower()
    near = [word] if word in meant else difflib.get_close_matches(word, meant, n=2, cutoff=0.7)
    names = dict.fromkeys(f"`fluxvan {meant[one]}`" for one in near)
    return f"Did you mean {listed(names, 'or')}?" if names else "`fluxvan --help` lists the commands."


class CommandsByTask(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        widest = max(map(len, self.commands))
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(name.ljust(widest), self.commands[name].get_short_help_str(999)) for name in names]
                )

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.commands and not args[0].startswith("-") and not ctx.resilient_parsing:
            raise click.UsageError(f"There is no command {args[0]!r}. {_instead(args[0], list(self.commands))}")
        return super().resolve_command(ctx, args)


class _HeadedOption(click.Option):
    def __init__(self, *names: Any, heading: str, **more: Any) -> None:
        super().__init__(*names, **more)
        self.heading = heading


def option_under(heading: str, *names: str, **more: Any) -> Any:
    """An option that a `CommandWithHeadings` lists after its common ones."""
    return click.option(*names, cls=_HeadedOption, heading=heading, **more)


class CommandWithHeadings(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for one in self.get_params(ctx):
            if isinstance(one, click.Option) and (record := one.get_help_record(ctx)):
                sections.setdefault(getattr(one, "heading", "Options"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)
