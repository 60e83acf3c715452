"""Which format a log has, judged by its content, and which sheet of a workbook is the log."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from core.errors import ImportProblem, NotALog, OpenQuestion, Unclear
from core.maps.sources import OPENSTREETMAP
from core.progress import Progress, no_progress, portion
from core.quantities.as_text import listed, suggestion
from core.remedies import Remedy
from devices import checks
from devices.files import workbook
from devices.files.input_file import InputFile
from devices.files.text import Text
from devices.formats import plain_table
from devices.formats.registry import TABLE_FORMATS, TEXT_FORMATS, TITLES
from devices.log import Log, Remarks, key
from devices.openstreetmap.recognition import is_extract
from devices.options import ReadOptions
from devices.tables.layout import ask_for_names, find_layout, named_layout

_SURE = (True, True, 0)  # of a sheet, that it is a log


class _Recognised(NamedTuple):
    format: str
    read: Callable[[ReadOptions, Remarks], Iterator[Log]]
    columns: tuple[str, ...] = ()


def _recognise(text: Text, forced: str | None, columns: str | None = None) -> _Recognised | None:
    for text_format in TEXT_FORMATS:
        if forced in (None, text_format.name) and text_format.recognise(text):
            return _Recognised(text_format.name, partial(text_format.read, text))
    binary = sum(text.start[:4000].count(control) for control in "\1\4\5\6\7\x0e\x0f\x10") > 30
    if binary or text.start.lstrip().startswith(("{", "<")):
        return None
    if not (layout := named_layout(text, columns) if columns else find_layout(text)):
        return None
    fitting = (one for one in TABLE_FORMATS if (one.name == forced if forced else one.recognise(layout)))
    table_format = next(fitting, None)
    if table_format is None:
        return None
    return _Recognised(table_format.name, partial(table_format.read, text, layout), tuple(layout.names))


def _promise(found: _Recognised, options: ReadOptions) -> tuple[bool, bool, int]:
    """How like a log a sheet is: whether it has times, whether it has known variables, and how many numbers."""
    try:
        log = next(found.read(options, Remarks()), None)
    except ImportProblem as problem:
        return _SURE if isinstance(problem, OpenQuestion) and not isinstance(problem, Unclear) else (False, False, 0)
    if log is None:
        return False, False, 0
    mapped = {key(wish.column) for wish in options.maps}
    counts = [(one, int(np.sum(~np.isnan(one.values)))) for one in log.columns]
    known = any(count > 1 and (one.variable or key(one.source) in mapped) for one, count in counts)
    timed = not np.isnat(log.stamps).all()
    return _SURE if timed and known else (timed, known, sum(count for _, count in counts))


def open_log(file: InputFile, options: ReadOptions, remarks: Remarks, progress: Progress = no_progress) -> _Recognised:
    if options.format is not None and options.format not in TITLES:
        raise ImportProblem(
            f"There is no format {options.format!r}. {suggestion(options.format, TITLES)}", Remedy.option("format")
        )
    if workbook.is_workbook(file):
        candidates = []
        for content, sheet, others in workbook.sheets(file, options.sheet, portion(progress, 0, 0.8)):
            if found := _recognise(Text(content, portion(progress, 0.8, 1)), options.format, options.columns):
                candidates.append((_promise(found, options) if others else _SURE, found, sheet, others))
                if candidates[-1][0] == _SURE:
                    break
        if candidates:
            _, found, sheet, others = max(candidates, key=lambda one: one[0])
            remarks.sheets = [sheet, *others]
            remarks.test(checks.SHEET)
            if others and options.sheet is None:
                unread = (
                    f"Sheet {sheet} is read, not {listed(others, 'or')}. If the log is on another sheet, choose that."
                )
                remarks.warn(checks.SHEET.warn(unread, Remedy.option("sheet")))
            return found
    elif not (text := Text(file, progress, remarks)).start.strip():
        raise NotALog(f"{file.name} is empty. Check that the export or the logger finished writing it.")
    elif found := _recognise(text, options.format, options.columns):
        return found
    elif is_extract(file):
        raise NotALog(
            f"{file.name} is an OpenStreetMap extract. Add it as a map.", Remedy.action("layer", OPENSTREETMAP)
        )
    elif options.format in (None, plain_table.FORMAT.name) and (question := ask_for_names(text)):
        raise question
    raise NotALog(
        f"{file.name} is not a log that Fluxvan recognises"
        + f" as {options.format}" * bool(options.format)
        + ". A table "
        "needs a row of column names above its numbers; the manual lists the other formats."
    )
