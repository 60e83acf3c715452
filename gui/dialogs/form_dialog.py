"""A dialog that stays open, with the reason, until what it asks for has worked."""

from PySide6.QtCore import Qt, QTimeZone
from PySide6.QtWidgets import QComboBox, QCompleter, QDialog, QLayout, QWidget

from core.errors import FluxvanError
from core.quantities.times import zone_names
from gui.session import describe_failure
from gui.widgets.basics import STRETCH, button, column, label, row, show_text


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, confirm: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(500)
        self.problem = label(role="problem", wrap=True)
        self.problem.hide()
        self.confirm, self.cancel = button(confirm, self._submit, "primary"), button("Cancel", self.reject)
        self.confirm.setDefault(True)
        self.working = False

    def set_content(self, content: QLayout, *more_buttons: QWidget) -> None:
        buttons = row(STRETCH, self.cancel, self.confirm, *more_buttons)
        self.setLayout(column((content, 1), self.problem, buttons, margin=16, spacing=12))

    def submit(self) -> None:
        """Start the work, and have it end in `succeed` or `fail`."""
        raise NotImplementedError

    def _submit(self) -> None:
        self.working = True
        self.confirm.setEnabled(False)
        self.problem.hide()
        try:
            self.submit()
        except FluxvanError as error:
            self.fail(error)

    def succeed(self, result: object = None) -> None:
        self.working = False
        self.accept()

    def fail(self, error: BaseException) -> None:
        self.working = False
        self.confirm.setEnabled(True)
        show_text(self.problem, describe_failure(error))
        tallest = self.screen().availableSize().height() - 60
        if layout := self.layout():  # a window does not grow for wrapped text by itself
            self.resize(self.width(), max(self.height(), min(layout.totalHeightForWidth(self.width()), tallest)))

    def reject(self) -> None:
        if not self.working:  # the work reports back to this dialog
            super().reject()


def zone_box(current: str) -> QComboBox:
    """Any part of a name finds it, and an offset can be typed."""
    box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(18)
    box.addItems(zone_names())
    if completer := box.completer():
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
    box.setCurrentIndex(box.findText(current))
    box.setEditText(current)
    return box


def computer_zone() -> str:
    """Only ever offered as a choice; nothing is read in it unasked."""
    name = bytes(QTimeZone.systemTimeZoneId().data()).decode()
    return name if name in zone_names() and "UTC" not in name else ""
