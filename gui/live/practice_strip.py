"""What a learner can make happen while recording the simulated van."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app.live.practice import Practice
from devices.simulated.inlet import SPAN_CO2
from gui.widgets.basics import button, label, row

_HINT = (
    "Practice: each lap of a minute crosses a gas leak. "
    f"Keys 2, 3 and 4 also bring on the lorry, the span gas ({SPAN_CO2:g} ppm of CO₂) and the puff."
)


class PracticeStrip(QWidget):
    def __init__(self, practice: Practice) -> None:
        super().__init__()
        self._practice = practice
        self.cable_button = button("Pull a cable", self._toggle_cable, "remedy")
        self.cable_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(row((label(_HINT, "notice", wrap=True), 1), self.cable_button))

    def _toggle_cable(self) -> None:
        self._practice.set_cable_out(not self._practice.is_cable_out)
        self.cable_button.setText("Plug it in again" if self._practice.is_cable_out else "Pull a cable")
