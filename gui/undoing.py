"""Undo and redo from any page: the window says what it was, and goes to where that can be seen."""

from typing import TYPE_CHECKING, cast

from gui.session import Session, WantedReadings

if TYPE_CHECKING:
    from app.review.undoing import Undone
    from gui.pages.analyses import AnalysesPage
    from gui.pages.campaign import CampaignPage
    from gui.window import MainWindow


def show_undone(session: Session, undone: "Undone") -> None:
    where, window = undone.where, cast("MainWindow", session.parent())
    if where.period:
        wanted = WantedReadings(where.platform, [where.period], variable=where.variable or "", is_undo=True)
        session.readings_wanted.emit(wanted)
    elif where.run_id:
        analyses = cast("AnalysesPage", window.page("analyses"))
        window.show_page("analyses")
        analyses.show_run(where.run_id)
    elif where.source_id:
        campaign = cast("CampaignPage", window.page("campaign"))
        window.show_page("campaign")
        campaign.show_source(where.source_id)
    session.tell(str(undone))


def undo(session: Session, edit_id: int | None = None, again: bool = False) -> None:
    """The step with `edit_id`, or else the latest. With `again`, redo it."""
    from app.review import undoing

    session.change(
        "Redoing" if again else "Undoing",
        lambda path, _: undoing.undo(path, edit_id, again),
        lambda undone: show_undone(session, undone),
    )
