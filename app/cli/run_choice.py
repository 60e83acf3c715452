"""How a command is told which run: by its number, by its analysis, or not at all."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.shared import say
from core.errors import CampaignProblem
from core.methods.registry import ANALYSES
from core.quantities.as_text import suggestion
from core.remedies import Remedy

if TYPE_CHECKING:
    from core.measurements.campaign import Run

Wanted = int | str | None  # a number, an analysis, or the latest of all


def run_name(word: str) -> Wanted:
    try:
        return int(word)
    except ValueError:
        if word not in ANALYSES:
            raise ValueError(f"{word!r} is neither a number nor an analysis. {suggestion(word, ANALYSES)}") from None
        return word


def run_option(name: str, help: str, **more: Any) -> Any:
    return click.option("--run", name, type=run_name, metavar="ID|ANALYSIS", help=help, **more)


def _runs_of(campaign: Path, analysis: str | None) -> list["Run"]:
    from app.campaign.describing import overview

    if runs := [run for run in overview(campaign).runs if analysis in (None, run.analysis)]:
        return runs
    raise CampaignProblem(
        f"The campaign has no run{f' of {analysis}' if analysis else ''} yet. Make one first.",
        Remedy.action("run", analysis),
    )


def run_number(campaign: Path, wanted: Wanted) -> int:
    """Says which run it took, unless it was given the number."""
    if isinstance(wanted, int):
        return wanted
    *earlier, latest = _runs_of(campaign, wanted)
    stars = [f" Run {run.id} has the star." for run in earlier if run.starred and run.analysis == latest.analysis]
    say(f"Taking run {latest.id} ({latest.analysis}), the latest.{''.join(stars)}", to_error=True)
    return latest.id


def with_the_one_before(campaign: Path, wanted: Wanted) -> tuple[int, int]:
    """The numbers of a run's forerunner of the same analysis, and of the run itself."""
    from app.campaign.describing import overview

    run = overview(campaign).run(run_number(campaign, wanted))
    if earlier := [one.id for one in _runs_of(campaign, run.analysis) if one.id < run.id]:
        return earlier[-1], run.id
    raise CampaignProblem(
        f"Run {run.id} is the first of {run.analysis}. Name two runs, or run it again with another setting."
    )
