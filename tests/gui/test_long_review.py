"""Review of a simulated drive that is too long to hold."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from app.campaign.loading import load_traces
from core.quantities.times import SECOND
from gui.review.edit_dialog import EditDialog
from gui.session import WantedReadings
from tests.long_drive import SPIKE, SPIKE_ROW, count_as_long, make_drive, time_of


def test_a_spike_is_seen_from_afar_read_from_near_and_flagged(user, tmp_path, monkeypatch):
    count_as_long(monkeypatch)
    user.drop(path := make_drive(tmp_path / "long.fluxvan"))
    review, spike, real = user.go("review"), time_of(SPIKE_ROW), load_traces(path, "van").series["co2", None]
    user.choose(review.round_box, 0)
    user.wait()
    trace, viewport = review.traces.traces[0], review.traces.viewport()
    assert len(trace.good) < len(real) / 4 and np.nanmax(trace.curve.yData) == SPIKE
    assert np.isnan(trace.curve.yData).sum() == 2 and review.map.values.source is not None  # the gap and the pause
    assert trace.reading_at(spike).endswith("to 900.00 ppm near here")

    def point(time):
        place = trace.plot.vb.mapViewToScene(QPointF(time / SECOND, np.mean(trace.plot.viewRange()[1])))
        return review.traces.mapFromScene(place)

    left = Qt.MouseButton.LeftButton
    user.qtbot.mousePress(viewport, left, Qt.KeyboardModifier.ShiftModifier, point(spike - 300 * SECOND))
    user.qtbot.mouseRelease(viewport, left, pos=point(spike + 300 * SECOND))
    user.wait()
    selected = real.between(review.selection.start, review.selection.end).values
    assert review.statistics.rows[0][2] == f"{len(selected):,}"
    assert float(review.statistics.rows[0][4]) == pytest.approx(selected.mean(), abs=0.005)
    user.click(review.bar.flag)
    user.type((dialog := user.dialog(EditDialog)).reason, "behind a bus")
    user.click(dialog.confirm)
    user.wait()
    assert np.nanmax(trace.curve.yData) < 500 and f"{len(selected):,} flagged" in trace.caption.toPlainText()

    review.framing.bring_into_view(spike - SECOND, spike + SECOND)
    user.wait()
    assert trace.reading_at(spike) == "900.00 ppm (flagged)" and len(review.map.route.places[0]) > 2
    review.show_readings(WantedReadings("van", (), 52.5, 13.4, 50))
    user.wait()
    assert review.pass_bar.isVisible()
