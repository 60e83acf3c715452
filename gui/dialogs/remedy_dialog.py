"""A form whose problems come with buttons that lead to its own controls."""

from PySide6.QtWidgets import QBoxLayout, QLayout, QLineEdit, QWidget

from core.errors import FluxvanError
from core.remedies import Remedy
from gui.dialogs.form_dialog import FormDialog
from gui.session import Session
from gui.widgets.basics import STRETCH, clear, column, panel, row
from gui.widgets.checks_view import remedy_buttons, remedy_text


class RemedyDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, title: str, confirm: str) -> None:
        super().__init__(parent, title, confirm)
        self.session = session
        self.controls: dict[str, tuple[str, QWidget]] = {}  # a button's text and where it leads, by the remedy's name
        self._remedies = column()

    def set_content(self, content: QLayout, *more_buttons: QWidget) -> None:
        super().set_content(content, *more_buttons)
        if isinstance(layout := self.layout(), QBoxLayout):
            layout.insertLayout(layout.indexOf(self.problem) + 1, self._remedies)

    def _control(self, remedy: Remedy) -> tuple[str, QWidget] | None:
        return self.controls.get(remedy.name) if remedy.kind in ("option", "setting") else None

    def name_remedy(self, remedy: Remedy) -> str:
        if found := self._control(remedy):
            text, control = found
            return text.format(remedy.value) if control.isEnabled() and control.isVisibleTo(self) else ""
        return remedy_text(remedy)

    def follow(self, remedy: Remedy) -> None:
        """A suggested number is tried at once."""
        if not (found := self._control(remedy)):
            return self.session.follow(remedy)
        control = found[1]
        control.setFocus()
        if isinstance(control, QLineEdit) and isinstance(remedy.value, float):
            control.setText(f"{remedy.value:g}")
            self.confirm.click()

    def clear_problem(self) -> None:
        self.problem.hide()
        clear(self._remedies)

    def _submit(self) -> None:
        self.clear_problem()
        super()._submit()

    def fail(self, error: BaseException) -> None:
        clear(self._remedies)
        remedies = error.remedies if isinstance(error, FluxvanError) else ()
        if buttons := remedy_buttons(remedies, self.follow, self.name_remedy):
            self._remedies.addWidget(shown := panel(row(*buttons, STRETCH)))
            shown.show()  # now, so that the dialog makes room for it
        super().fail(error)
