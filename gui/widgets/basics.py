"""Small builders, so that pages read as their layout. Labels always show plain text."""

import html
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTreeWidget,
    QVBoxLayout,
    QWidget,
)

from core.errors import FluxvanError
from gui.theme import icon

STRETCH = None
_Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
_Box = TypeVar("_Box", bound=QBoxLayout)


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setProperty("role", role)
    if wrap:
        widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        widget.setMinimumWidth(40)  # or one long word would widen the window
    return widget


def show_text(widget: QLabel, text: str) -> None:
    """A label without text takes no room."""
    widget.setText(text)
    widget.setVisible(bool(text))


def tip(text: str) -> str:
    """Tool tips guess whether they are HTML, so users' text is escaped."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def button(text: str, action: Callable[[], object] | None = None, role: str = "", name: str = "") -> QPushButton:
    widget = QPushButton(text, autoDefault=False)
    widget.setObjectName(name)
    widget.setProperty("role", role)
    if action:
        widget.clicked.connect(lambda: action())
    return widget


def confirmed(parent: QWidget, question: str) -> bool:
    answers = QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No
    box = QMessageBox(QMessageBox.Icon.Question, "Fluxvan", question, answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box.exec() == QMessageBox.StandardButton.Yes


def restyle(widget: QWidget, name: str, value: Any) -> None:
    widget.setProperty(name, value)
    widget.style().polish(widget)


def combo(choices: Iterable[tuple[str, Any]] = (), chosen: Any = None, name: str = "", width: int = 12) -> QComboBox:
    """`width` is the fewest characters that it shows."""
    box = QComboBox(minimumContentsLength=width, maxVisibleItems=18)
    box.setObjectName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    fill_combo(box, choices, chosen)
    return box


def fill_combo(box: QComboBox, choices: Iterable[tuple[str, Any]], chosen: Any = None) -> None:
    """Without signals. The choice stays as it was unless `chosen` is given."""
    chosen = box.currentData() if chosen is None else chosen
    box.blockSignals(True)
    box.clear()
    for text, data in choices:
        box.addItem(text, data)
    box.setCurrentIndex(max(box.findData(chosen), 0))
    box.blockSignals(False)


def _fill(layout: _Box, items: Iterable[_Item], margin: int, spacing: int) -> _Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)
    return layout


def row(*items: _Item, margin: int = 0, spacing: int = 8) -> QHBoxLayout:
    return _fill(QHBoxLayout(), items, margin, spacing)


def column(*items: _Item, margin: int = 0, spacing: int = 8) -> QVBoxLayout:
    return _fill(QVBoxLayout(), items, margin, spacing)


def grid(across: int, down: int) -> QGridLayout:
    """With these gaps [px] between its cells."""
    layout = QGridLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setHorizontalSpacing(across)
    layout.setVerticalSpacing(down)
    return layout


def item_list(wrap: bool = False) -> QListWidget:
    """Long entries wrap or are shortened; they never scroll sideways."""
    widget = QListWidget()
    widget.setWordWrap(wrap)
    widget.setTextElideMode(Qt.TextElideMode.ElideNone if wrap else Qt.TextElideMode.ElideMiddle)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return widget


def item_tree(headings: list[str], widest: int = 0, nested: bool = False) -> QTreeWidget:
    """Columns fit their content, and column `widest` takes the room that is left."""
    widget = QTreeWidget()
    widget.setHeaderLabels(headings)
    widget.setRootIsDecorated(nested)
    widget.setTextElideMode(Qt.TextElideMode.ElideMiddle)
    widget.header().setStretchLastSection(False)
    widget.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    widget.header().setSectionResizeMode(widest, QHeaderView.ResizeMode.Stretch)
    return widget


def panel(layout: QLayout, role: str = "") -> QFrame:
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(layout)
    return frame


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    content.setObjectName("content")
    area.setWidget(content)
    return area


def split(*parts: tuple[QWidget, int], vertical: bool = False) -> QSplitter:
    """Each part with its share of the room."""
    splitter = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    splitter.setHandleWidth(12)
    splitter.setChildrenCollapsible(False)
    for widget, _ in parts:
        splitter.addWidget(widget)
    splitter.setSizes([share * 1000 for _, share in parts])
    return splitter


class EmptyState(QWidget):
    """Says what to do next where there is nothing to show yet."""

    def __init__(self, title: str, text: str, *actions: QPushButton) -> None:
        super().__init__()
        self.title, self.text = label(title, "heading"), label(text, "quiet", wrap=True)
        self.text.setFixedWidth(480)
        for widget in (self.title, self.text):
            widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(
            column(
                STRETCH,
                self.title,
                row(STRETCH, self.text, STRETCH),
                row(STRETCH, *actions, STRETCH),
                STRETCH,
                spacing=12,
            )
        )


class Fold(QWidget):
    """A heading that shows or hides its content."""

    def __init__(self, title: str, content: QWidget, is_open: bool = False) -> None:
        super().__init__()
        self.content, self.header = content, button(title, role="fold")
        self.header.setCheckable(True)
        self.header.toggled.connect(self.set_open)
        self.setLayout(column(self.header, content, spacing=2))
        self.set_open(is_open)

    def set_open(self, is_open: bool) -> None:
        self.header.setChecked(is_open)
        self.header.setIcon(icon("down" if is_open else "right"))
        self.content.setVisible(is_open)


class NumberEdit(QLineEdit):
    """A number that may be left empty. A decimal comma is as good as a point, whatever the computer's locale."""

    def __init__(self, value: float | None = None, empty: str = "", name: str = "") -> None:
        super().__init__("" if value is None else f"{value:.10g}", placeholderText=empty)
        self.setObjectName(name)

    def plain(self) -> str:
        return self.text().strip().replace(",", ".").replace("−", "-")

    def number(self, what: str) -> float | None:
        try:
            return float(self.plain()) if self.plain() else None
        except ValueError:
            raise FluxvanError(
                f"{what} is {self.text()!r}, which is not a number. Type digits, such as 12.5."
            ) from None
