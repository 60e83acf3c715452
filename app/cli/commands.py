"""The `fluxvan` command."""

import io
import sys

import click

from app.cli import (
    campaign_commands,
    file_commands,
    live_commands,
    map_commands,
    mark_commands,
    result_commands,
    review_commands,
    safety_commands,
)
from app.cli.check_text import remedy_lines
from app.cli.help_layout import CommandsByTask
from app.cli.shared import Window, look_after_campaign, say
from core.errors import FluxvanError
from core.version import __version__

_MORE_HELP = "`fluxvan COMMAND --help` explains a command. In the window, F1 opens the manual with its recipes."


@click.group(
    cls=CommandsByTask,
    epilog=_MORE_HELP,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="Fluxvan")
def cli() -> None:
    """Urban greenhouse-gas flux campaigns, from instrument logs to flux maps.

    With no command, or with only a campaign file, the window opens.

    \b
    From an analyser's log and a GPS track to a report on the leaks:
      fluxvan new town.fluxvan --timezone Europe/Berlin
      fluxvan platform town.fluxvan van --kind mobile
      fluxvan import town.fluxvan analyser.dat track.gpx --platform van
      fluxvan run town.fluxvan survey
      fluxvan report town.fluxvan report.pdf
    """


@cli.result_callback()
def _afterwards(result: int | None) -> int | None:
    look_after_campaign(click.get_current_context())
    return result


for _module in (
    campaign_commands,
    file_commands,
    live_commands,
    map_commands,
    mark_commands,
    result_commands,
    review_commands,
    safety_commands,
):
    for _item in vars(_module).values():
        if isinstance(_item, click.Command):
            cli.add_command(_item)


def run_command(arguments: list[str], window: Window) -> int:
    """Returns the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack ₂ or µ, and a pipe on Windows would lose them
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        return cli.main(arguments, "fluxvan", standalone_mode=False, obj=window) or 0
    except FluxvanError as error:
        say("\n".join([f"Error: {error}", *remedy_lines(error.remedies)]), to_error=True)
        return 1
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        say("Stopped. What was unfinished has been left out of the campaign.", to_error=True)
        return 130
    except Exception as error:  # noqa: BLE001 (it is logged, and the user told)
        from app.computer.error_log import log_path, refused_file, unexpected

        say(f"Error: {refused_file(error) or unexpected(error, str(log_path()))}", to_error=True)
        return 1 if refused_file(error) else 70
