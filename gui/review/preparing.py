"""Makes the outlines of long series while the user is on another page, so that Review need not wait for them."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.review.pyramid.views import long_platforms, prepare_view
from gui.session import Session


class Preparer(QObject):
    def __init__(self, page: QWidget, session: Session) -> None:
        super().__init__(page)
        self._page, self._session = page, session
        self._seen: dict[str, object] = {}  # the sources of each long platform
        session.changed.connect(self._look)
        self._look()

    def _look(self) -> None:
        session = self._session
        if not session.is_open or session.is_recording:
            return
        overview, before = session.overview, self._seen
        self._seen = {one.name: overview.sources_in_use(one) for one in long_platforms(overview)}
        for name, sources in self._seen.items():
            if sources != before.get(name) and not self._page.isVisible():
                # Review itself meets any failure again, and reports it then.
                work, title = partial(prepare_view, session.path, name), f"Preparing {name} for Review"
                session.jobs.start(title, work, lambda _: None, lambda _: None, f"outlines {name}", gives_way=True)
