"""The manual, the error log and the licences, all offline."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QFontDatabase, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QTextBrowser, QWidget

import resources
from gui.widgets.basics import STRETCH, button, column, label, row
from gui.widgets.file_choice import open_outside

CONTENTS = "README"


def _anchor(heading: str) -> str:
    return "".join(one for one in heading.lower().replace(" ", "-") if one.isalnum() or one in "-_")


class ManualWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual – Fluxvan")
        self.text = QTextBrowser(openLinks=False)
        self.text.setSearchPaths([str(resources.manual())])
        self.text.anchorClicked.connect(self._follow)
        self._visited: list[str] = []
        self._back = button("Back", self._go_back)
        tools = row(
            self._back, button("Contents", lambda: self.show_page(CONTENTS)), STRETCH, button("Close", self.hide)
        )
        self.setLayout(column(tools, self.text, margin=10))
        self.resize(min(980, parent.width() - 60), parent.height() - 60)
        self.show_page(CONTENTS)

    @property
    def page(self) -> str:
        return self._visited[-1]

    def show_page(self, name: str, anchor: str = "") -> None:
        self._visited += [name] * (self._visited[-1:] != [name])
        self._back.setEnabled(len(self._visited) > 1)
        document = QTextDocument(self.text)
        document.setDefaultFont(self.font())
        document.setMarkdown((resources.manual() / f"{name}.md").read_text(encoding="utf-8"))
        document.setDocumentMargin(16)
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(4)
                look.setBorderBrush(self.palette().mid())
                look.setBottomMargin(12)
                table.setFormat(look)
        block, target = document.begin(), document.begin()
        while block.isValid():
            if (look_of_block := block.blockFormat()).headingLevel():
                look_of_block.setTopMargin(14 * bool(block.position()))
                look_of_block.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(look_of_block)
                target = block if _anchor(block.text()) == anchor else target
            block = block.next()
        self.text.setDocument(document)
        self.text.verticalScrollBar().setValue(int(document.documentLayout().blockBoundingRect(target).top()) - 16)

    def _follow(self, address: QUrl) -> None:
        name = Path(address.path()).stem or self.page
        if address.isRelative() and (resources.manual() / f"{name}.md").is_file():
            self.show_page(name, address.fragment())

    def _go_back(self) -> None:
        self._visited.pop()
        self.show_page(self.page)


class TextWindow(QDialog):
    """Shows `text`, with a way to the `file` that holds it."""

    def __init__(self, parent: QWidget, title: str, text: str, file: Path | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text = QPlainTextEdit(text, readOnly=True)
        tools = row((label(str(file or ""), "quiet", wrap=True), 1))
        if file:
            self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
            tools.addWidget(button("Open its folder", lambda: open_outside(file.parent)))
        tools.addWidget(button("Close", self.accept))
        self.setLayout(column(self.text, tools, margin=10))
        self.resize(860, 480)
