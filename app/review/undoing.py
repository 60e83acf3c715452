"""Undo and redo. Both are kept in the campaign, so they work next week too."""

from collections import Counter
from pathlib import Path

from app.analysing.derived_series import follow_runs
from app.campaign.describing import read_everything, read_overview
from app.campaign.merging import follow_merge, identity
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from app.campaign.tidying import runs_affected
from app.review.standing_rules import extend_rules
from app.review.workbench import author, tie_rounds
from core.errors import CampaignProblem
from core.measurements import edits
from core.measurements.campaign import DERIVED, Edit
from core.measurements.edit_history import Step, last_done, last_undone, steps
from core.measurements.edit_places import Whereabouts, whereabouts
from core.measurements.rounds import replaces
from core.remedies import Remedy
from db import catalogue
from db.store import Store


class Undone(str):
    """What an undo or a redo says. It also knows the step, and where to see what has changed."""

    edit_id: int
    kind: str
    description: str
    where: Whereabouts


def _check_order(everything: Overview, overview: Overview, edit: Edit) -> None:
    """A change to a round builds on those before it, so they are undone and redone in turn."""
    if edit.kind != edits.ROUNDS:
        return
    rounds = [overview.on_present_clock(one) for one in everything.marked_rounds]
    own = [one for one in rounds if one.edit_id == edit.id]
    related = {other.edit_id for other in rounds if any(replaces(one, other) for one in own)}
    for other in reversed(overview.edits):
        if other.id in related and other.platform_id == edit.platform_id:
            if other.id > edit.id and other.undone is None:
                raise CampaignProblem(f"A later edit ({other.id}) changed the same round. Undo that first.")
            if other.id < edit.id and edit.undone and (other.undone or 0) > edit.made:
                raise CampaignProblem(
                    f"This builds on an earlier edit ({other.id}) of the same round. Redo that first."
                )


def _refuse_doubles(before: Overview, after: Overview) -> None:
    """What comes back may have been imported or merged again meanwhile."""
    known = {(one.platform_id, one.sha256): one for one in before.sources if one.kind != DERIVED and one.sha256}
    ids, platforms = {one.id for one in before.sources}, {one.id for one in before.platforms}
    for source in (one for one in after.sources if one.id not in ids):
        twin = known.get((source.platform_id, source.sha256))
        if source.platform_id not in platforms:  # it went with a merge, so the log will have come to another
            twin = next((one for one in known.values() if one.sha256 == source.sha256 and one.id > source.id), None)
        if twin:
            raise CampaignProblem(
                f"{source.name} has come into the campaign again since, as source {twin.id}. Remove that first.",
                Remedy.action("list"),
            )
    were, are = (Counter(map(identity, one.history)) for one in (before, after))
    if any(0 < were[key] < are[key] for key in were):
        raise CampaignProblem("That campaign has been merged again since. Undo the later merge first.")


def _follow(store: Store, everything: Overview, step: Step, again: bool) -> list[str]:
    """Brings what is stored apart from the edits into line with them, and says what that changed."""
    if step.first.kind == edits.MERGE:
        return follow_merge(store, step.first, again)
    held = step.first.parameters.get("holds", {}).get("runs", ())
    return [follow_runs(store, run) for run in everything.runs if run.id in held]


def undo(path: Path, edit_id: int | None = None, again: bool = False) -> Undone:
    """The step with `edit_id`, or else the latest. With `again`, redo it instead."""
    verb, done = ("redo", "Redone") if again else ("undo", "Undone")
    with open_campaign(path) as store, store.transaction():
        tie_rounds(store)
        everything = read_everything(store)
        overview = everything.as_it_stands()
        history = steps(overview.history)
        if edit_id is None:
            step = last_undone(history) if again else last_done(history)
        else:
            step = next((one for one in history if any(edit.id == edit_id for edit in one.edits)), None)
        if step is None or (step.first.undone is None) == again:
            which = "no edit" if edit_id is None else f"no edit {edit_id}"
            raise CampaignProblem(f"There is {which} to {verb}. See the list of edits.", Remedy.action("edits"))
        _check_order(everything, overview, step.first)
        for edit in step.edits:
            catalogue.set_undone(store, edit.id, not again)
        said = _follow(store, everything, step, again)
        _refuse_doubles(overview, read_overview(store))
        description = step.describe(overview)
        catalogue.write_log(store, "edit", f"{done}: {description}." + f" ({author()})" * bool(author()))
        said += [sentence for sentences in extend_rules(store).values() for sentence in sentences]
        after = read_overview(store)
        if step.first.kind in edits.BOOKKEEPING:
            said += runs_affected(overview, after)
        undone = Undone(" ".join(filter(None, [f"{done}: {description}.", *said])))
        undone.edit_id, undone.kind, undone.description = step.first.id, step.first.kind, description
        rounds = [one for one in everything.marked_rounds if one.edit_id == step.first.id]
        undone.where = whereabouts(step, after, rounds)
        return undone
