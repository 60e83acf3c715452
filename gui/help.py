"""The manual, the error log and the licences, all offline."""

import re
from html import escape
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QFontDatabase, QImageReader
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QTextBrowser, QWidget

import resources
from gui.theme import theme
from gui.widgets.basics import STRETCH, button, column, label, row
from gui.widgets.file_choice import open_outside

CONTENTS = "README"


_STYLE = """
h1, h2, h3 {{ margin-top: 16px; margin-bottom: 6px; }}
table {{ border-collapse: collapse; margin-top: 8px; }}
th {{ background-color: {ground}; }}
td, th {{ border-bottom: 1px solid {line}; padding: 4px 8px; text-align: left; }}
pre {{ background-color: {ground}; white-space: pre-wrap; }}
li {{ margin-bottom: 4px; }}
"""


def _as_html(name: str, width: int) -> str:
    """With an anchor before each heading, named as links to it expect, and no picture wider than `width`."""
    from markdown_it import MarkdownIt

    def anchored(heading: re.Match[str]) -> str:
        anchor = re.sub(r"[^\w -]", "", heading[2]).lower().replace(" ", "-")
        return f'{heading[1]}<a name="{anchor}">{heading[2]}</a>'

    def fitted(picture: re.Match[str]) -> str:
        file = resources.manual() / picture[1]
        address = QUrl.fromLocalFile(file).toString(QUrl.ComponentFormattingOption.FullyEncoded)
        return f'<img src="{escape(address)}" width="{min(width, QImageReader(str(file)).size().width())}"'

    page = MarkdownIt().enable("table").render((resources.manual() / f"{name}.md").read_text(encoding="utf-8"))
    return re.sub(r"(<h\d>)([^<]*)", anchored, re.sub(r'<img src="([^"]*)"', fitted, page))


class ManualWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual – Fluxvan")
        self.text = QTextBrowser(openLinks=False)
        self.text.document().setDocumentMargin(16)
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
        self.text.document().setDefaultStyleSheet(_STYLE.format_map(vars(theme.colours)))
        self.text.setHtml(_as_html(name, self.width() - 80))
        self.text.scrollToAnchor(anchor)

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
