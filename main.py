"""Fluxvan's entry point: the command line, or the window when there is no command."""

import sys
from pathlib import Path


def show_window(campaign: Path | None, optional: bool = False) -> int:
    from gui.launch import launch

    return launch(campaign, optional)


def main(arguments: list[str] | None = None) -> int:
    if getattr(sys, "frozen", False):  # a worker process starts as the program itself
        from multiprocessing import freeze_support

        freeze_support()
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments:
        return show_window(None)
    path = Path(arguments[0])
    if len(arguments) == 1 and path.suffix.lower() == ".fluxvan":
        return show_window(path)

    from app.cli.commands import cli, run_command

    if len(arguments) == 1 and arguments[0] not in cli.commands and path.is_file():
        return show_window(path)
    return run_command(arguments, show_window)


if __name__ == "__main__":
    sys.exit(main())
