"""The rig before a recording: a row for each instrument."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit, QWidget

from core.errors import FluxvanError
from devices.live.clock import SteadyClock
from devices.live.detection import BAUD_RATES, Detected, detect
from devices.live.instrument import FOLLOWED_FILE, Instrument
from devices.live.listener import Listener
from devices.live.network_links import USUAL_ADDRESSES
from devices.live.ports import Port, check_address, current_name, serial_ports
from devices.options import ColumnMap, ReadOptions
from devices.protocols.registry import PROTOCOLS
from devices.protocols.unnamed import Unnamed, with_answers
from gui.dialogs.form_dialog import zone_box
from gui.live.naming import NamingDialog
from gui.live.terminal import Terminal
from gui.session import Session, describe_failure
from gui.widgets.basics import (
    STRETCH,
    NumberEdit,
    button,
    column,
    combo,
    fill_combo,
    label,
    panel,
    restyle,
    row,
    show_text,
)
from gui.widgets.file_choice import ask_to_open


def _titled(title: str, widget: QWidget) -> QFrame:
    widget.setAccessibleName(title)
    return panel(column(label(title, "quiet"), widget, spacing=1))


class InstrumentRow(QFrame):
    def __init__(self, session: Session, instrument: Instrument, ports: list[Port], remove: QWidget) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.session, self._given, self._follows = session, instrument, instrument.protocol == FOLLOWED_FILE
        kinds = [(one.title, name) for name, one in PROTOCOLS.items() if (name == FOLLOWED_FILE) == self._follows]
        self.protocol = combo(kinds, instrument.protocol, width=15)
        self.port = combo(width=16)
        self.port.setEditable(True)
        self.port.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.offer_ports(ports, current_name(instrument.port, instrument.identity) or instrument.port)
        self._port_as_given = self.port_name()
        rates = sorted({*BAUD_RATES, instrument.baud or BAUD_RATES[0]})
        self.baud = combo([("Usual", 0), *((str(rate), rate) for rate in rates)], instrument.baud or 0, width=6)
        self.lag = NumberEdit(instrument.lag or None, "0")
        self.lag.setFixedWidth(56)
        names = dict.fromkeys([instrument.platform, *(platform.name for platform in session.overview.platforms)])
        self.platform = combo([(name, name) for name in names], width=8)
        self.zone = zone_box(instrument.options.timezone or "")
        self.stamp = combo(
            [("Automatic", ""), *((f"Period's {e}", e) for e in ("start", "middle", "end"))],
            instrument.options.stamp or "",
        )
        self.maps = QLineEdit("; ".join(map(str, instrument.options.maps)))
        self.maps.setPlaceholderText("Test the rig asks what the values are. Or type it, as in 2=co2_wet; 3=h2o:%")
        if self._follows:
            self.maps.setPlaceholderText(
                "Only for columns that are not recognised, such as Qh=sensible_heat_flux; Ta=air_temperature:K"
            )
        self.message = label(wrap=True)
        self.message.hide()
        self.detect_button = button("Detect", self._detect)
        self.terminal_button = button("Terminal", self._open_terminal)

        if self._follows:
            fields = row(
                (_titled("File, folder or pattern to follow", self.port), 1),
                _titled("Time zone, if not the campaign's", self.zone),
                _titled("A stamp marks", self.stamp),
            )
            actions = row(self.terminal_button, remove)
        else:
            fields = row(
                _titled("Instrument", self.protocol),
                (_titled("Port, or socket://HOST:PORT", self.port), 1),
                _titled("Baud", self.baud),
                _titled("Lag (s)", self.lag),
            )
            actions = row(self.detect_button, self.terminal_button, remove)
        self._map_row = panel(row(label("Columns", "quiet"), (self.maps, 1)))
        top = row((fields, 1), _titled("Platform", self.platform), column(STRETCH, actions))
        self.setLayout(column(top, self._map_row, self.message, margin=8, spacing=6))
        self.protocol.currentIndexChanged.connect(self._show_map_row)
        self._show_map_row()
        self.protocol.currentIndexChanged.connect(self._show_usual_address)
        self._show_usual_address()

    def _show_map_row(self) -> None:
        protocol = self.protocol.currentData()
        has_maps = protocol == self._given.protocol and bool(self.maps.text())
        self._map_row.setHidden(not (PROTOCOLS[protocol].takes_map or has_maps))

    def show_maps(self, maps: Sequence[ColumnMap]) -> None:
        """Those that were given after a test, or while it was recorded."""
        self._given = replace(self._given, protocol=self.protocol.currentData())
        self.maps.setText("; ".join(map(str, maps)))
        self._show_map_row()

    def ask_for_names(self, values: Sequence[Unnamed]) -> None:
        def use(dialog: NamingDialog, answers: list[ColumnMap]) -> None:
            self.show_maps(with_answers(self.instrument().options, answers).maps)
            self._say("The values have names now. Test the rig again, to have them checked.")
            dialog.succeed()

        NamingDialog(self, self.protocol.currentText(), values, use).show()

    def _show_usual_address(self) -> None:
        if typed := self.port.lineEdit():
            typed.setPlaceholderText(USUAL_ADDRESSES.get(self.protocol.currentData(), ""))

    def offer_ports(self, ports: list[Port], chosen: str | None = None) -> None:
        chosen = self.port_name() if chosen is None else chosen
        fill_combo(
            self.port,
            [] if self._follows else [(f"{one.name}   {one.description}".strip(), one.name) for one in ports],
            chosen,
        )
        if self.port.currentData() != chosen:
            self.port.setCurrentIndex(-1)
            self.port.setEditText(chosen)

    def port_name(self) -> str:
        listed = self.port.findText(self.port.currentText())
        return str(self.port.itemData(listed)) if listed >= 0 else self.port.currentText().strip()

    def instrument(self) -> Instrument:
        protocol, port = self.protocol.currentData(), self.port_name()
        maps = [] if self._map_row.isHidden() else self.maps.text().split(";")
        options = ReadOptions(maps=tuple(ColumnMap.parse(text.strip()) for text in maps if text.strip()))
        if self._follows:
            zone, stamp = self.zone.currentText().strip() or None, self.stamp.currentData() or None
            options = replace(self._given.options, maps=options.maps, timezone=zone, stamp=stamp)
        return replace(
            self._given,
            protocol=protocol,
            port=port,
            identity=self._given.identity if port == self._port_as_given else "",
            simulated=self._given.simulated and port == self._port_as_given,
            platform=self.platform.currentData(),
            baud=self.baud.currentData() or None,
            lag=self.lag.number("The lag") or 0.0,
            options=options,
        )

    def _say(self, text: str, problem: bool = False) -> None:
        restyle(self.message, "role", "problem" if problem else "")
        show_text(self.message, text)

    def _detect(self) -> None:
        self._say("Listening…")
        self.session.read("Detecting", partial(detect, self.port_name()), self._detected, self.topic, self._failed)

    @property
    def topic(self) -> str:
        return f"detect {id(self)}"

    def _detected(self, found: Detected) -> None:
        self.protocol.setCurrentIndex(self.protocol.findData(found.protocol.name))
        self.baud.setCurrentIndex(self.baud.findData(found.baud or 0))
        self._say(f"Found: {found.protocol.title}" + (f" at {found.baud} baud." if found.baud else "."))

    def _failed(self, error: BaseException) -> None:
        self._say(describe_failure(error), problem=True)

    def _open_terminal(self) -> None:
        try:
            instrument = self.instrument()
            check_address(instrument.port)
        except FluxvanError as error:
            return self._failed(error)
        listener = Listener(instrument, SteadyClock(), lambda block: listener.outbox.clear())
        listener.start()
        Terminal(self, listener, listener.stopping.set).show()

    def focus_on(self, setting: str) -> None:
        """One of a device's settings; for any other name, its port."""
        {"baud": self.baud, "map": self.maps, "timezone": self.zone}.get(setting, self.port).setFocus()

    def release_port(self) -> None:
        self.session.jobs.discard(self.topic)
        for terminal in self.findChildren(Terminal):
            terminal.reject()


