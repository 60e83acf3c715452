"""Commands that correct data, list the corrections and undo them."""

from pathlib import Path
from typing import Any

import click

from app.cli.check_text import check_lines
from app.cli.review_options import (
    against_option,
    longest_option,
    parsed_corners,
    parsed_times,
    platform_option,
    reason_option,
    sources_option,
    step_json,
    tell_correction,
    time_option,
    variable_option,
    variables_option,
)
from app.cli.shared import (
    PATH,
    ProgressLines,
    assigned,
    campaign_argument,
    given,
    json_option,
    print_columns,
    print_json,
    say,
)


@click.command()
@campaign_argument
@platform_option
@variables_option
@time_option("--from", "start", help="Such as '2024-06-18 12:05:30', in the campaign's zone.")
@time_option("--to", "end", help="The end of the stretch.")
@click.option("--inside", metavar="'LAT,LON …'", help="The corners of an area.")
@reason_option
@sources_option
def flag(campaign: Path, start: str | None, end: str | None, inside: str | None, **others: Any) -> None:
    """Keep a stretch of time or an area out of the analyses.

    It needs a reason. Nothing is deleted, and `fluxvan undo` takes the flag back.

    \b
    Example:
      fluxvan flag town.fluxvan --platform van --variable co2 \\
        --from '2024-06-18 12:05' --to '2024-06-18 12:06' --reason lorry
    """
    from app.review.flagging import flag_values

    first, last = parsed_times(campaign, start, end)
    say(flag_values(campaign, start=first, end=last, area=parsed_corners(inside), **others))


