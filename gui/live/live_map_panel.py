"""The map while driving: flux cells, enhancements, coverage or any variable, with the plumes and a verdict."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from core.maps.layers import GridLayer, LineLayer
from core.maps.projection import Projection
from core.measurements.platform_data import SeriesKey
from core.measurements.stray_fixes import on_strays
from core.methods.resistance.live import FEW_READINGS, LiveMap
from core.methods.survey.doubts import CLEAR
from core.methods.survey.live import LiveSurvey
from core.quantities.as_text import counted, number
from core.quantities.variables import FORMULAS, VARIABLES
from gui.session import WantedReadings
from gui.widgets.basics import button, column, combo, fill_combo, label, restyle, row, tip
from gui.widgets.map_view import MapView, Mark
from gui.widgets.quick_items import Dots

_COVERAGE, _ENHANCEMENT, _FLUX = "coverage", "enhancement", "flux:"
_NEAR = 25  # m around a place whose readings are wanted
_MOST_MARKS = 500
_SIGNS = {"fit": "✔", "unfit": "✖", "unknown": "?"}


class LiveMapPanel(QWidget):
    readings_wanted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.layer_box, self.follow = combo(width=12), QCheckBox("Follow")
        self.follow.setChecked(True)
        self.tower_button = button("Tower values…")
        self.tower_button.setCheckable(True)
        self.map, self.verdict, self.coverage = (
            MapView(),
            label(role="strong", wrap=True),
            label(role="strong", wrap=True),
        )
        self.verdict.setObjectName("verdict")
        self._to_drive = pg.PlotCurveItem(connect="finite", pen=pg.mkPen(QColor("#cc79a7"), width=4))
        self._to_drive.setSegmentedLineMode("on")
        self._to_drive.setZValue(4)  # over the track of earlier rounds, which runs along the same streets
        self.map.view.addItem(self._to_drive)
        self.plume_marks = Dots(size=14, symbol="t", pen="white", brush="#d55e00")
        self.plume_marks.setZValue(6)
        self.map.view.addItem(self.plume_marks)
        tools = row((self.layer_box, 1), self.follow, self.tower_button)
        self.setLayout(column(tools, self.verdict, (self.map, 1), self.coverage, spacing=5))
        self.around = 350  # m that the map shows each side of the vehicle, at first
        self.streets: list[LineLayer] = []
        self.source_areas: list[LineLayer] = []
        self._projection: Projection | None = None
        self._marks: Sequence[Mark] = ()
        self._chosen_by_hand = False
        self.layer_box.activated.connect(self._note_choice)
        self.map.view.sigRangeChangedManually.connect(self._moved_by_hand)
        self.map.menu_opening.connect(self._offer_readings)

    def _offer_readings(self, menu: QMenu, easting: float, northing: float) -> None:
        """Not on a plain click, as a jolt of the van must not take the crew off this page."""
        if self._projection:
            latitude, longitude = map(float, self._projection.to_degrees(easting, northing))
            radius = max(_NEAR, 8 * self.map.furniture.metres_per_pixel)
            wanted = WantedReadings("", (), latitude, longitude, radius, self.variable)
            menu.addAction("Show the readings here", lambda: self.readings_wanted.emit(wanted))

    def _note_choice(self) -> None:
        self._chosen_by_hand = True

    def _moved_by_hand(self) -> None:
        if self.map.is_dragged():  # zooming keeps following
            self.follow.setChecked(False)

    @property
    def variable(self) -> str:
        """The one that colours the route, if any."""
        return chosen if (chosen := self.layer_box.currentData()) in VARIABLES else ""

    @property
    def shows_enhancement(self) -> bool:
        return bool(self.layer_box.currentData() == _ENHANCEMENT)

    def _offer_layers(self, found: LiveMap, keys: list[SeriesKey], survey: LiveSurvey | None) -> None:
        choices = [(layer.title, _FLUX + gas) for gas, layer in found.fluxes.items()]
        choices += [(f"{FORMULAS[survey.gas]} over the background", _ENHANCEMENT)] if survey else []
        maps = len(choices)
        choices += [
            (f"Route by {VARIABLES[name].label}", name) for name, _ in keys if name not in ("latitude", "longitude")
        ]
        choices.insert(maps or len(choices), ("Coverage", _COVERAGE))
        if [text for text, _ in choices] != [self.layer_box.itemText(index) for index in range(self.layer_box.count())]:
            fill_combo(self.layer_box, choices, None if self._chosen_by_hand else choices[0][1])

    def show_map(
        self,
        found: LiveMap,
        keys: list[SeriesKey],
        coloured_by: str,
        survey: LiveSurvey | None = None,
        enhancement: GridLayer | None = None,
    ) -> None:
        self._offer_layers(found, keys, survey)
        if self.verdict.property("state") != found.fitness:
            restyle(self.verdict, "state", found.fitness)
        if found.without_tower:
            self.verdict.setText(_survey_text(survey))
            self.verdict.setToolTip("With tower values, there is a flux map too.")
        else:
            self.verdict.setText(f"{_SIGNS[found.fitness]} {found.verdict}")
            self.verdict.setToolTip(tip("\n".join(found.details)))
        self.coverage.setText(_coverage_text(found))
        self.map.set_readout(on_strays(found.strays) if found.projection else "Waiting for a GPS fix")
        if found.projection is None:
            return
        if found.projection != self._projection:
            self._projection = found.projection
            self.map.show_streets(self.streets, found.projection)
            self.map.show_outlines(self.source_areas, found.projection)
            self.show_marks(self._marks)
            self._centre(found.route[0][-1], found.route[1][-1], 2 * self.around, 2 * self.around)
        if self.follow.isChecked() and not np.isnan(found.position[0]):
            self._keep_in_view(*found.position)
        self.map.show_route(*found.route)
        self._to_drive.setData(*((found.progress.easting, found.progress.northing) if found.progress else ([], [])))
        self.map.show_cursor(*found.position)
        self._mark_plumes(survey, found.projection)
        chosen = self.layer_box.currentData()
        if chosen == _ENHANCEMENT and enhancement and survey:  # noise alone must not fill the scale
            self.map.show_grid(enhancement, (0, max(enhancement.colour_range[1], survey.threshold)))
        elif chosen == _COVERAGE and found.readings:
            enough = replace(
                found.readings, values=np.minimum(found.readings.values, FEW_READINGS), title="Readings in the cell"
            )
            self.map.show_grid(enough, (1, FEW_READINGS))
        elif chosen == coloured_by:
            self.map.show_readings(*found.coloured, VARIABLES[chosen].title)
        elif chosen not in VARIABLES:
            self.map.show_grid(found.fluxes.get(chosen.removeprefix(_FLUX)))

    def show_marks(self, marks: Sequence[Mark]) -> None:
        """They wait for the first fix."""
        self._marks = marks
        if self._projection:
            self.map.show_marks(marks, self._projection)

    def _mark_plumes(self, survey: LiveSurvey | None, projection: Projection) -> None:
        if not survey or "latitude" not in survey.plumes:
            return self.plume_marks.place([], [])
        places = np.array([survey.plumes[axis].to_numpy(float) for axis in ("latitude", "longitude")])
        self.plume_marks.place(*projection.to_metres(*places[:, ~np.isnan(places).any(axis=0)][:, -_MOST_MARKS:]))

    def _centre(self, easting: float, northing: float, width: float, height: float) -> None:
        self.map.show_area(QRectF(easting - width / 2, northing - height / 2, width, height))

    def _keep_in_view(self, easting: float, northing: float) -> None:
        """It moves only when the vehicle nears an edge, as a map that creeps is hard to read."""
        view = self.map.view.viewRect()
        if (
            max(abs(easting - view.center().x()) / view.width(), abs(northing - view.center().y()) / view.height())
            > 0.3
        ):
            self._centre(easting, northing, view.width(), view.height())


def _survey_text(survey: LiveSurvey | None) -> str:
    if survey is None or not survey.newest:
        return f"Street survey: waiting for {'a GPS fix' if survey else 'readings of the gas'}."
    threshold = f"{number(survey.threshold, 2)} {VARIABLES[survey.gas].unit}"
    plumes = counted(len(survey.plumes), f"{FORMULAS[survey.gas]} plume")
    noisy = " That threshold is inside the noise: raise it." * (survey.threshold < CLEAR * survey.noise)
    return f"Street survey: {plumes} of over {threshold} in {survey.distance / 1000:.1f} km.{noisy}"


def _coverage_text(found: LiveMap) -> str:
    parts = []
    if found.readings:
        few = int((found.readings.values < FEW_READINGS).sum())
        parts.append(f"{counted(len(found.readings.cells), 'cell')}, {few:,} with under {FEW_READINGS} readings")
    if found.progress:
        parts.append(f"{found.progress.left / 1000:.1f} of {found.progress.length / 1000:.1f} km to go (pink)")
    return " · ".join(parts) or " "