class RigEditor(QWidget):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.rows: list[InstrumentRow] = []
        self._ports: list[Port] = []
        self._list = column()
        self.add_button = button("Add instrument", self._add_instrument)
        self.tools = row(
            self.add_button,
            button("Follow a file…", self._add_file),
            button("Look for ports again", self.find_ports),
            STRETCH,
        )
        self.setLayout(column(self._list, self.tools, STRETCH))

    def find_ports(self) -> None:
        self.session.read("Looking for ports", lambda _: serial_ports(), self._offer, "ports")

    def _offer(self, ports: list[Port]) -> None:
        self._ports = ports
        for one in self.rows:
            one.offer_ports(ports)

    def platform_name(self, kind: str) -> str:
        return next(
            (one.name for one in self.session.overview.platforms if one.kind == kind),
            "van" if kind == "mobile" else kind,
        )

    def _add_instrument(self) -> None:
        taken = {one.port_name() for one in self.rows}
        free = sorted((port for port in self._ports if port.name not in taken), key=lambda port: not port.identity)
        self.add(Instrument("li840", free[0].name if free else "", self.platform_name("mobile")))

    def _add_file(self) -> None:
        for path in ask_to_open(self, "Follow a file that is still being written"):
            self.add(Instrument(FOLLOWED_FILE, str(path), self.platform_name("tower")))

    def add(self, instrument: Instrument) -> None:
        remove = button("Remove")
        added = InstrumentRow(self.session, instrument, self._ports, remove)
        remove.clicked.connect(lambda: self._remove(added))
        self.rows.append(added)
        self._list.addWidget(added)
        self.changed.emit()

    def _remove(self, one: InstrumentRow) -> None:
        one.release_port()
        self.rows.remove(one)
        one.hide()
        one.deleteLater()
        self.changed.emit()

    def set_instruments(self, instruments: list[Instrument]) -> None:
        for one in list(self.rows):
            self._remove(one)
        for instrument in instruments:
            self.add(instrument)

    def instruments(self) -> list[Instrument]:
        return [one.instrument() for one in self.rows]