class _FilterCommand(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from core.analysis.settings import as_text, describe
        from core.conditions.rule_filters import RULES

        for name, rule in RULES.items():
            with formatter.section(f"{name}: {rule.title}"):
                formatter.write_dl(
                    [
                        (f"{one.key}={as_text(one.default)}", one.label + f" [{one.unit}]" * bool(one.unit))
                        for one in describe(rule)
                    ]
                )


@click.command("filter", cls=_FilterCommand)
@campaign_argument
@click.argument("rule")
@platform_option
@variables_option
@click.option(
    "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="One of the rule's settings; repeatable."
)
@click.option("--using", metavar="PLATFORM", help="Take wind, u* or rain from this platform.")
@sources_option
@reason_option
def filter_values(campaign: Path, assignments: tuple[str, ...], **others: Any) -> None:
    """Flag by a rule, such as spikes, rain or standing still.

    The rule also reaches later logs, unless --source is given.

    \b
    Example:
      fluxvan filter town.fluxvan speed --platform van --variable co2 --set low=3
    """
    from app.review.flagging import apply_rule

    say(apply_rule(campaign, settings=assigned(assignments), **others))


@click.command()
@campaign_argument
@platform_option
@variable_option
@click.option("--seconds", type=float, help="Move the readings this much earlier.")
@click.option("--puff", "marked", is_flag=True, help="Measure it from the log book's puff markers.")
@time_option("--puff-at", help="Measure it from a puff at the inlet at this time.")
@against_option
@longest_option
@sources_option
@reason_option
@json_option
def lag(campaign: Path, marked: bool, puff_at: str | None, as_json: bool, **others: Any) -> None:
    """Set or measure an instrument's lag.

    Give one of --seconds, --puff, --puff-at and --against.

    \b
    Example:
      fluxvan lag town.fluxvan --platform van --variable ch4 --against co2
    """
    from app.review.timing import set_lag

    if marked + sum(one is not None for one in (puff_at, others["seconds"], others["against"])) != 1:
        raise click.UsageError("Give one of --seconds, --puff, --puff-at and --against.")
    tell_correction(campaign, set_lag(campaign, puff=parsed_times(campaign, puff_at)[0], **given(**others)), as_json)


@click.command()
@campaign_argument
@platform_option
@variable_option
@click.option("--seconds", type=float, help="Add this to the stamps: positive for a clock that is behind.")
@click.option("--drift", type=float, metavar="SECONDS", help="Add this much more with each day.")
@time_option("--at", help="The stamp at which --seconds holds; by default the first.")
@against_option
@longest_option
@sources_option
@reason_option
@json_option
def clock(campaign: Path, at: str | None, as_json: bool, **others: Any) -> None:
    """Set or measure the offset and drift of a clock."""
    from app.review.timing import set_clock

    if (others["against"] is None) == (others["seconds"] is None and others["drift"] is None):
        raise click.UsageError("Give --seconds or --drift, or else --against.")
    tell_correction(campaign, set_clock(campaign, at=parsed_times(campaign, at)[0], **given(**others)), as_json)


@click.command()
@campaign_argument
@platform_option
@variable_option
@click.option(
    "--gas",
    "flows",
    type=(float, str, str),
    multiple=True,
    metavar="TRUE FROM TO",
    help="A reference gas, and when it flowed; repeatable.",
)
@click.option(
    "--point",
    "points",
    type=(float, float),
    multiple=True,
    metavar="TRUE READ",
    help="A reference gas, and what was read; repeatable.",
)
@time_option("--at", help="When it was made; by default while the gases flowed.")
@sources_option
@reason_option
@json_option
def calibrate(campaign: Path, flows: Any, points: Any, at: str | None, as_json: bool, **others: Any) -> None:
    """Add a zero and span calibration.

    \b
    Example:
      fluxvan calibrate town.fluxvan --platform van --variable co2 \\
        --point 0 1.5 --point 450 447 --at '2024-06-18 08:00'
    """
    from app.review import levels

    references = [levels.ReferenceGas(true, None, *parsed_times(campaign, *span)) for true, *span in flows]
    references += [levels.ReferenceGas(*point) for point in points]
    tell_correction(
        campaign,
        levels.calibrate(campaign, references=references, time=parsed_times(campaign, at)[0], **others),
        as_json,
    )


@click.command()
@campaign_argument
@platform_option
@variable_option
@click.option("--reference", required=True, metavar="PLATFORM[:VARIABLE]", help="The analyser to read like.")
@time_option("--from", "start", required=True, help="The start of the side-by-side period.")
@time_option("--to", "end", required=True, help="Its end.")
@sources_option
@reason_option
@json_option
def offset(campaign: Path, start: str, end: str, as_json: bool, **others: Any) -> None:
    """Make an analyser read like one that stood beside it."""
    from app.review.levels import match_analysers

    first, last = parsed_times(campaign, start, end)
    tell_correction(campaign, match_analysers(campaign, start=first, end=last, **others), as_json)


@click.command()
@campaign_argument
@click.argument("number", type=int, required=False)
@platform_option
@time_option("--from", "start", help="Its new start.")
@time_option("--to", "end", help="Its new end. A round that covers others takes them in.")
@time_option("--split", help="Make two of it here.")
@click.option("--label", help="A name for it.")
@click.option("--exclude/--include", "excluded", default=None, help="Keep it out of analyses, or let it in again.")
@reason_option
@json_option
def rounds(campaign: Path, number: int | None, platform: str, reason: str, as_json: bool, **changes: Any) -> None:
    """List a platform's rounds, or change round NUMBER."""
    from app.campaign.describing import overview
    from app.review.rounds import change_round, list_rounds
    from core.quantities.times import iso, readable

    if (number is None) == bool(given(**changes)):
        raise click.UsageError("To change a round, give its number and the change.")
    if number is not None:
        names = "start", "end", "split"
        changes |= dict(zip(names, parsed_times(campaign, *(changes[name] for name in names)), strict=True))
        say(change_round(campaign, platform, number, reason=reason, **changes), to_error=as_json)
    zone, found = overview(campaign).details.zone, list_rounds(campaign, platform)
    if as_json:
        return print_json([vars(one) | {"start": iso(one.start, zone), "end": iso(one.end, zone)} for one in found])
    print_columns(
        (
            f"Round {one.number}",
            *(readable(time, zone, True) for time in (one.start, one.end)),
            one.label,
            "excluded" * one.excluded,
        )
        for one in found
    )


@click.command("edits")
@campaign_argument
@json_option
def list_edits(campaign: Path, as_json: bool) -> None:
    """List every edit: who, when, why, and what it removed."""
    from app.campaign.describing import overview
    from core.measurements.edit_history import steps
    from core.quantities.times import readable

    found = overview(campaign)
    zone, history = found.details.zone, steps(found.history)
    if as_json:
        return print_json([step_json(step, found) for step in history])
    for step in history:
        edit = step.first
        facts = readable(edit.made, zone), edit.author, step.platform_name(found), "UNDONE" * bool(edit.undone)
        say(f"Edit {edit.id}: {', '.join(filter(None, facts))}")
        say(f"  {step.describe(found)}." + f" Reason: {edit.reason}" * bool(edit.reason))
        if not edit.undone and (doubts := check_lines((one for one in step.checks if one.state != "pass"), "    ")):
            say("\n".join(["  When it was made:", *doubts]))
    if not history:
        say("No edit yet.")


@click.command()
@campaign_argument
@click.argument("edit_id", metavar="[ID]", type=int, required=False)
def undo(campaign: Path, edit_id: int | None) -> None:
    """Undo an edit, a removal or a merge; by default the latest."""
    from app.review import undoing

    say(undoing.undo(campaign, edit_id))


@click.command()
@campaign_argument
@click.argument("edit_id", metavar="[ID]", type=int, required=False)
def redo(campaign: Path, edit_id: int | None) -> None:
    """Bring back an edit; by default the one undone last."""
    from app.review import undoing

    say(undoing.undo(campaign, edit_id, again=True))


@click.command()
@campaign_argument
@click.argument("other", type=PATH)
def merge(campaign: Path, other: Path) -> None:
    """Add another campaign's data and edits to this one.

    Nothing is doubled, and OTHER is only read. `fluxvan undo` takes the merge back.
    """
    from app.campaign.merging import merge_campaign

    say("\n".join(merge_campaign(campaign, other, ProgressLines())))
