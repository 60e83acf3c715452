"""Commands for what Review shows beside the traces: markers with their offers, and a selection's statistics."""

from dataclasses import asdict
from pathlib import Path

import click

from app.cli.review_options import (
    parsed_corners,
    parsed_times,
    platform_option,
    tell_correction,
    time_option,
    variables_option,
)
from app.cli.shared import PATH, campaign_argument, json_option, print_columns, print_json, say


@click.command()
@campaign_argument
@platform_option
@click.option("--take", "name", metavar="OFFER", help="Make that offer's edit; 'flag' takes all the flags.")
@click.option("--true", "true_value", type=float, metavar="VALUE", help="The true value of a calibration's gas.")
@json_option
def marks(campaign: Path, platform: str, name: str | None, true_value: float | None, as_json: bool) -> None:
    """List the crew's markers and notes, or make an edit from one.

    A marker may offer a flag, a calibration or a lag, and --take makes it.
    """
    from app.campaign.describing import overview
    from app.review.offers import find_offers, take_offers
    from app.review.workbench import Correction
    from core.quantities.times import iso, readable

    if true_value is not None and not (name or "").startswith("calibrate"):
        raise click.UsageError("A true value goes with a calibration, as in --take calibrate-2-co2 --true 450.")
    if name:
        made = take_offers(campaign, platform, name, true_value)
        if isinstance(made, Correction):
            return tell_correction(campaign, made, as_json)
        return print_json({"description": made}) if as_json else say(made)
    zone, offers = overview(campaign).details.zone, find_offers(campaign, platform)
    if as_json:
        rows = [
            {"time": iso(one.mark.time, zone), "kind": one.mark.kind, "text": one.mark.text, "finding": one.finding}
            | {edge: iso(time, zone) for edge, time in zip(("start", "end"), one.period or (None, None), strict=True)}
            | {"offer": one.name or None, "value": one.value}
            for one in offers
        ]
        return print_json({"marks": rows})
    if not offers:
        return say(f"{platform} has no markers or notes. They are made while recording.")
    lines = [
        [
            readable(one.mark.time, zone, True),
            one.mark.text,
            one.name + (f" (as {one.value:g})" if one.action == "calibrate" and one.value is not None else ""),
            one.finding,
        ]
        for one in offers
    ]
    print_columns([["Time", "Mark", "Offer", "The data show"], *lines])


@click.command()
@campaign_argument
@platform_option
@variables_option
@time_option("--from", "start", help="Such as '2024-06-18 12:05:30', in the campaign's zone.")
@time_option("--to", "end", help="The end of the stretch.")
@click.option("--inside", metavar="'LAT,LON …'", help="The corners of an area.")
@click.option("--out", type=PATH, metavar="FILE", help="Also write the readings, as .csv or .xlsx.")
@json_option
def readings(
    campaign: Path,
    platform: str,
    variables: tuple[str, ...],
    start: str | None,
    end: str | None,
    inside: str | None,
    out: Path | None,
    as_json: bool,
) -> None:
    """Give the statistics of a stretch of time or an area."""
    from app.review.selections import HEADINGS, as_cells, export_selection, read_selection

    first, last = parsed_times(campaign, start, end)
    part = read_selection(campaign, platform, variables, first, last, parsed_corners(inside))
    if out:
        say(export_selection(campaign, part, out), to_error=True)
    if not as_json:
        return print_columns([list(HEADINGS), *map(as_cells, part.statistics)])
    print_json({"statistics": [asdict(one) | {"unit": one.unit} for one in part.statistics]})
