"""Whether an instrument's readings come, whole and with names."""

import numpy as np

from core.checks import Check, State
from core.quantities.as_text import counted, duration, listed, number
from core.quantities.times import MINUTE, SECOND
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from devices.protocols.registry import find_protocol
from devices.protocols.unnamed import suggested_maps
from devices.rig_test.checks import AGAIN, LINES, NAMED, READINGS, SEND
from devices.rig_test.listening import MOST_BYTES
from devices.rig_test.replay import Heard

_SILENCE = 5 * SECOND
_FILE_SILENCE = 90 * MINUTE  # until its rows show their step
_JITTER = SECOND // 4  # a port or a busy computer can hold a line back for so long
_FEW_BAD, _MANY_BAD = 0.01, 0.05


def device_remedy(heard: Heard, setting: str = "") -> Remedy:
    """The instrument with one more setting, or else on another port."""
    one = heard.instrument
    baud = f",baud={one.baud}" * (one.baud is not None and not setting.startswith("baud"))
    return Remedy.option("device", f"{one.label}{baud},{setting}" if setting else f"{one.protocol}@PORT{baud}")


def _failures(heard: Heard) -> list[str]:
    return [event.data.decode(errors="replace") for event in heard.events if event.kind == "failed"]


def _broke(heard: Heard) -> bool:
    return any(one.kind == "failed" and one.time > heard.lines[0].arrival for one in heard.events)


def _beat(heard: Heard) -> np.ndarray:
    """The times of its most frequent variable, as some instruments spread theirs over several messages."""
    fullest = max(heard.series.values(), key=len, default=None)
    is_whole = fullest is None or heard.is_file or "latitude" in heard.series or len(fullest) > 0.8 * len(heard.rows)
    return np.unique(heard.rows if is_whole or not fullest else fullest.times)


def _why_none(heard: Heard) -> Check:
    if heard.error:
        return READINGS.fail(
            f"Fluxvan met an error in what it sent ({heard.error}). Save the test, and send it to the developers.", SEND
        )
    if not heard.bytes_come:
        if failures := _failures(heard):
            advice = "Check its path." if heard.is_file else "Check the cable and the port."
            return READINGS.fail(f"It cannot be reached: {failures[-1]}. {advice}", device_remedy(heard))
        advice = "Check its power, its cable and the port."
        advice = "The file has no line yet: check that the logger is writing." if heard.is_file else advice
        return READINGS.fail(f"Nothing came. {advice}", device_remedy(heard))
    if heard.decoder.problem:
        return READINGS.fail(heard.decoder.problem, device_remedy(heard, "map=COLUMN=VARIABLE"))
    came = b"".join(event.data for event in heard.events if event.kind == "came")
    size = counted(len(came), "byte")
    if sum(byte > 126 or byte == 0 for byte in came[:4096]) > 0.1 * len(came[:4096]):
        return READINGS.fail(
            f"The baud rate is probably wrong: {size} came, but they are not text. Set the instrument's own rate, or "
            "let Detect find it.",
            device_remedy(heard, "baud=BAUD"),
        )
    reasons = "".join(f" ({reason})" for reason, _ in heard.decoder.remarks.rejected.most_common(1))
    return READINGS.fail(
        f"{size} came, but no reading{reasons}. Check the kind of instrument. If that is right, "
        "save the test, and send it to the developers.",
        SEND,
    )


