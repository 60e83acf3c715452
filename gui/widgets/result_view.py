"""Any analysis's result: headline values, map, figures, tables and notes."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu, QTabWidget, QWidget

from app.analysing.running import LoadedRun
from app.handover import exporting
from core.analysis.result import Result
from core.checks import worst_first
from core.maps.layers import GridLayer, Layer, LineLayer, PointLayer
from core.methods.registry import find_analysis
from core.quantities.as_text import counted
from core.quantities.times import readable
from gui.session import Session, WantedReadings
from gui.widgets.basics import (
    STRETCH,
    button,
    column,
    combo,
    fill_combo,
    label,
    panel,
    row,
    scrolling,
    show_text,
)
from gui.widgets.checks_view import Act, ChecksView, Naming, remedy_text
from gui.widgets.figure_view import FigureView, with_locked_scales
from gui.widgets.file_choice import ask_to_save
from gui.widgets.findings_view import FindingsView
from gui.widgets.headline_card import HeadlineCards
from gui.widgets.map_view import MapView, in_metres
from gui.widgets.readings_behind import behind_pick, behind_row, has_readings, is_driven, place_of
from gui.widgets.right_click import offer_copy
from gui.widgets.table_view import TableView


class ResultView(QWidget):
    loaded: LoadedRun

    def __init__(self, session: Session, act: Act | None = None, naming: Naming = remedy_text) -> None:
        """`act` follows a remedy, and `naming` gives its button a text."""
        super().__init__()
        self.session = session
        self.title, self.notice, self._cards = label(role="heading", wrap=True), label(role="notice"), HeadlineCards()
        self.layer_box, self.figure_box, self.table_box = (combo(width=30) for _ in range(3))
        self.span_box = combo(width=20)
        for widget in (self.layer_box, self.span_box):  # they give way in a narrow window
            widget.setMinimumWidth(130)
        self.map, self.picture, self.table = MapView(), FigureView(session), TableView()
        self._caption, self.findings = label(role="quiet", wrap=True), FindingsView()
        self._layers: dict[str, Layer] = {}
        self._is_shown = False
        self.lead, self.checks = (ChecksView(act or session.follow, naming) for _ in range(2))
        self._lead_panel = panel(column(self.lead, margin=7), "lead")
        self.value_box = combo(width=30)

        self.tabs = QTabWidget()
        self._shapes_button = button("Export lines or points", name="export_shapes")
        self._shapes_button.setMenu(QMenu(self._shapes_button))
        self._map_tab = self._add_tab(
            "Map", self.map, self._export_grid, self.layer_box, self.span_box, STRETCH, self._shapes_button
        )
        figure = panel(column(self._caption, (self.picture, 1)))
        self._figure_tab = self._add_tab("Figures", figure, self._export_figure, self.figure_box, STRETCH)
        every_table = button("Export all…", lambda: self._export("table", None, [".xlsx"]), name="export_workbook")
        self._table_tab = self._add_tab("Tables", self.table, self._export_table, self.table_box, STRETCH, every_table)
        self._summary_tab = self.tabs.addTab(self.findings, "Findings")
        reasons = column(
            row(label("Bearing on"), self.value_box, STRETCH),
            (scrolling(panel(column(self.checks, STRETCH, margin=4))), 1),
        )
        reasons.setContentsMargins(0, 8, 0, 0)
        self._checks_tab = self.tabs.addTab(panel(reasons), "Checks")
        self.setLayout(column(row((self.title, 1), self.notice), self._lead_panel, self._cards, (self.tabs, 1)))

        self._cards.clicked.connect(self.show_reasons)
        self.layer_box.currentIndexChanged.connect(self._show_layer)
        self.span_box.currentIndexChanged.connect(self._show_span)
        self.figure_box.currentIndexChanged.connect(self._fill_tab)
        self.table_box.currentIndexChanged.connect(self._fill_tab)
        self.value_box.currentIndexChanged.connect(self._fill_tab)
        self.tabs.currentChanged.connect(self._fill_tab)
        self.map.clicked.connect(self._open_place)
        self.map.menu_opening.connect(self._offer_for_place)
        self.picture.menu_opening.connect(self._offer_for_figure)
        self.table.row_opened.connect(self._open_row)
        self.table.menu_opening.connect(self._offer_for_row)

    def _add_tab(self, title: str, content: QWidget, export: Callable[[], None], *tools: QWidget | None) -> int:
        layout = column(row(*tools, button("Export…", export, name=f"export_{title.lower()}")), (content, 1))
        layout.setContentsMargins(0, 8, 0, 0)
        return self.tabs.addTab(panel(layout), title)

    def _export(self, kind: str, name: str | None, endings: Sequence[str]) -> None:
        loaded = with_locked_scales(self.loaded)
        if out := ask_to_save(self, f"Export a {kind}", f"run-{loaded.run.id}-{name or 'tables'}", endings):
            self.session.read(
                "Exporting",
                lambda progress: exporting.EXPORTERS[kind](loaded, name, out, progress),
                lambda _: self.session.tell(f"Wrote {out}."),
            )

    def _export_grid(self) -> None:
        span = self.span_box.currentData()
        self._export("layer", self.layer_box.currentData() + f"@{span}" * bool(span), exporting.GRID_ENDINGS)

    def _export_figure(self) -> None:
        self._export("figure", self.figure_box.currentData(), exporting.FIGURE_ENDINGS)

    def _export_table(self) -> None:
        self._export("table", self.table_box.currentData(), exporting.TABLE_ENDINGS)

    def _offer_shapes(self, layers: Iterable[Layer]) -> None:
        menu = self._shapes_button.menu()
        menu.clear()
        for layer in [one for one in layers if not isinstance(one, GridLayer)]:
            endings = exporting.POINT_ENDINGS if isinstance(layer, PointLayer) else exporting.LAYER_ENDINGS
            export = partial(self._export, "layer", layer.name, endings)
            menu.addAction(f"{layer.title.replace('&', '&&')}…", export)
        self._shapes_button.setVisible(not menu.isEmpty())

    def show_run(self, loaded: LoadedRun) -> None:
        self.loaded, self._is_shown = loaded, True
        run, result = loaded.run, loaded.scene.result
        self.title.setText(
            f"{run.title} · {find_analysis(run.analysis).title} · {readable(run.made, loaded.scene.zone)}"
        )
        self.mark(loaded.out_of_date)
        self._show_headlines(result)
        grids = [layer for layer in result.layers.values() if isinstance(layer, GridLayer)]
        fill_combo(self.layer_box, [(layer.title, layer.name) for layer in grids])
        spans = find_analysis(run.analysis).spans(result)
        fill_combo(self.span_box, [("The mean year", ""), *((title, name) for name, title in spans.items())], "")
        self.span_box.setVisible(bool(spans))
        self._layers = result.layers
        self._offer_shapes(result.layers.values())
        fill_combo(self.figure_box, [(chart.title, chart.name) for chart in result.charts])
        tables = [(f"{table.title} ({counted(len(table.rows), 'row')})", name) for name, table in result.tables.items()]
        fill_combo(self.table_box, tables)
        fill_combo(self.value_box, [("Anything", ""), *((one.label, name) for name, one in result.values.items())], "")
        doubts = sum(one.state != "pass" for one in worst_first(result.checks))
        self.tabs.setTabText(self._checks_tab, f"Checks ({doubts} to read)" if doubts else "Checks")
        for tab, box in (
            (self._map_tab, self.layer_box),
            (self._figure_tab, self.figure_box),
            (self._table_tab, self.table_box),
        ):
            self.tabs.setTabVisible(tab, box.count() > 0)
        if grids:
            projection, (west, east, south, north) = grids[0].grid.projection, grids[0].bounds
            self.map.click_hint = "Click to see its readings." * is_driven(loaded)
            self.map.show_cursor(np.nan, np.nan)
            self.map.show_streets(loaded.scene.streets, projection)
            self.map.frame(np.array([west, east]), np.array([south, north]))
            self._show_layer()
        else:
            self.tabs.setCurrentIndex(self._figure_tab if result.charts else self._summary_tab)
        self._fill_tab()

    def _show_headlines(self, result: Result) -> None:
        self.lead.show_checks(result.lead, in_order=True)
        self._lead_panel.setVisible(bool(result.lead))
        self._cards.show_result(result)

    def show_reasons(self, name: str) -> None:
        """The checks that bear on the value."""
        self.value_box.setCurrentIndex(self.value_box.findData(name))
        self.tabs.setCurrentIndex(self._checks_tab)

    def mark(self, out_of_date: bool) -> None:
        marks = ["Simulated data"] * self.loaded.run.simulated + ["Out of date: an input has changed"] * out_of_date
        older = self.loaded.older_method
        show_text(self.notice, " · ".join(marks + ["Older method: run it again"] * bool(older and not out_of_date)))
        self.notice.setToolTip(" ".join(older))

    def _show_span(self) -> None:
        loaded, span = self.loaded, self.span_box.currentData()

        def show(found: LoadedRun) -> None:
            if loaded is self.loaded:
                self._layers = found.scene.result.layers
                self._show_layer()

        self.session.read("Working out the maps", lambda _: loaded.during(span) if span else loaded, show, "span")

    def _show_layer(self) -> None:
        layers = self._layers
        if isinstance(layer := layers.get(self.layer_box.currentData()), GridLayer):
            self.map.show_grid(layer)
            others = {one.marks for one in layers.values() if isinstance(one, GridLayer)} - {layer.marks}
            points = [one for one in layers.values() if isinstance(one, PointLayer) and one.name not in others]
            lines = [one for one in [layers.get(layer.outlines)] if isinstance(one, LineLayer)]
            self.map.show_outlines([*lines, *self.loaded.scene.source_areas], layer.grid.projection)
            self.map.show_points(points, layer.grid.projection)
            hides_ground = self.map.values.source and not self.map.values.source.is_thin
            has_streets = self.loaded.scene.streets or self.loaded.scene.city
            route = None if hides_ground and has_streets else layers.get("route")
            self.map.show_route(*in_metres([route] if isinstance(route, LineLayer) else [], layer.grid.projection))

    def _behind(self, easting: float, northing: float) -> WantedReadings | None:
        picked = self.map.pick(easting, northing)
        return behind_pick(self.loaded, picked) if picked else None

    def _open_place(self, easting: float, northing: float) -> None:
        if wanted := self._behind(easting, northing):
            self.session.readings_wanted.emit(wanted)

    def _open_row(self, row: int) -> None:
        self.session.readings_wanted.emit(behind_row(self.loaded, self.table_box.currentData(), row))

    def _offer_for_place(self, menu: QMenu, easting: float, northing: float) -> None:
        if self._behind(easting, northing):
            menu.addAction("Show its readings", partial(self._open_place, easting, northing))
        if picked := self.map.pick(easting, northing):
            offer_copy(menu, "Copy this value", lambda: picked.text)
        menu.addAction("Export this layer…", self._export_grid)

    def _offer_for_figure(self, menu: QMenu) -> None:
        menu.addAction("Export this figure…", self._export_figure)

    def _offer_for_row(self, menu: QMenu, row: int) -> None:
        table = self.loaded.scene.result.tables[self.table_box.currentData()]
        menu.addAction("Export this table…", self._export_table)
        menu.addSeparator()
        if row >= 0 and has_readings(self.loaded, table):
            menu.addAction("Show its readings", partial(self._open_row, row))
        if row >= 0 and self.layer_box.count() and (place := place_of(table.rows.iloc[row].to_dict())):
            menu.addAction("Show it on the map", partial(self._show_on_map, *place))

    def _show_on_map(self, latitude: float, longitude: float) -> None:
        if self.map.projection:
            self.tabs.setCurrentIndex(self._map_tab)
            easting, northing = map(float, self.map.projection.to_metres(latitude, longitude))
            self.map.close_in(easting, northing)
            self.map.show_cursor(easting, northing)

    def _fill_tab(self) -> None:
        """A tab is filled only when it shows."""
        if not self._is_shown:
            return
        loaded, result = self.loaded, self.loaded.scene.result
        if self.tabs.currentIndex() == self._summary_tab:
            self.findings.show_result(result)
        elif self.tabs.currentIndex() == self._checks_tab:
            name = self.value_box.currentData()
            self.checks.show_checks(result.checks_of(name) if name else result.checks)
        elif self.tabs.currentIndex() == self._table_tab and self.table_box.count():
            table = result.tables[self.table_box.currentData()]
            self.table.show_table(table, loaded.scene.zone, has_readings(loaded, table))
        elif self.tabs.currentIndex() == self._figure_tab and self.figure_box.count():
            chart = result.charts[self.figure_box.currentIndex()]
            self._caption.setText(chart.caption)
            self.picture.show_chart(loaded, chart)
