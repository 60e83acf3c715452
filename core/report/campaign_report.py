"""A campaign's report: the answer on its first page, then each analysis, the data, the methods and appendices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from core.analysis.contract import Analysis, Scene
from core.analysis.corrections import older_method
from core.analysis.settings import differences, summary
from core.checks import MARKS, worst_first
from core.maps.base_map import BaseMap
from core.measurements.campaign import RAW_FILES, Run
from core.measurements.contents import Contents
from core.quantities.as_text import listed
from core.quantities.times import now, readable
from core.report import holdings
from core.report.blocks import (
    Block,
    Bullets,
    Column,
    FirstPageEnd,
    Number,
    Numbers,
    Paper,
    Paragraph,
    Picture,
    Rows,
    Title,
    WebMap,
    printed,
    titled_rows,
)
from core.report.coverage import SeriesCoverage
from core.report.references import references
from core.version import __version__

SIMULATED = "Simulated data"
_OUT_OF_DATE = "Out of date. An input has changed since this run, so run the analysis again."
_SENTENCES = 3  # of a run's findings, that answer its question
_NO_CITY = "The campaign has no street map. Add an OpenStreetMap extract to see streets and their names here."
_NO_TILES = (
    "The base map of the window is left out, as a tile server's terms may not allow copies. "
    "An OpenStreetMap extract or a base map in a file is shown."
)


def run_title(analysis: Analysis, run: Run) -> str:
    return f"{analysis.title}, {run.title[0].lower()}{run.title[1:]}"


@dataclass(frozen=True)
class Cover:
    """By default the campaign's name and people. The logo and the base map are the computer's."""

    title: str = ""
    authors: str = ""
    logo: Picture | None = None
    base_map: BaseMap | None = None

    def map_note(self, scene: Scene) -> list[Block]:
        """Why less lies under a map than a reader may expect."""
        if self.base_map:
            return [Paragraph(_NO_TILES, "quiet")] if self.base_map.is_online else []
        return [] if scene.city or scene.streets else [Paragraph(_NO_CITY, "quiet")]

    def paper(self, overview: Contents, blocks: list[Block], simulated: bool, one_page_on: str = "") -> Paper:
        details = overview.details
        subtitle = f"Written {readable(now(), details.zone)} by Fluxvan {__version__} · Times are in {details.timezone}"
        notice = f"{SIMULATED}. What is marked so comes from a model, not from measurements of a real place."
        return Paper(
            (self.title.strip() or details.name) + f": {one_page_on}" * bool(one_page_on),
            self.authors.strip() or details.people,
            subtitle,
            [Paragraph(notice, "notice"), *blocks] if simulated else blocks,
            self.logo,
            SIMULATED * simulated,
            bool(one_page_on),
        )


@dataclass(frozen=True)
class RunSection:
    """One run, with its figures by name."""

    run: Run
    scene: Scene
    out_of_date: bool
    pictures: dict[str, bytes]
    analysis: Analysis

    @property
    def name(self) -> str:
        return run_title(self.analysis, self.run)

    @property
    def notices(self) -> list[str]:
        return [_OUT_OF_DATE] * self.out_of_date + older_method(self.run.version, self.analysis.corrections)

    @property
    def settings(self) -> list[tuple[str, str, bool]]:
        return summary(self.analysis.settings, self.run.settings)


def _numbers(section: RunSection) -> list[Block]:
    """The headline values, each with the state of its checks; what those say; and the first findings."""
    result = section.scene.result
    numbers = [
        Number(value.label, value.text, value.unit, state := result.state_of(name), MARKS[state])
        for name, value in result.values.items()
        if value.headline
    ]
    doubts = section.notices + [one.line for one in result.lead]
    blocks: list[Block] = [Numbers(numbers)] if numbers else []
    blocks += [Paragraph("\n".join(doubts), "notice")] if doubts else []
    return [*blocks, Bullets(result.findings[:_SENTENCES])]


def _first_page(section: RunSection, cover: Cover) -> list[Block]:
    result = section.scene.result
    name = section.name + " (simulated)" * section.run.simulated
    blocks: list[Block] = [Title("Findings", 1), Paragraph(section.analysis.question, "question")]
    for chart in result.charts[:1]:
        blocks.append(Picture(section.pictures[chart.name], "", f"{chart.title}. {chart.caption}"))
        blocks += cover.map_note(section.scene) * bool(result.layers)
    return [
        *blocks,
        *_numbers(section),
        Paragraph(f"From {name}, whose chapter has all findings and checks. A ± is one standard deviation.", "quiet"),
        FirstPageEnd(),
    ]


def _findings(sections: Sequence[RunSection], first: RunSection | None, cover: Cover) -> list[Block]:
    if first is None:
        return [Title("Findings", 1), Paragraph("This report holds no analysis. Run one, and write the report again.")]
    blocks = _first_page(first, cover) + [Title("Findings of the other analyses", 1)] * (len(sections) > 1)
    for section in sections:
        if section is not first:
            blocks += [Title(section.name + " (simulated)" * section.run.simulated), *_numbers(section)]
    return blocks


def _chapter(section: RunSection, interactive: bool, is_first: bool) -> list[Block]:
    run, result, zone = section.run, section.scene.result, section.scene.zone
    shown = " Its main figure opens this report." * (is_first and bool(result.charts))
    blocks: list[Block] = [
        Title(section.name, 1),
        Paragraph(f"{section.analysis.question} Run on {readable(run.made, zone)}.{shown}", "quiet"),
        *(Paragraph(one, "notice") for one in section.notices),
        Bullets(result.findings),
    ]
    checks = [(MARKS[one.state], one.message, one.code) for one in worst_first(result.checks)]
    columns = [Column("State", style="whole"), Column("What was seen"), Column("Code", style="whole")]
    passed = [row for row in checks if row[0] == MARKS["pass"]]
    blocks += titled_rows("Checks that did not pass", columns, [row for row in checks if row not in passed])
    if interactive and result.layers:
        from core.report.web_map import web_map

        blocks.append(WebMap(web_map(section.scene)))
    blocks += [Picture(section.pictures[chart.name], chart.title, chart.caption) for chart in result.charts[is_first:]]
    blocks += [block for table in result.tables.values() for block in printed(table, zone)]
    values = [(one.label, one.text, one.unit, MARKS[result.state_of(name)]) for name, one in result.values.items()]
    blocks += titled_rows(
        "Values",
        [Column("Quantity"), Column("Value", style="number"), Column("Unit"), Column("Checks", style="whole")],
        values,
    )
    return blocks + titled_rows("Checks that passed", columns, passed)


def _methods(sections: Sequence[RunSection]) -> list[Block]:
    blocks: list[Block] = [Title("Methods", 1)]
    for section in sections:
        blocks += [Title(section.name), Paragraph(section.scene.result.method)]
    cited = references(" ".join(section.scene.result.method for section in sections))
    return [*blocks, Title("References"), Bullets(cited)] if sections else []


def _settings(sections: Sequence[RunSection]) -> list[Block]:
    rows = [(one.name, *row) for one in sections for row in differences(one.analysis.settings, one.run.settings)]
    blocks: list[Block] = [Title("Appendix: settings", 1)]
    if not rows:
        return [*blocks, Paragraph("Every setting has its default.")] if sections else []
    return [
        *blocks,
        Paragraph(f"These differ from the defaults of Fluxvan {__version__}. Every other setting has its default."),
        Rows([Column("Run"), Column("Setting"), Column("Value"), Column("Default")], rows),
    ]


def _provenance(overview: Contents, sections: Sequence[RunSection]) -> list[Block]:
    runs = [
        (
            one.name,
            one.run.version,
            listed(
                dict.fromkeys("raw files" if key == RAW_FILES else name for key, name in one.run.inputs.items() if name)
            ),
            one.run.inputs.get(RAW_FILES) or one.run.fingerprint,
        )
        for one in sections
    ]
    columns = [
        Column("Run"),
        Column("Fluxvan", style="whole"),
        Column("Inputs"),
        Column("Their fingerprint", style="hash"),
    ]
    return [
        Title("Appendix: provenance", 1),
        Paragraph("With the campaign file, File > Check and repeat the runs verifies these hashes and numbers."),
        *titled_rows("Runs", columns, runs),
        *holdings.hashes(overview),
    ]


def campaign_report(
    overview: Contents,
    sections: Sequence[RunSection],
    coverage: Mapping[str, Sequence[SeriesCoverage]],
    title_of: holdings.SourceTitle,
    cover: Cover,
    for_print: bool,
    drawn: holdings.Drawn = holdings.drawn_anew,
) -> Paper:
    # A map answers best, and a star says which run matters.
    first = max(sections, key=lambda one: (bool(one.scene.result.layers), one.run.starred), default=None)
    blocks = [
        *_findings(sections, first, cover),
        *(block for section in sections for block in _chapter(section, not for_print, section is first)),
        *holdings.site(overview, title_of),
        *holdings.coverage(overview, title_of, coverage, "svg" if for_print else "png", drawn),
        *_methods(sections),
        *_settings(sections),
        *_provenance(overview, sections),
    ]
    return cover.paper(overview, blocks, overview.simulated or any(one.run.simulated for one in sections))
