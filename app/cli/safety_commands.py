"""Commands that verify, copy, salvage and restore a campaign, and that test the program itself."""

from dataclasses import asdict
from pathlib import Path

import click

from app.cli.check_text import flags, remedy_lines
from app.cli.shared import PATH, ProgressLines, Window, campaign_argument, json_option, print_columns, print_json, say
from core.errors import CampaignProblem, FluxvanError


@click.command()
@campaign_argument
@click.option("--rerun", is_flag=True, help="Also repeat the stored runs, and compare their numbers.")
@click.option(
    "--raw-folder",
    "raw_folders",
    multiple=True,
    metavar="FOLDER",
    help="With --rerun: raw files may be read here; repeatable.",
)
@json_option
def check(campaign: Path, rerun: bool, raw_folders: tuple[str, ...], as_json: bool) -> None:
    """Verify a campaign, and repeat its runs if asked."""
    from app.analysing.repeating import repeat_runs
    from app.campaign.checking import check_campaign
    from core.quantities.as_text import counted
    from db.problems import Damaged, salvage_remedy

    try:
        checked, problems = check_campaign(campaign, ProgressLines())
    except Damaged as problem:
        if as_json:
            print_json({"whole": False, "problems": [str(problem)], "runs": []})
        raise
    repeated = repeat_runs(campaign, raw_folders, ProgressLines()) if rerun and not problems else []
    if as_json:
        runs = [
            {
                "run": one.run.id,
                "analysis": one.run.analysis,
                "outcome": one.outcome,
                "difference": one.difference,
                "detail": one.detail,
                "remedy": one.remedy and asdict(one.remedy) | {"flags": flags(one.remedy)},
            }
            for one in repeated
        ]
        print_json({"whole": not problems, "problems": problems, "runs": runs})
    elif not problems:
        say(f"{campaign.name} is whole: {checked} checked.")
        for one in repeated:
            say("\n".join([one.text, *remedy_lines([one.remedy])]))
    if problems:
        advice = "Import a damaged log again, restore a backup, or salvage what is sound."
        raise CampaignProblem("\n".join([f"{campaign.name} is damaged. {advice}", *problems]), salvage_remedy(campaign))
    if different := sum(one.outcome == "different" for one in repeated):
        raise FluxvanError(
            f"{counted(different, 'run')} gave other numbers here. Run the analysis again, and compare the two."
        )


@click.command()
@campaign_argument
@click.argument("out", type=PATH)
def copy(campaign: Path, out: Path) -> None:
    """Write a verified copy to send, even during a recording."""
    from app.campaign.copying import send_copy

    say(send_copy(campaign, out, ProgressLines()))


@click.command()
@campaign_argument
@click.argument("out", type=PATH)
@json_option
def salvage(campaign: Path, out: Path, as_json: bool) -> None:
    """Save what is sound in a damaged campaign as a new one.

    It lists what was lost. The damaged file is only read.
    """
    from app.campaign import salvaging

    done = salvaging.salvage(campaign, out, ProgressLines())
    print_json(asdict(done)) if as_json else say("\n".join(done.lines))


@click.command()
@campaign_argument
@click.option("--now", "make_one", is_flag=True, help="Make one first.")
@json_option
def backups(campaign: Path, make_one: bool, as_json: bool) -> None:
    """List a campaign's automatic backups, the newest first."""
    from datetime import UTC

    from app.campaign.backups import back_up, backups_of
    from core.quantities.times import iso, readable

    if make_one:
        back_up(campaign)
    found = list(enumerate(backups_of(campaign), 1))
    if as_json:
        return print_json(
            [{"number": n, "made": iso(one.made, UTC), "size": one.size, "file": str(one.file)} for n, one in found]
        )
    print_columns(
        (str(n), f"{readable(one.made, UTC)} UTC", f"{one.size / 1e6:,.1f} MB", str(one.file)) for n, one in found
    )
    if not found:
        say(f"This computer has no backup of {campaign}.")


@click.command()
@campaign_argument
@click.argument("number", type=click.IntRange(1), default=1)
def restore(campaign: Path, number: int) -> None:
    """Put a backup in the campaign's place; by default the newest.

    The file that was there is kept. `fluxvan backups` lists the numbers.
    """
    from datetime import UTC

    from app.campaign import backups
    from core.quantities.times import readable

    if number > len(found := backups.backups_of(campaign)):
        raise CampaignProblem(
            f"This computer has no backup {number} of {campaign}. `fluxvan backups` lists those that it has."
        )
    kept = backups.restore(backup := found[number - 1], ProgressLines())
    say(
        f"Restored {campaign} as it was at {readable(backup.made, UTC)} UTC."
        + (f" The file it replaces is now {kept.name}." if kept else "")
    )


@click.command("self-test")
@json_option
@click.pass_obj
def self_test(window: Window, as_json: bool) -> None:
    """Try every part of this installation on simulated data. It takes about a minute."""
    from app.computer.self_test import run_checks

    results = []
    for one in run_checks(window.paint):
        results.append(one)
        say(f"{'ok    ' if one.passed else 'FAILED'}  {one.name}: {one.detail}", to_error=as_json)
    if as_json:
        print_json([one._asdict() for one in results])
    if not all(one.passed for one in results):
        from app.computer.error_log import log_path

        raise FluxvanError(
            f"The self-test failed. Install Fluxvan again, and if that does not help, send us {log_path()}."
        )
    say("The self-test passed.", to_error=as_json)
