"""A small plot of one column of a file that is about to be imported."""

from datetime import UTC, tzinfo

import numpy as np
import pyqtgraph as pg

from core.measurements.series import usual_step
from core.quantities.times import SECOND
from devices.files.column_summary import ColumnSummary
from devices.reading import Reading
from gui.theme import theme
from gui.widgets.time_axis import TimeAxis, style_axes


class ColumnPlot(pg.PlotWidget):
    def __init__(self) -> None:
        self._axis = TimeAxis()
        super().__init__(background=theme.colours.surface, axisItems={"bottom": self._axis})
        self.zone: tzinfo = UTC  # the campaign's, as everywhere in the window
        self.curve = self.plot(pen=theme.colours.accent, connect="finite")
        self.setMouseEnabled(False, False)
        self.setFixedHeight(130)
        self.getAxis("left").setStyle(maxTickLevel=0)
        style_axes(self.plotItem)

    def show_column(self, column: ColumnSummary | None, reading: Reading | None) -> None:
        """In the file's own unit, before any flag."""
        preview = column.preview if column else None
        self.setVisible(preview is not None and bool(np.isfinite(preview[1]).any()))
        if preview and reading:
            self._axis.zone = self.zone
            self._axis.setStyle(showValues=reading.first is not None)
            order = np.argsort(preview[0], kind="stable")
            order = order[np.isfinite(preview[1][order])]
            x, y = preview[0][order], preview[1][order]
            joined = np.r_[np.diff(x) <= 20 * usual_step(x), True][: len(x)]
            self.curve.setData(x / (1 if reading.first is None else SECOND), y, connect=joined)