def readings(heard: Heard, end: int) -> Check:
    if not heard.rows:
        return _why_none(heard)
    beat, age = _beat(heard), end - heard.rows[-1]
    step = float(np.median(np.diff(beat))) if len(beat) > 1 else 0.0
    count, ago = counted(len(beat), "row" if heard.is_file else "reading"), duration(age / SECOND)
    patience = (max(3 * step, MINUTE) if step else _FILE_SILENCE) if heard.is_file else max(3 * step, _SILENCE)
    if heard.instrument.silence is not None:
        patience = heard.instrument.silence * SECOND
    if heard.bytes_come >= MOST_BYTES:
        return READINGS.unchecked(f"Only its first {count} were read, as there are so many. Start a new file.", AGAIN)
    if age > patience and heard.is_file:
        return READINGS.fail(
            f"Its newest row is {ago} old. Check that the logger is writing, and the file's time zone.",
            device_remedy(heard, "timezone=ZONE"),
        )
    if age > patience and not step:
        return READINGS.warn(
            f"Only one reading came, {ago} before the end. Set a faster output, or test for longer.",
            Remedy.option("duration", 300.0),
        )
    if age > patience:
        why = "".join(f": {failure}" for failure in _failures(heard)[-1:] if _broke(heard))
        return READINGS.fail(
            f"It fell silent, {ago} before the end and after {count}{why}. Check its power and cable.", AGAIN
        )
    every = f"{number(step / SECOND, 2)} s" if step < MINUTE else duration(step / SECOND)
    return READINGS.passed(f"{count} came" + (f", one every {every}." if step else "."))


def named(heard: Heard) -> Check:
    suggested = [str(one) for one in suggested_maps(heard.decoder.unnamed)] or ["COLUMN=VARIABLE"]
    maps = [*map(str, heard.instrument.options.maps), *suggested]
    remedy = device_remedy(heard, ",".join(f"map={one}" for one in maps))
    measured = [VARIABLES[name].noun for name in heard.series if VARIABLES[name].group != "instrument"]
    unnamed = listed((f"{one.column} (now {one.value:.6g})" for one in heard.decoder.unnamed if not one.answer), most=6)
    guesses = "; ".join(
        f"{one.column} may be {VARIABLES[one.target].noun}" for one in suggested_maps(heard.decoder.unnamed)
    )
    hint = f" By their sizes, {guesses}." * bool(guesses)
    if not measured:
        which = f"Its columns are {unnamed}. " if unnamed else ""
        return NAMED.fail(
            f"No measured value has a name, so none could be used. {which}Say what each holds.{hint}", remedy
        )
    if unnamed:
        return NAMED.warn(f"These columns have no name: {unnamed}. Say what each holds, or to ignore it.{hint}", remedy)
    return NAMED.passed()


def _lost(heard: Heard) -> int:
    """Readings that its rhythm lacks. Those that were only held up come in a burst afterwards, and are not lost."""
    steps = np.diff(_beat(heard))
    if len(steps) < 4 or (usual := float(np.median(steps))) < 1000:
        return 0
    beats = steps / usual
    is_even = (
        np.mean(np.abs(beats - np.round(beats)) < 0.2) >= 0.8 and not find_protocol(heard.instrument.protocol).polls
    )
    lost = 0
    for hole in np.flatnonzero(steps > (max(1.7 * usual, usual + _JITTER) if is_even else max(3 * usual, _SILENCE))):
        after = hole + 1
        while after < len(beats) and beats[after] < 0.8:
            after += 1
        lost += max(round(beats[hole:after].sum()) - (after - hole), 0)
    return int(lost)


def lines(heard: Heard, fell_silent: bool = False) -> Check:
    """A connection that broke for good is told once, by `readings`."""
    advice = "Check the cable and its plugs, and keep it away from the inverter."
    if _broke(heard) and not fell_silent:
        return LINES.fail(f"The connection failed during the test: {_failures(heard)[-1]}. {advice}", AGAIN)
    rejected = heard.decoder.remarks.rejected
    garbled, lost = rejected.total(), _lost(heard)
    shares = garbled / len(heard.lines), lost / (lost + len(_beat(heard)))
    if max(shares) <= _FEW_BAD:
        doubt = f"only {max(shares):.1%} were" if max(shares) else "none was"
        return LINES.passed(f"Of {counted(len(heard.lines), 'line')}, {doubt} lost or garbled.")
    found = [
        f"{garbled:,} of {counted(len(heard.lines), 'line')} could not be read (mostly: {reason})."
        for reason, _ in rejected.most_common(1)
    ]
    found += [f"It lacks {counted(lost, 'reading')} ({shares[1]:.0%}), lost on the way."] * bool(lost)
    state: State = "fail" if max(shares) > _MANY_BAD else "warn"
    return LINES.check(state, " ".join([*found, advice]), AGAIN)
