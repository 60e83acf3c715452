"""Fluxvan's entry point: the command line, or the window when there is no command."""

import atexit
import gc
import os
import sys
from pathlib import Path

_USUAL_THRESHOLDS = gc.get_threshold()


def show_window(campaign: Path | None, optional: bool = False) -> int:
    from gui.launch import launch

    gc.set_threshold(*_USUAL_THRESHOLDS)
    return launch(campaign, optional)


def paint_window(campaign: Path) -> str:
    from gui.self_test import paint_window

    return paint_window(campaign)


def _settle_in_frozen() -> None:
    from multiprocessing import freeze_support

    from app.computer.user_folders import cache_folder

    os.environ["MPLCONFIGDIR"] = str(cache_folder("matplotlib"))  # or each start would search for fonts again
    freeze_support()  # a worker process starts as the program itself


def _spare_a_short_process() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as analyses set it anyway; idle threads spin
    gc.set_threshold(20_000)  # or the collector keeps going through all that imports have made
    atexit.register(gc.freeze)  # and once more at the end
    bytes(30 * 2**20)  # having freed this much at once, glibc reuses a batch's memory instead of mapping it afresh


def main(arguments: list[str] | None = None) -> int:
    if getattr(sys, "frozen", False):
        _settle_in_frozen()
    is_the_program = arguments is None
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments:
        return show_window(None)
    path = Path(arguments[0])
    if len(arguments) == 1 and path.suffix.lower() == ".fluxvan":
        return show_window(path)

    if is_the_program:
        _spare_a_short_process()
    from app.cli.commands import cli, run_command
    from app.cli.shared import Window

    if len(arguments) == 1 and arguments[0] not in cli.commands and path.is_file():
        return show_window(path)
    return run_command(arguments, Window(show_window, paint_window))


if __name__ == "__main__":
    sys.exit(main())
