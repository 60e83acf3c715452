"""Writing a report in a process of its own, so that the window neither waits for it nor stutters."""

import multiprocessing
import os
import sys
from multiprocessing.process import BaseProcess
from pathlib import Path

from core.errors import FluxvanError


def _write(campaign: Path, out: Path) -> None:
    if sys.platform != "win32":
        os.nice(10)  # the window comes first, also before this process's workers
    try:
        from app.computer.workers import collect_garbage_seldom

        collect_garbage_seldom()
        from app.handover.reporting import write_report

        write_report(campaign, out)
    except FluxvanError as error:
        sys.exit(f"The report was not written. {error}")
    except KeyboardInterrupt:
        sys.exit(1)


def start_report(campaign: Path, out: Path) -> BaseProcess:
    """The program waits for it before it ends. If it fails, it says why and has an exit code."""
    process = multiprocessing.get_context("spawn").Process(target=_write, args=(campaign.absolute(), out.absolute()))
    process.start()
    return process
