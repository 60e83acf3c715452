"""Taking the user to the control that a remedy names."""

from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtWidgets import QWidget

from core.analysis.settings import as_text
from core.remedies import RUN_SURVEY, Remedy
from gui.dialogs.campaign import DetailsDialog
from gui.dialogs.platform import PlatformDialog

if TYPE_CHECKING:
    from gui.pages.analyses import AnalysesPage
    from gui.pages.review import ReviewPage
    from gui.window import MainWindow

_PAGES = {"list": "campaign", "record": "live"}


def _platform_dialog(window: "MainWindow", remedy: Remedy) -> QWidget:
    platform = next((one for one in window.session.overview.platforms if one.name == remedy.platform), None)
    dialog = PlatformDialog(window, window.session, platform)
    dialog.open()
    if remedy.name == "kind":
        dialog.name.setText(remedy.platform)
        dialog.kind.setCurrentIndex(max(dialog.kind.findData(remedy.value), 0))
        return dialog.name
    field = dialog.reveal(remedy.name)
    if remedy.value is not None:
        field.setText(as_text(remedy.value))
    return field


def _details_dialog(window: "MainWindow", remedy: Remedy) -> QWidget:
    dialog = DetailsDialog(window, window.session)
    dialog.open()
    if remedy.value is not None:
        (dialog.country.setText if remedy.name == "country" else dialog.zone.setEditText)(str(remedy.value))
    return dialog.country if remedy.name == "country" else dialog.zone


def _set_lag_and_run(window: "MainWindow", remedy: Remedy) -> None:
    """The form holds the settings of the run whose check this is."""
    from app.review.timing import set_lag

    def run_again(done: str) -> None:
        cast("AnalysesPage", window.page("analyses")).run_button.click()
        window.session.tell(f"{done} Undo takes that back.")

    window.session.change(
        "Setting the lag",
        lambda path, _: set_lag(path, remedy.platform, str(remedy.value), remedy.seconds, reason="a check offered it"),
        run_again,
    )


def follow(window: "MainWindow", remedy: Remedy) -> None:
    commands = {"new": window.new_campaign, "import": window.choose_logs, "layer": window.choose_map}
    if remedy.kind == "platform":
        _platform_dialog(window, remedy).setFocus()
    elif remedy.kind == "campaign":
        _details_dialog(window, remedy).setFocus()
    elif remedy.kind == "option":
        from gui.dialogs.importing import read_again

        read_again(window, window.session, remedy.platform, remedy)
    elif remedy.name == "salvage":
        if not window.session.must_stay():
            window.safekeeping.salvage(Path(str(remedy.value)))
    elif remedy.seconds is not None:
        _set_lag_and_run(window, remedy)
    elif remedy.name in commands:
        commands[remedy.name]()
    elif remedy.name in _PAGES:
        window.show_page(_PAGES[remedy.name])
    elif remedy.name == "run":
        page = cast("AnalysesPage", window.page("analyses"))
        window.show_page("analyses")
        page.choice.setCurrentIndex(max(page.choice.findData(remedy.value), 0))
        if remedy == RUN_SURVEY:
            page.run_button.click()
    else:
        review = cast("ReviewPage", window.page("review"))
        window.show_page("review")
        review.open_tool(remedy.name, remedy.platform)
