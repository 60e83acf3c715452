"""The words of a recording's alarms and cautions: what is wrong, and then what to do."""

from collections import Counter
from collections.abc import Sequence

from devices.live.instrument import FOLLOWED_FILE
from devices.live.listener import UNREADABLE, Health, Listener


def _advice(listener: Listener, fault: str) -> str:
    if fault == listener.decoder.problem.removesuffix("."):  # the driver's own words say what to do
        return ""
    if listener.instrument.protocol == FOLLOWED_FILE:
        return "Check the logger and the file's path."
    if fault == UNREADABLE:
        return "Stop, and press Detect to find its kind and baud rate."
    if "another program" in fault or "in use" in fault:
        return "Close any other program that reads it."
    return "Check its cable and power."


def fault_alarms(listeners: Sequence[Listener], healths: Sequence[Health]) -> list[str]:
    """One for each instrument with a fault. Advice that they share is given once, by the last."""
    kinds = Counter(one.protocol.title for one in listeners)
    faults = [(one, health.text) for one, health in zip(listeners, healths, strict=True) if health.state == "fault"]
    advice = [_advice(*fault) for fault in faults]
    return [
        f"{one.title if kinds[one.protocol.title] > 1 else one.protocol.title}: {text}."
        + f" {advice[index]}".rstrip() * (advice[index] not in advice[index + 1 :])
        for index, (one, text) in enumerate(faults)
    ]


def disk_alarm(problem: str, lines_lost: int) -> str:
    kept = f"{lines_lost:,} lines are lost" if lines_lost else "Readings wait in memory"
    return f"NOT SAVING. {problem or 'The disk does not answer.'} {kept}. Keep recording while you see to the disk."


def room_caution(free_bytes: int) -> str:
    return f"Only {free_bytes // 2**20} MB are free on the disk. Free some space at the next stop."


def clock_caution(offset: float) -> str:
    """`offset` is GPS time less the computer's [s]."""
    return (
        f"This computer's clock is {abs(offset):,.0f} s {'behind' if offset > 0 else 'ahead of'} GPS time. "
        "Drive on, and afterwards press Move to GPS time on the Campaign page."
    )
