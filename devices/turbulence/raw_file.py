"""One raw file as samples, whatever its format."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
from isal import igzip

from core.checks import Check, as_one
from core.errors import ImportProblem, NotALog, Unclear
from core.methods.eddy_covariance import checks
from core.methods.eddy_covariance.instruments import ANALYSERS
from core.methods.eddy_covariance.samples import (
    AVERAGES,
    GAS_FORMS,
    GAS_OF,
    RAW_VARIABLES,
    WIND,
    Samples,
    sampling_rate,
)
from core.methods.eddy_covariance.screening import needed
from core.methods.eddy_covariance.setup import stated_by_names
from core.quantities.as_text import listed
from core.quantities.times import MINUTE
from core.quantities.units import Unit, convert
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from devices.checks import CUT_SHORT, FRAMES, map_remedy
from devices.files.input_file import InputFile, check_packing
from devices.files.text import Text
from devices.formats.fast_columns import Meaning, fitting_unit, has_wind, unit_question
from devices.formats.registry import TABLE_FORMATS
from devices.log import Log, Remarks
from devices.options import TIME_ROLES, ReadOptions
from devices.recognising import open_log
from devices.tables.layout import trimmed
from devices.tables.table_format import TableFormat
from devices.turbulence import ghg
from devices.turbulence.columns import by_names, by_values, is_numbered, locate, meant_for, time_wishes, with_wishes
from devices.turbulence.metadata import Choice, Metadata
from devices.turbulence.quick_table import HEAD, NotClean, Shape, read_quickly, shape_of
from devices.turbulence.stamping import UNIX_TIME, Stamping, Timing, stamped, unix_stamped

_PIECE = 16 * 2**20  # bytes
_SLOWEST = 0.4  # Hz; a table that is slower holds averages
_ANALYSERS_OWN = ("picarro", "lgr", "li7500", "li7810", "aeris", "li840")  # formats that know their gases best
_UNLESS_MOIST = "For moist air, the fluxes would need a correction for water. Say which the analyser logs."
_AS_LAID_OUT = TableFormat("raw", "Raw table", lambda _: True, lambda *_: None, refine=lambda logs, *_: logs)


@dataclass(frozen=True)
class RawOptions:
    """`analyser` is one that the user chose, which decides the columns that are worth reading.

    `metadata` go before those in an archive, among whose columns a project may have a `choice`.
    """

    read: ReadOptions
    timing: Timing
    analyser: str | None = None
    metadata: Metadata | None = None
    choice: Choice | None = None


def _column_checks(source: str, meaning: Meaning, unit: Unit) -> list[Check]:
    """Of what had to be assumed. A temperature's or a pressure's values leave no doubt of its unit."""
    variable, found = VARIABLES[meaning.variable], []
    if meaning.doubt and meaning.variable.endswith("_density") and not meaning.unit:
        message = f"{source} has no unit, and is taken as a density in {unit.symbol}, which the gases' values fit."
        message += " Confirm that, or say what it holds."
        return [checks.COLUMNS.warn(message, map_remedy(source, f"{meaning.variable}:{unit.symbol}", "Confirm that"))]
    if meaning.doubt and variable.group == "gas":
        in_unit = "" if meaning.unit else f" in {variable.unit}"
        wet = next(forms[1] for forms in GAS_FORMS.values() if meaning.variable in forms)
        message = f"{source} is taken as a mole fraction of dry air{in_unit}. {_UNLESS_MOIST}"
        found.append(checks.COLUMNS.warn(message, map_remedy(source, wet, f"{source} is of moist air")))
    elif meaning.doubt:
        message = f"{source} is taken as the {variable.noun}, which its name only suggests. Confirm or change that."
        found.append(checks.COLUMNS.warn(message, map_remedy(source, meaning.variable, "Confirm that")))
    if unit != (meaning.unit or variable.measure):
        message = f"{source} is taken as {unit.symbol}, which its values fit."
        remedy = map_remedy(source, f"{meaning.variable}:{unit.symbol}")
        doubtful = meaning.unit or variable.group == "gas"
        found.append(checks.COLUMNS.warn(message, remedy) if doubtful else checks.COLUMNS.passed(message))
    return found


def _dry_gases_once(doubts: list[Check]) -> list[Check]:
    dry = [one for one in doubts if one.endswith(_UNLESS_MOIST)]
    seen = [one.removesuffix(_UNLESS_MOIST) for one in dry]
    return [*as_one(dry, "".join(seen) + _UNLESS_MOIST), *(one for one in doubts if one not in dry)]


def _either_form(source: str, meaning: Meaning) -> list[Remedy]:
    """For a gas that may be a mole fraction or a density."""
    density = next(forms[2] for forms in GAS_FORMS.values() if meaning.variable in forms)
    units = ["mg/m3"] * (density == "co2_density") + ["mmol/m3"]
    return [
        map_remedy(source, meaning.variable, "A mole fraction of dry air"),
        *(map_remedy(source, f"{density}:{unit}", f"A density in {unit}") for unit in units),
    ]


def _is_an_analysers(shape: Shape) -> bool:
    """Whether it is the log of an analyser's own software, with no sonic on its inputs."""
    layout = shape.layout
    known = any(one.name in _ANALYSERS_OWN and one.recognise(layout) for one in TABLE_FORMATS)
    return known and not has_wind(by_names(layout.names, layout.units or [None] * len(layout.names)))


