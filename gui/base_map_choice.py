"""The base map that every map in the window shows. The choice is remembered on this computer."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from gui.session import Session
from gui.theme import preferences

if TYPE_CHECKING:
    from devices.base_maps.base_map import BaseMap

_FROM_FILE, _ADDRESS, _ATTRIBUTION = "base_map/file", "base_map/address", "base_map/attribution"


class BaseMapChoice(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.current: BaseMap | None = None

    def restore(self, session: Session) -> None:
        file, address, attribution = (str(preferences().value(key, "")) for key in (_FROM_FILE, _ADDRESS, _ATTRIBUTION))
        if self.current is None and (file or address):
            self.choose(session, file, address, attribution)

    def choose(
        self,
        session: Session,
        file: str = "",
        address: str = "",
        attribution: str = "",
        done: Callable[[], object] = lambda: None,
        failed: Callable[[BaseException], object] | None = None,
    ) -> None:
        """A file, a tile server, or with neither, no base map."""

        def load(progress: object) -> "BaseMap | None":
            from app.computer.base_maps import base_map_from_file, online_base_map

            return (
                base_map_from_file(Path(file)) if file else online_base_map(address, attribution) if address else None
            )

        def adopt(base_map: "BaseMap | None") -> None:
            for key, value in ((_FROM_FILE, file), (_ADDRESS, address), (_ATTRIBUTION, attribution)):
                preferences().setValue(key, value)
            self.current = base_map
            self.changed.emit()
            if base_map and base_map.problem:
                session.message.emit(base_map.problem, True)
            done()

        session.read("Opening the base map", load, adopt, failed=failed)


base_map_choice = BaseMapChoice()
