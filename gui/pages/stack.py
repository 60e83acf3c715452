"""The pages of the open campaign. Their libraries load off the GUI thread, and each is built in a turn of its own."""

from functools import partial
from importlib import import_module

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QStackedWidget, QWidget

from gui.module_loader import ModuleLoader
from gui.pages.page import Page
from gui.session import Session
from gui.widgets.basics import label

# Each has a module of that name with a class such as ReviewPage.
PAGES = ("campaign", "live", "review", "analyses", "report")
_BREATH = 120  # ms, for what was just built to settle
_ALL_MODULES = [*(f"gui.pages.{name}" for name in PAGES), "gui.dialogs.importing", "gui.dialogs.checking"]


class PageStack(QStackedWidget):
    def __init__(self, session: Session, welcome: QWidget) -> None:
        super().__init__()
        self._session, self._pages, self._wanted = session, dict[str, Page](), PAGES[0]
        self._loader, self._all_imported = ModuleLoader(self), False
        self._getting_ready = QTimer(self, singleShot=True, interval=_BREATH)
        self._getting_ready.timeout.connect(self._get_ready)
        self.addWidget(welcome)
        self._opening = label("Opening the campaign…", "quiet")
        self._opening.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.addWidget(self._opening)

    def page(self, name: str) -> Page:
        if name not in self._pages:
            self._pages[name] = getattr(import_module(f"gui.pages.{name}"), f"{name.capitalize()}Page")(self._session)
        if not self._holds(name):
            self.addWidget(self._pages[name])
        return self._pages[name]

    def _holds(self, name: str) -> bool:
        return name in self._pages and self.indexOf(self._pages[name]) >= 0

    def set_hidden_pages_aside(self) -> None:
        """A new style sheet then skips them, and each takes it on coming back, in a turn of its own."""
        for page in self._pages.values():
            if page is not self.currentWidget() and not any(one.isVisible() for one in page.findChildren(QDialog)):
                page.setParent(None)
                self._getting_ready.start()

    def show_page(self, name: str) -> None:
        self._wanted = name
        if name in self._pages or self._all_imported:
            self.setCurrentWidget(self.page(name))
            self._getting_ready.start()
        else:
            load = partial(self._loader.load, [f"gui.pages.{name}"])
            self._session.read(f"Opening {name.capitalize()}", load, lambda _: self._build(name), "page")

    def _build(self, name: str) -> None:
        self.page(name)
        QTimer.singleShot(1, self, lambda: self.show_page(self._wanted))

    def _get_ready(self) -> None:
        """The other pages, now, so that none has to wait behind long work later."""
        if not self._all_imported:
            self._session.read("Getting ready", partial(self._loader.load, _ALL_MODULES), self._imported, "pages")
        elif missing := [name for name in PAGES if not self._holds(name)]:
            self.page(missing[0])
            self._getting_ready.start()

    def _imported(self, result: None) -> None:
        self._all_imported = True
        self._getting_ready.start()

    def close_pages(self) -> None:
        self._getting_ready.stop()
        self.setCurrentWidget(self._opening)
        while self._pages:
            page = self._pages.popitem()[1]
            page.release()
            self.removeWidget(page)
            page.deleteLater()

    def release(self) -> None:
        self._getting_ready.stop()
        for name in self._pages:
            self.page(name).release()  # back in the window, to be deleted with it
