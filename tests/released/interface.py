"""What a release offers to scripts: commands, flags, settings, codes of checks, and the keys of its JSON.

`python tests/released/interface.py TREE CAMPAIGN` lists them for any release, with the campaign of its format.
"""

import contextlib
import io
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

_GAS = "--platform van --variable co2_wet"
# Each is given the campaign and --json. Ports, the rig's test and the self-test depend on the computer.
_ASKED = (
    "list",
    "needs",
    "edits",
    "check",
    "backups --now",
    "show --run 3",
    "rounds --platform van",
    "marks --platform van",
    f"readings {_GAS} --from 2025-06-10T07:30 --to 2025-06-10T07:40",
    "run resistance --set cell_size=100",
    "import log.csv --platform spare --simulated",
    f"lag {_GAS} --seconds 5",
    f"clock {_GAS} --seconds 1",
    f"calibrate {_GAS} --point 450 453 --at 2025-06-10T10:00",
    "salvage salvaged.fluxvan",
)


def _commands():
    import click

    from app.cli.commands import cli

    for name, command in cli.commands.items():
        yield f"command {name}"
        arguments = [one for one in command.params if isinstance(one, click.Argument)]
        yield from (f"command {name} argument {place}" for place, _ in enumerate(arguments, 1))
        for option in (one for one in command.params if one not in arguments):
            for flag in (*option.opts, *option.secondary_opts):
                yield f"command {name} {flag}"
                yield from (f"command {name} {flag} {choice}" for choice in getattr(option.type, "choices", ()))


def _analyses():
    from core.analysis.registry import ANALYSES, find_analysis

    from core.analysis.settings import describe, leaves

    for name in ANALYSES:
        analysis = find_analysis(name)
        for info in leaves(describe(analysis.settings)):
            yield f"setting {name} {info.key}"
            yield from (f"setting {name} {info.key} {choice}" for choice in info.choices)
        yield from (f"check {name} {one.code}" for one in getattr(analysis, "assumptions", ()))


def _keys(content, path):
    if isinstance(content, dict):
        for key, value in content.items():
            yield f"{path}/{key}"
            yield from _keys(value, f"{path}/{key}")
    elif isinstance(content, list):
        for value in content:
            yield from _keys(value, path)


def _json_keys(campaign):
    """A command or a --json that the release lacks prints nothing, and so has no keys."""
    import main

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copy(campaign, "copy.fluxvan")
        Path("log.csv").write_text("time,co2,mystery\n2025-06-12 07:00,430,1\n2025-06-12 07:01,431,2\n")
        asked = [[command, "copy.fluxvan", *words] for command, *words in map(str.split, _ASKED)]
        for words in (["inspect", "log.csv"], *asked):
            with contextlib.redirect_stdout(printed := io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
                main.main([*words, "--json"])
            yield from _keys(json.loads(printed.getvalue() or "null"), f"json {words[0]} ")


def offered(campaign):
    return [f"campaign {campaign.name}", *dict.fromkeys([*_commands(), *_analyses(), *_json_keys(campaign)])]


if __name__ == "__main__":
    sys.path.insert(0, str(Path(sys.argv[1]).resolve()))
    with tempfile.TemporaryDirectory() as os.environ["FLUXVAN_HOME"]:
        print("\n".join(offered(Path(sys.argv[2]).resolve())))