def _as_its_format_knows(log: Log) -> dict[str, Meaning]:
    found: dict[str, tuple[str, Meaning]] = {}
    for column in log.columns:
        if column.variable in RAW_VARIABLES:
            unit = VARIABLES[column.variable].unit_spelled(column.unit) if column.unit else None
            found.setdefault(column.variable, (column.source, Meaning(column.variable, unit)))
    return dict(found.values())


class RawFile:
    """A sonic's, or one of gases alone that is to be joined to a sonic's. With `peek`, only the first rows are read."""

    def __init__(self, file: InputFile, options: RawOptions, peek: bool = False) -> None:
        self.name, self._file, self._options, self._peek = file.name, file, options, peek
        self.remarks, self.stamping = Remarks(), Stamping()
        self.sources: Sequence[str] = ()
        self.granted: list[str] = []  # the columns that the user names and the file has
        self._read = replace(options.read, maps=meant_for(file.name, options.read.maps))
        self._metadata = options.metadata
        self._stated: dict[str, Any] = {}
        self._meanings: dict[str, Meaning] = {}
        self._doubts: list[Check] = []
        self._laid_out: Shape | None = None  # if its columns go by their numbers
        if file.start(2) == b"PK":
            self._open_archive()

    @property
    def has_wind(self) -> bool:
        return has_wind(self._meanings)

    @property
    def gases(self) -> list[str]:
        return sorted({GAS_OF[one.variable] for one in self._meanings.values() if one.variable in GAS_OF})

    def _open_archive(self) -> None:
        with self._file.open() as stream, zipfile.ZipFile(stream) as archive:
            member = ghg.data_member(self.name, archive)
            self._metadata = self._metadata or ghg.read_metadata(self.name, archive, self._options.choice)
            data = archive.open(member).read(HEAD) if self._peek else ghg.unpack(stream, member)
        self._file = InputFile.of_bytes(self.name, data)

    def _pieces(self) -> Iterator[bytes]:
        packed, total = self._file.start(2) == b"\x1f\x8b", 0
        with self._file.open() as raw:
            stream = igzip.IGzipFile(fileobj=raw) if packed else raw
            if isinstance(stream, io.BytesIO):
                yield stream.getvalue()
                return
            while piece := stream.read(HEAD if self._peek else min(_PIECE, self._file.size * (20 if packed else 1))):
                check_packing(self.name, total := total + len(piece), raw.tell())
                yield piece

    def without_wind(self) -> NotALog:
        return NotALog(
            f"{self.name} has no three wind components among {listed(self.sources, most=8)}. If it has, say which "
            "columns hold them. An analyser's own log belongs in the same folder as the sonic's.",
            Remedy.option("map", "X=wind_u,Y=wind_v,Z=wind_w"),
        )

    def _described(self, shape: Shape | None, named: dict[str, Meaning]) -> dict[str, Meaning]:
        """The columns by the metadata, unless this is another table than they describe."""
        if not (metadata := self._metadata) or not metadata.columns:
            return {}
        given = metadata is self._options.metadata
        if shape is None:
            message = "The file is no plain table, so its columns go by their names, without the metadata's gains."
            scaled = any(one.offset or one.gain not in (1, 0.01, 0.001) for one in metadata.columns.values())
            self._doubts += [checks.COLUMNS.warn(message, Remedy.setting("reading.columns"))] * scaled
            return {}
        sources = self.sources[metadata.labelled :]
        width, filled = metadata.width + metadata.labelled, len(trimmed(shape.layout.sample[0]))
        fits = min(filled, len(self.sources)) - metadata.labelled <= width <= len(self.sources)  # but for a checksum
        counts = f"The metadata describe {width} columns, but the file has {filled}. Check that they belong."
        too_narrow = given and max(metadata.columns) >= len(sources)
        if too_narrow and shape.bare and not any(map(is_numbered, self._read.maps)):
            raise NotALog(f"{self.name}: {counts}", Remedy.setting("reading.metadata"))
        if too_narrow or (given and named and not fits):
            return {}
        found = {sources[number]: one for number, one in metadata.columns.items() if number < len(sources)}
        winds = [
            {source: one.variable for source, one in own.items() if one.variable in WIND} for own in (found, named)
        ]
        if given and not fits:
            self._doubts.append(checks.COLUMNS.warn(counts, Remedy.setting("reading.metadata")))
        elif given and has_wind(named) and winds[0] != winds[1]:
            message = f"The metadata overrule the header, and take {listed(winds[0])} as {listed(winds[0].values())}."
            self._doubts.append(checks.COLUMNS.warn(message, Remedy.setting("reading.metadata")))
        return found

    def _understand(
        self,
        sources: Sequence[str],
        units: Sequence[str | None],
        shape: Shape | None = None,
        known: dict[str, Meaning] | None = None,
    ) -> None:
        """With a `shape`, `sources` are in the file's order, with none left out. `known` are an analyser's own."""
        self.sources, self._doubts = sources, []
        wishes = [(source, one) for one in self._read.maps if (source := locate(self.name, one, sources, bool(shape)))]
        self.granted = [wish.column for _, wish in wishes]
        co2 = next((source for source, wish in wishes if wish.target in GAS_FORMS["co2"]), None)
        archived = shape and self._metadata and self._metadata is not self._options.metadata
        named = {} if archived else by_names(sources, units, co2)
        described = self._described(shape, named)
        by_number = described or any(is_numbered(wish) for _, wish in wishes)
        self._laid_out = shape if by_number else None
        found = described or (known if known and not has_wind(named) else named)
        found = with_wishes(found, wishes, dict(zip(sources, units, strict=True)))
        variables = [one.variable for one in found.values() if one.variable in RAW_VARIABLES]
        if not has_wind(found) and (set(WIND) & set(variables) or not GAS_OF.keys() & set(variables)):
            raise self.without_wind()
        self._stated = self._metadata.stated if self._metadata else stated_by_names(sources)
        if analyser := self._options.analyser or (self._metadata and self._stated.get("analyser")):
            variables = needed(variables, ANALYSERS[analyser].closed)
        self._meanings = {name: one for name, one in found.items() if one.variable in variables}
        if not self.has_wind:
            self.stamping.late = 0

    def _shape(self, head: bytes) -> Shape:
        shape = shape_of(self.name, head, self._read, self._options.metadata)
        by_number = self._metadata or any(map(is_numbered, self._read.maps))
        if not by_number and _is_an_analysers(shape):
            raise NotClean
        self._understand(shape.layout.names, shape.layout.units or [None] * len(shape.layout.names), shape)
        return shape

    def _quick_logs(self) -> Iterator[Log]:
        pieces = self._pieces()
        shape = self._shape(head := next(pieces, b""))
        unix = UNIX_TIME if set(UNIX_TIME) <= set(shape.layout.names) else ()
        yield from read_quickly(
            self.name,
            chain([head], pieces),
            shape,
            {*self._meanings, *unix},
            self._read,
            self.remarks,
            not unix,
        )

    def _opened(self, read: ReadOptions, remarks: Remarks) -> Iterator[Log]:
        try:
            found = open_log(self._file, read, remarks)
        except Unclear as question:
            if question.option != "columns":
                raise
            raise self._nameless() from None
        sources = found.columns or [wish.column for wish in self._read.maps if not is_numbered(wish)]
        timed = time_wishes(self.name, self._read.maps, sources)
        for log in found.read(replace(read, maps=timed), remarks):
            known = _as_its_format_knows(log) if found.format in _ANALYSERS_OWN else None
            self._understand([one.source for one in log.columns], [one.unit for one in log.columns], known=known)
            self.granted += [wish.column for wish in self._read.maps if wish.target in TIME_ROLES and timed]
            yield log

    def _nameless(self) -> NotALog:
        return NotALog(
            f"{self.name} has no row of column names, and begins {Text(self._file).head[0][:60]!r}. "
            "Say what its columns hold, as in 1=wind_u,2=wind_v, or choose EddyPro's metadata for it.",
            Remedy.setting("reading.columns"),
            Remedy.setting("reading.metadata"),
        )

    def _general_logs(self) -> Iterator[Log]:
        read, remarks = replace(self._read, maps=()), Remarks()
        if shape := self._laid_out:
            read = replace(read, maps=time_wishes(self.name, self._read.maps, shape.layout.names))
            yield from _AS_LAID_OUT.read(Text(self._file, remarks=remarks), shape.layout, read, remarks)
        else:
            yield from self._opened(read, remarks)
        self.remarks = replace(remarks, warnings=[*remarks.said_of(CUT_SHORT), *remarks.said_of(FRAMES)])

    def _samples(self, logs: Callable[[], Iterator[Log]]) -> Iterator[Samples]:
        timing, notes, self.stamping = self._options.timing, list[str](), Stamping()
        if self._metadata:
            timing = replace(timing, rate=timing.rate or self._metadata.rate)
        for times, log in stamped(self.name, logs(), timing, notes, self.stamping):
            values, doubts = {}, list(self._doubts)
            meanings = by_values(self._meanings, {column.source: column.values for column in log.columns})
            for column in log.columns:
                if meaning := meanings.get(column.source):
                    read = (
                        column.values
                        if (meaning.gain, meaning.offset) == (1, 0)
                        else meaning.gain * column.values + meaning.offset
                    )
                    if unit_question(column.source, meaning, read):
                        raise ImportProblem(
                            f"{self.name}: {column.source} has no unit, and at about {np.nanmedian(read):.0f} it "
                            "may be a density. Say what the column holds.",
                            *_either_form(column.source, meaning),
                        )
                    variable, unit = VARIABLES[meaning.variable], fitting_unit(meaning, read)
                    values[meaning.variable] = convert(read, unit, variable.measure)
                    doubts += _column_checks(column.source, meaning, unit)
            stated = self._stated | {"stamps_late": self.stamping.late or 0}
            yield Samples(times, values, stated, (*notes, *(_dry_gases_once(doubts) or [checks.COLUMNS.passed()])))

    def batches(self) -> Iterator[Samples]:
        rows = 0
        try:
            for batch in self._samples(self._quick_logs):
                rows += len(batch.times)
                yield batch
        except NotClean:
            for batch in self._samples(self._general_logs):  # from the start again; what was clean has been given
                rest, rows = batch.take(slice(rows, None)), max(rows - len(batch.times), 0)
                if len(rest.times):
                    yield rest

    def first_time(self) -> int:
        """Without stamps, the name's; a look at the first rows cannot count them all."""
        try:
            head = next(self._pieces(), b"")
            log = self._shape(head).first_stamps(head) or next(self._quick_logs(), None)
        except NotClean:
            log = next(self._general_logs(), None)
        if log is None:
            raise ImportProblem(f"{self.name} has a header but no rows. Check that the logger finished writing it.")
        timing = replace(self._options.timing, rate=1, name_marks=None)
        times = next(stamped(self.name, [log], timing, []))[0]
        by_name = np.isnat(unix_stamped(log).stamps).all()
        unproven = not self.has_wind or (self._laid_out and self._metadata)
        if unproven if len(times) < 3 else not by_name and sampling_rate(np.sort(times)) < _SLOWEST:
            averages = len(times) >= 3 and np.median(np.diff(np.sort(times))) >= 5 * MINUTE
            raise NotALog(f"{self.name} {AVERAGES if averages else 'holds no fast data, so it is passed over.'}")
        return (self._options.timing.start_by_name(self.name) if by_name else None) or int(times[:50].min())
