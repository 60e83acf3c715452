"""A report as one HTML page that needs nothing else."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import jinja2

import resources
from core.analysis.contract import Analysis, Scene
from core.analysis.registry import find_analysis
from core.analysis.result import Run
from core.analysis.settings import summary
from core.campaign import Source
from core.edits import is_left_out, lag_of
from core.overview import Overview
from core.review.history import steps
from core.times import now, readable
from core.version import __version__

_MOST_ROWS = 120  # of a printed table


@dataclass(frozen=True)
class Section:
    """One run, with its figures as PNG by name."""

    run: Run
    scene: Scene
    out_of_date: bool
    pictures: dict[str, bytes]

    @property
    def analysis(self) -> Analysis:
        return find_analysis(self.run.analysis)

    @property
    def settings(self) -> list[tuple[str, str, bool]]:
        return summary(self.analysis.settings, self.run.settings)


@dataclass(frozen=True)
class Document:
    overview: Overview
    sections: list[Section]
    source_title: Callable[[Source], str]


def _interactive_map(section: Section) -> str:
    from core.report.web_map import web_map

    return web_map(section.scene) if section.scene.result.layers else ""


def to_html(document: Document, preview_width: int | None = None) -> str:
    """With `preview_width` [px], the page for the window's own viewer, which runs no script and so shows no map."""
    overview = document.overview
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "when": partial(readable, zone=overview.details.zone),
        "base64": lambda data: base64.b64encode(data).decode(),
    }
    return environment.from_string(resources.text("report.html")).render(
        document=document,
        overview=overview,
        details=overview.details,
        zone=overview.details.zone,
        preview_width=preview_width,
        style=resources.text("report.css"),
        interactive_map=_interactive_map,
        lag_of=partial(lag_of, overview.edits),
        is_left_out=partial(is_left_out, overview.edits),
        corrections=[step for step in steps(overview.edits) if step.first.undone is None],
        most_rows=_MOST_ROWS,
        version=__version__,
        written=now(),
    )
