"""What each kind of edit does to raw data."""

from collections.abc import Iterable

from core.campaign import Edit
from core.series import Series
from core.times import SECOND
from core.variables import VARIABLES

LAG = "lag"
LEAVE_OUT = "leave-out"
CLOCK = "clock"
ROUNDS = "rounds"
MAX_LAG = 86_400  # s


def _latest(edits: Iterable[Edit], kind: str, source_id: int) -> Edit | None:
    matching = [edit for edit in edits if edit.kind == kind and edit.source_id == source_id and edit.undone is None]
    return matching[-1] if matching else None


def lag_of(edits: Iterable[Edit], source_id: int) -> float:
    """How much later than the air at the inlet a source's readings are stamped [s]."""
    edit = _latest(edits, LAG, source_id)
    return float(edit.parameters["seconds"]) if edit else 0.0


def clock_shift(edits: Iterable[Edit], source_id: int) -> int:
    """What to add to a source's stamps to get true time."""
    edit = _latest(edits, CLOCK, source_id)
    return round(edit.parameters["seconds"] * SECOND) if edit else 0


def is_left_out(edits: Iterable[Edit], source_id: int) -> bool:
    return _latest(edits, LEAVE_OUT, source_id) is not None


def corrected(series: Series, source_id: int, edits: Iterable[Edit]) -> Series:
    # Positions never lag: in a gas log with GPS columns, moving them too would undo the correction.
    lag = 0 if VARIABLES[series.variable].group == "position" else lag_of(edits, source_id)
    shift = clock_shift(edits, source_id) - round(lag * SECOND)
    return series.shifted(shift) if shift else series
