"""The manual's links lead somewhere, and its examples work."""

import re
import sys
import tomllib
from types import ModuleType

import pytest
from packaging.requirements import Requirement

from core.methods import registry
from devices.formats.registry import TABLE_FORMATS, TITLES
from devices.protocols.registry import PROTOCOLS
from tests import examples
from tests.check_tables import assumptions_by_page, with_table
from tests.support import ROOT, means, states
from tests.towers import half_hours

PAGES = {page: page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}


def test_every_link_has_its_page_and_heading_and_every_page_is_listed():
    for page, text in PAGES.items():
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), f"{page.name}: {name}"
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings
            ], anchor
        assert page.name == "README.md" or f"({page.name})" in PAGES[ROOT / "docs/README.md"]


def test_every_format_and_protocol_is_described():
    assert all(f"`{name}`" in PAGES[ROOT / "docs/formats.md"] for name in TITLES)
    assert all(f"`{name}`" in PAGES[ROOT / "docs/instruments.md"] for name in PROTOCOLS)


@pytest.mark.walk
@pytest.mark.parametrize("page", examples.pages(), ids=lambda page: page.stem)
def test_a_worked_example_prints_what_its_page_says(page, demo):
    assert not (found := examples.faults(page, demo.parent)), "\n".join(found)


def test_a_wrong_example_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    lines = ["$ fluxvan new a.fluxvan --timezone UTC", "$ fluxvan list a.fluxvan", "Run 7", "$ fluxvan list b.fluxvan"]
    page.write_text("\n".join(["```console", *lines, "```"]))
    lacking, failing = examples.faults(page, tmp_path)
    assert "Run 7" in lacking and "Status 1" in failing


@pytest.fixture
def example():
    """A module from the architecture page, with the imports that it leaves out."""

    def load(number, *imports):
        module = ModuleType("example")
        code = re.findall(r"```python\n(.*?)```", PAGES[ROOT / "docs/architecture.md"], re.DOTALL)[number]
        exec("".join(f"from {name} import *\n" for name in imports) + code, vars(module))
        return module

    return load


def test_a_format_is_one_module_and_one_line(cli, example, monkeypatch):
    module = example(0, "devices.formats.eddypro")
    monkeypatch.setattr("devices.recognising.TABLE_FORMATS", [module.FORMAT, *TABLE_FORMATS])
    monkeypatch.setitem(TITLES, "acme", module.FORMAT.title)
    found = cli.inspect("time,CO2d,Tair\n2024-05-13 10:00:00,420,293.15\n")
    assert (found["format"], means(found)) == ("acme", {"co2": 420, "air_temperature": 293.15})


def test_an_analysis_is_one_module_and_one_line(cli, example, monkeypatch):
    shared = (
        "analysis.contract",
        "analysis.needs",
        "analysis.result",
        "conditions.flux_filters",
        "analysis.settings",
        "progress",
        "checks",
        "remedies",
    )
    monkeypatch.setitem(sys.modules, "mean.analysis", example(1, *(f"core.{name}" for name in shared)))
    monkeypatch.setitem(registry.ANALYSES, "mean", "mean")
    cli.new(tower="tower")
    assert cli.json("needs", cli.campaign)["mean"]["state"] == "lacking"
    cli.load("tower", half_hours(3, co2_flux=[-9, 4, 6]))
    assert cli.json("needs", cli.campaign)["mean"]["state"] == "ready"
    assert cli.run("lowest=0", analysis="mean")["values"]["mean"]["value"] == 5
    assert states(cli.last, "most-kept") == {"warn"} and states(cli.run(analysis="mean"), "most-kept") == {"pass"}
    assert re.search(r"Lowest flux +0 .* -50 .*\nMean flux +5.00 +0.333 +-4.67", cli.ok("compare", cli.campaign, 1, 2))
    cli.ok("report", cli.campaign, cli.folder / "report.pdf")


def test_each_page_lists_the_checks_that_the_code_has():
    for name, assumptions in assumptions_by_page().items():
        text, codes = PAGES[ROOT / f"docs/{name}.md"], [one.code for one in assumptions]
        assert (
            codes
            and len(set(codes)) == len(codes)
            and all(re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", one) for one in codes)
        )
        assert with_table(text, assumptions) == text, "python -m tests.check_tables writes the tables anew"


def test_the_installers_pin_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    pinned = re.findall(r"^([\w-]+)==(\S+)", (ROOT / "installer/requirements.txt").read_text(), re.MULTILINE)
    for wanted in map(Requirement, project["project"]["dependencies"] + project["dependency-groups"]["installer"]):
        versions = [version for name, version in pinned if name == wanted.name.lower()]
        assert versions and all(version in wanted.specifier for version in versions), wanted
