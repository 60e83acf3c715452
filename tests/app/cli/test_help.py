"""Help is grouped by task and fits a terminal, and its examples are commands that Fluxvan takes."""

import re
import shlex

import click
import pytest

from app.cli.commands import cli as group
from app.cli.help_layout import TASKS


@pytest.fixture(autouse=True)
def narrow_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def test_every_command_is_under_one_task():
    assert sorted(name for names in TASKS.values() for name in names) == sorted(group.commands)


def test_the_everyday_commands_come_first_and_each_has_a_whole_sentence_on_one_line(cli):
    printed = cli.ok("--help")
    lines = {name: re.search(rf"^  {name}  +(.*)$", printed, re.MULTILINE) for name in group.commands}
    assert [name for name, line in lines.items() if not re.fullmatch(r".*[^.]\.", line[1])] == []
    assert sorted(lines, key=lambda name: lines[name].start())[:5] == ["new", "platform", "import", "list", "run"]


def test_every_option_is_explained():
    options = [(name, one) for name, command in group.commands.items() for one in command.params]
    assert [(name, o.name) for name, o in options if isinstance(o, click.Option) and not (o.help or o.hidden)] == []


def test_a_long_list_of_options_leads_with_the_common_ones_and_loses_none(cli):
    for name, command in group.commands.items():
        printed = cli.ok(name, "--help")
        sections = [re.findall(r"^  (--[\w-]+)", part, re.MULTILINE) for part in printed.split("\n\n")]
        shown = [one.opts[0] for one in command.params if isinstance(one, click.Option) and not one.hidden]
        assert sorted(flag for part in sections for flag in part if flag != "--help") == sorted(shown)
        assert max(map(len, sections)) <= 10, name
    places = [cli.ok("import", "--help").index(f"\n  --{one} ") for one in ("lag", "timezone", "map", "gps-rollover")]
    assert places == sorted(places)


def test_the_examples_parse(cli):
    printed = "".join(cli.ok(*name, "--help") for name in [[], *([name] for name in group.commands)])
    examples = re.findall(r"^    fluxvan (.*)", printed.replace("\\\n", ""), re.MULTILINE)
    assert len(examples) > 15
    for name, *words in map(shlex.split, examples):
        assert group.commands[name].make_context(name, words).params


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("improt", "`fluxvan import`"),
        ("LIST", "`fluxvan list`?"),
        ("delete", "`fluxvan remove`?"),
        ("survey", "`fluxvan run CAMPAIGN survey`?"),
        ("help", "`fluxvan --help`?"),
        ("town.fluxvan", "The command comes before the campaign"),
        ("xyzzy", "lists the commands"),
    ],
)
def test_a_mistyped_command_is_offered_the_right_one(cli, typed, offered):
    assert offered in cli.fails(typed, "list")
