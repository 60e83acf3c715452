"""Time series in netCDF 3 and 4: the CF conventions, and the habits of ARM, ObsPack and the flux networks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from core.errors import FluxvanError, NotALog
from core.quantities.as_text import listed
from core.quantities.cf import OWN_NAME
from core.quantities.flags import Flag
from core.quantities.times import SECOND, parse_zone, standard_time, zone_name
from core.remedies import Remedy
from devices import checks
from devices.files import limits, networks
from devices.files.cf_meanings import WORDING, add_wind, apply_flag, is_flag, name_column
from devices.files.cf_time import TimeScale
from devices.files.input_file import check_packing
from devices.files.netcdf_file import SIGNATURES, Dataset, Field, open_dataset
from devices.files.text import Text
from devices.files.text_format import TextFormat
from devices.log import Column, Log, Remarks, Stamps, key
from devices.options import ReadOptions
from devices.tables.numbers import blank_missing_codes

_CELLS = 4_000_000  # in one batch
_MOST_LEVELS = 50
_SITE = re.compile(r"(?:station|site|stn|sensor|trajectory|timeseries)s?(?:id|name|code|index)?|nstations?|nsites?")
_FLUX_NETWORK = re.compile(r"fluxnet|ameriflux|ozflux|asiaflux|plumber|la ?thuile", re.IGNORECASE)
Where = dict[str, int | slice]


def _recognise(text: Text) -> bool:
    with text.file.unpacked() as (stream, _):
        return stream.read(4) in SIGNATURES


def _scale(one: Field) -> TimeScale | None:
    return TimeScale.parse(one.attributes.text("units"), one.attributes.text("calendar"))


def _row_axis(one: Field) -> str:
    return max(one.axes, key=lambda name: (one.axes[name], "time" in name.lower()))


def _find_time(name: str, data: Dataset, options: ReadOptions) -> tuple[Field, TimeScale]:
    """Of the variables that count time since a date, the one along which most others run, and that is called so."""

    def rank(one: Field) -> tuple[bool, int, bool, bool]:
        called = one.attributes.text("standard_name") == "time" or one.attributes.text("axis") == "T"
        users = sum(_row_axis(one) in other.dimensions for other in data.fields.values())
        return one.name == options.time, users, key(one.name.rpartition("/")[2]) == "time", called

    series = [one for one in data.fields.values() if one.is_numeric and one.shape and sorted((1, *one.shape))[-2] <= 1]
    if dated := [one for one in series if re.search(r" (?:since|after|from) +\d", one.attributes.text("units"))]:
        time = max(dated, key=rank)
        if scale := _scale(time):
            return time, scale
        said = listed(filter(None, [time.attributes.text("units"), time.attributes.text("calendar")]))
        raise NotALog(
            f"{name} counts its time in a way that gives no real dates ({said}). Save it in seconds or days since a "
            "date of the standard calendar."
        )
    if (base := data.fields.get("base_time")) and (offset := data.fields.get("time_offset")) and offset in series:
        return offset, TimeScale(round(base.numbers({}).item() * SECOND), SECOND, UTC)
    raise NotALog(
        f"{name} holds no time series: none of its variables counts time since a date. Its variables are "
        f"{listed(data.fields, most=12) or 'none'}."
    )


def _zone(data: Dataset, time: Field, year: int, options: ReadOptions, remarks: Remarks) -> tzinfo | None:
    """CF means UTC where it names no zone, but flux networks write local standard time in the same way."""
    names = ("time_zone", "timezone", "time_shown_in")
    said = time.attributes.text(*names) or data.attributes.text(*names)
    wording = f"{said} {time.attributes.text(*WORDING)}".replace("_", " ")
    local = re.search(r"\b(?:local|LST)\b", wording, re.IGNORECASE)
    if not local and re.search(r"\b(?:UTC|GMT)\b(?! ?[-+] ?\d)", wording):
        return UTC
    if options.timezone:
        return None
    try:
        zone = standard_time(parse_zone(said), year) if said else None
    except FluxvanError:
        return None
    follows_cf = "CF" in data.attributes.text("conventions").upper()
    network = _FLUX_NETWORK.search(data.attributes.everything())
    if zone:
        taken = f"Its times are taken as standard time in the zone that it names ({zone_name(zone)})."
        remarks.warn(checks.TIME_ZONE.warn(taken, Remedy.option("timezone")))
    elif local or (network and not follows_cf):
        return None
    elif follows_cf and not network:
        remarks.note(checks.TIME_ZONE, "Its times name no zone, which in the CF conventions means UTC.")
    else:
        taken = "Its times name no zone, and are taken as UTC. Flux networks often mean local standard time."
        remarks.warn(checks.TIME_ZONE.warn(taken, Remedy.option("timezone")))
    return zone or UTC


@dataclass(frozen=True)
class _Series:
    """A column to be: a variable, at one place on its other dimensions."""

    source: str
    field: Field
    place: Where
    height: float | None = None


def _heights(data: Dataset, axis: str) -> list[float] | None:
    """Above the ground, if that is what a dimension runs over."""
    for one in data.fields.values():
        words = f"{one.name} {one.attributes.text('standard_name', 'long_name')}".lower()
        upward = re.search(r"height|^z\b", words) and not re.search(r"depth|soil|sea", words)
        if one.dimensions == (axis,) and one.is_numeric and upward and one.attributes.text("units")[:3] in ("m", "met"):
            heights = one.numbers({})
            return [round(height, 3) for height in heights.tolist()] if np.all(heights >= 0) else None
    return None


def _sites(data: Dataset, axis: str, count: int) -> list[str] | None:
    """Their names, if a dimension runs over sites."""
    along = [one for one in data.fields.values() if list(one.axes) == [axis]]
    named = [one for one in along if one.attributes.text("cf_role") or _SITE.fullmatch(key(one.name))]
    if named:
        return [str(name) for name in min(named, key=lambda one: one.is_numeric).texts({})]
    return [str(number + 1) for number in range(count)] if _SITE.fullmatch(key(axis)) else None


class _Reader:
    def __init__(self, text: Text, data: Dataset, options: ReadOptions, remarks: Remarks) -> None:
        self.text, self.data, self.options, self.remarks = text, data, options, remarks
        self.time, self.scale = _find_time(text.name, data, options)
        self.axis = _row_axis(self.time)
        self.rows = self.time.axes[self.axis]
        self.bounds = self._named(self.time.attributes.text("bounds"), "time_bnds", "time_bounds")
        self.along = {name: one for name, one in data.fields.items() if self.axis in one.axes}
        self._by_key = {name.lower(): one for name, one in self.along.items()}
        self.series = self._series()
        used = {one.field.name: one.field.size for one in self.series}
        check_packing(text.name, self.time.size + sum(used.values()), text.file.size)

    def _named(self, *names: str) -> Field | None:
        return next((self.data.fields[name] for name in names if name in self.data.fields), None)

    def _series(self) -> list[_Series]:
        found, unread = list[_Series](), list[str]()
        for name, one in self.along.items():
            if one is self.time or one is self.bounds or _scale(one) or name.endswith("_components"):
                continue
            if not one.is_numeric and not is_flag(one) and not _SITE.fullmatch(key(name)):
                continue
            place: Where = {axis: 0 for axis in one.axes if axis != self.axis}
            wide = [axis for axis in place if one.axes[axis] != 1]
            for axis in [axis for axis in wide if 0 < one.axes[axis] <= limits.COLUMNS]:
                if sites := _sites(self.data, axis, one.axes[axis]):
                    place[axis] = networks.choose(self.text.name, axis, sites, self.options, self.remarks) or 0
                    wide.remove(axis)
            if not wide:
                found.append(_Series(name, one, place, self._height_of(one)))
            elif len(wide) == 1 and one.axes[wide[0]] <= _MOST_LEVELS and (levels := _heights(self.data, wide[0])):
                found += [_Series(f"{name} {z:g} m", one, place | {wide[0]: n}, z) for n, z in enumerate(levels)]
            elif one.is_numeric:
                unread.append(name)
        if unread and not found:
            raise NotALog(
                f"{self.text.name} holds grids, not series at one place: {listed(unread, most=6)}. Cut out one cell, "
                "or save a map as GeoTIFF."
            )
        if unread:
            self.remarks.note(checks.UNREAD, f"Not read, as they have more dimensions: {listed(unread, most=6)}.")
        if len(found) > limits.COLUMNS:
            raise NotALog(f"{self.text.name} has more than {limits.COLUMNS:,} series, the limit. Remove some.")
        return found

    def _height_of(self, one: Field) -> float | None:
        """From a coordinate that has one value."""
        for name in (*one.attributes.text("coordinates").split(), *one.dimensions):
            level = self.data.fields.get(name)
            if level and level.attributes.text("standard_name") == "height" and max(level.shape, default=1) == 1:
                height = level.numbers({}).item()
                return round(height, 3) if height >= 0 and level.attributes.text("units") == "m" else None
        return None

    def _stamps(self, one: Field, rows: slice) -> Stamps:
        counts = one.numbers({self.axis: rows})
        largest = np.nanmax(np.abs(counts), initial=0)
        resolution = float(np.spacing(np.float32(largest))) if one.kind.str[1:] == "f4" else 0
        stamps = (_scale(one) or self.scale).stamps(counts, resolution)
        if resolution * self.scale.unit > SECOND and one is self.time and len(np.unique(stamps)) < stamps.size:
            coarse = "Its times are stored with too few figures to tell its rows apart. Ask its author for finer times."
            self.remarks.warn(checks.TIME_STAMPS.warn(coarse))
        return stamps

    def _times(self, rows: slice) -> Log:
        log = Log(self._stamps(self.time, rows).ravel(), [], standard_time=True)
        said, start = self.data.attributes, self.along.get("start_time")
        marks = networks.marks_in(self.time.attributes.text(*WORDING))
        if self.bounds and self.bounds.shape == (self.rows, 2):
            edges = np.sort(self._stamps(self.bounds, rows), axis=1)
            if np.any(edges[:, 1] > edges[:, 0]):
                log.starts, log.stamps = edges[:, 0], edges[:, 1]
        elif re.search(r"flask|pfp", said.text("dataset_project")):
            log.instants = True
        elif start and _scale(start) and marks == "middle":  # as in ObsPack
            starts = self._stamps(start, rows).ravel()
            if np.any(starts < log.stamps) and not np.any(starts > log.stamps):
                log.starts, log.stamps = starts, log.stamps + (log.stamps - starts)
        else:
            log.marks = marks or networks.marks_in(said.text("comment", "time_comment", "averaging_interval_comment"))
            if "urban-plumber" in said.everything().lower():  # its protocol says so, and not every file does
                log.marks = log.marks or "end"
            log.instants = not log.marks and any(one.attributes.text(OWN_NAME) for one in self.along.values())
        if log.starts is not None:
            log.stamps[np.isnat(log.starts)] = np.datetime64("NaT")
        return log

    def _column(self, series: _Series, rows: slice) -> Column:
        one, where = series.field, series.place | {self.axis: rows}
        unwritten = rows.stop - max(min(one.axes[self.axis], rows.stop), rows.start)  # HDF5 leaves such an end off
        if not one.is_numeric:
            cells = np.array([*one.texts(where).tolist(), *[""] * unwritten], object)
            return Column(series.source, np.full(len(cells), np.nan), cells=cells)
        values = blank_missing_codes(np.append(one.numbers(where), np.full(unwritten, np.nan)))
        column = Column(series.source, values, unit=one.attributes.text("units", "unit") or None)
        column.flag(one.invalid(column.values), Flag.REJECTED)
        name_column(column, one, self.data.attributes)
        column.height = column.height if series.height is None else series.height
        return column

    def _apply_flags(self, log: Log) -> None:
        columns = {
            (one.field.name, str(one.place)): column for one, column in zip(self.series, log.columns, strict=True)
        }
        for series, column in zip(self.series, log.columns, strict=True):
            name = series.field.name.lower()
            usual = (f"qc_{name}", f"{name}_qc", f"{name}_qcflag", f"{name}_flag", f"flag_{name}")
            linked = series.field.attributes.text("ancillary_variables").lower().split()
            for other in dict.fromkeys([*usual, *linked, *["qcflag", "qc_flag", "flag"] * (name == "value")]):
                flag = self._by_key.get(other)
                if flag and (codes := columns.get((flag.name, str(series.place)))):
                    if not flag.is_numeric:
                        column.flag(networks.rejected_by(codes.texts()), Flag.REJECTED)
                    elif is_flag(flag) and not flag.attributes.text(OWN_NAME):
                        apply_flag(column, codes, flag)

    def _add_sites(self, log: Log, rows: slice) -> None:
        """A column that tells apart the sites of a ragged array."""
        for one in self.data.fields.values():
            if one.attributes.text("sample_dimension") == self.axis and len(one.shape) == 1:
                axis = one.dimensions[0]
                numbers = np.searchsorted(np.cumsum(one.raw({})), np.arange(rows.start, rows.stop), "right")
            elif (axis := one.attributes.text("instance_dimension")) and one.name in self.along:
                numbers = one.raw({self.axis: rows})
            else:
                continue
            names = dict(enumerate(_sites(self.data, axis, 0) or []))
            labels = np.array([names.get(number, str(number + 1)) for number in numbers.tolist()], object)
            log.columns.insert(0, Column("site", np.full(len(labels), np.nan), cells=labels))
            return

    def logs(self) -> Iterator[Log]:
        batch = max(_CELLS // (len(self.series) + 4), 1)
        for first in range(0, self.rows, batch):
            self.text.progress(first / self.rows, f"Reading {self.text.name}")
            rows = slice(first, min(first + batch, self.rows))
            log = self._times(rows)
            if not first:
                year = next((stamp.item().year for stamp in log.stamps if not np.isnat(stamp)), 1970)
                zone = self.scale.zone or _zone(self.data, self.time, year, self.options, self.remarks)
            log.zone, log.columns = zone, [self._column(one, rows) for one in self.series]
            self._apply_flags(log)
            add_wind(log)
            self._add_sites(log, rows)
            yield log


def _read(text: Text, options: ReadOptions, remarks: Remarks) -> Iterator[Log]:
    with open_dataset(text.file) as data:
        reader = _Reader(text, data, options, remarks)
        yield from networks.one_series(reader.logs(), text.name, options, remarks)


FORMAT = TextFormat("netcdf", "netCDF time series", _recognise, _read)
