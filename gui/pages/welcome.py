"""What a first start offers: New, Open, Recent and the demo."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gui.session import recent_campaigns
from gui.theme import icon
from gui.widgets.basics import STRETCH, button, column, item_list, label, panel, row


class Welcome(QWidget):
    def __init__(
        self,
        new: Callable[[], object],
        choose: Callable[[], object],
        demo: Callable[[], object],
        open_recent: Callable[[Path], object],
    ) -> None:
        super().__init__()
        logo = label()
        logo.setPixmap(icon("fluxvan").pixmap(64, 64))
        name = column(
            STRETCH, label("Fluxvan", "title"), label("From instrument logs to flux maps", "quiet"), STRETCH, spacing=0
        )
        self.new_button = button("New campaign…", new, "primary")
        self.demo_button = button("Try the demo", demo)
        hint = "A campaign is one file that holds your logs, corrections and results. The demo is a simulated one."
        content = column(
            row(logo, name, STRETCH, spacing=16),
            label(hint, wrap=True),
            row(self.new_button, button("Open…", choose), self.demo_button, STRETCH),
            margin=28,
            spacing=16,
        )
        if recent := recent_campaigns():
            self.recent = item_list()
            self.recent.addItems([f"{path.stem}   –   {path.parent}" for path in recent])
            self.recent.setFixedHeight(26 * len(recent) + 8)
            self.recent.activated.connect(lambda index: open_recent(recent[index.row()]))
            content.addLayout(column(label("Recent", "heading"), self.recent))
        content.addWidget(
            label("You can also drop a campaign, or your logs, anywhere on this window.", "quiet", wrap=True)
        )
        card = panel(content, "card")
        card.setFixedWidth(580)
        self.setLayout(column(STRETCH, row(STRETCH, card, STRETCH), STRETCH))
