"""Other programs that packing needs."""

import shutil
import subprocess
import sys
from pathlib import Path


def run(program: str, *arguments: str | Path, remedy: str, also_in: str | None = None) -> str:
    """Its output. `remedy` says how to get it."""
    found = shutil.which(program) or (also_in and shutil.which(program, path=also_in))
    if not found:
        sys.exit(f"The build needs {program}. {remedy}")
    return subprocess.run([found, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout
