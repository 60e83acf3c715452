"""A file of Vaisala WXT messages, each after a logger's stamp. The sensor has no clock of its own."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from core.quantities.as_text import listed
from devices import checks
from devices.files.stamps import StampParser, find_stamp, split_stamp
from devices.files.text import Text
from devices.files.text_format import TextFormat, columns_of
from devices.log import BadLine, Log, Remarks
from devices.messages.wxt import MESSAGE, VARIABLES_BY_CODE, in_one_unit, parse_message
from devices.options import ReadOptions


def _stamp(line: str) -> str:
    found = MESSAGE.search(line)
    prefix = line[: found.start() if found else 0].strip(' \t,;"')
    return find_stamp(line) or prefix


def _recognise(text: Text) -> bool:
    return any(MESSAGE.search(line[:2000]) for line in text.head if "=" in line)


def _read(text: Text, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    def all_dates() -> Iterator[str]:
        return (split_stamp(_stamp(line))[0] for batch in text.batches() for _, line in batch.numbered())

    stamps = StampParser(text.name, options.date_order, remarks, all_dates)
    units: dict[str, str | None] = {}
    invalid: Counter[str] = Counter()
    for batch in text.batches():
        records, written = [], []
        for number, line in batch.numbered():
            try:
                if line.strip(' \t,;"') and (fields := parse_message(line)):
                    records.append(in_one_unit(fields, units))
                    written.append(_stamp(line))
                    invalid.update(code for code in VARIABLES_BY_CODE if np.isnan(records[-1].get(code, 0)))
            except BadLine as problem:
                remarks.reject(number, str(problem))
        columns = columns_of(records, {code: (VARIABLES_BY_CODE.get(code), unit) for code, unit in units.items()})
        yield Log(stamps.parse(written), columns, stamps.zone)
    remarks.test(checks.INSTRUMENT)
    if invalid:
        counts = listed(f"{count:,} of {code}" for code, count in invalid.items())
        remarks.warn(
            checks.INSTRUMENT.warn(
                f"The sensor marked values as invalid (#), which count as missing: {counts}. "
                "If that is many, check the sensor."
            )
        )


FORMAT = TextFormat("wxt", "Vaisala WXT messages", _recognise, _read)
