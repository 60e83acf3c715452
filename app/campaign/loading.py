"""A platform's series, with its edits applied."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from app.campaign.describing import read_overview, read_streets
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from core.analysis.scope import Role
from core.conditions.solar_time import RADIATION
from core.errors import CampaignProblem, MissingInput
from core.maps.layers import SOURCE_AREAS, LineLayer
from core.measurements.applied_edits import corrected
from core.measurements.campaign import ASSUMED_ZONE, DERIVED, Platform, SeriesInfo, Source
from core.measurements.edits import lag_of
from core.measurements.platform_data import PlatformData, SeriesKey, Stamping
from core.measurements.rounds import Round, find_rounds
from core.measurements.series import Series, merge
from core.measurements.thinning import Detail, Thinning
from core.measurements.track import Track
from core.memory import need_memory
from core.methods.registry import ANALYSES
from core.quantities.arrays import Floats
from core.quantities.times import parse_zone, standard_time, to_datetime
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from db.runs import load_layer
from db.series import load_series
from db.store import Store
from devices.checks import STANDARD_TIME

_BYTES_PER_ROW = 60  # its time, value and flag: as stored, as corrected and as merged


def _described(platform: Platform, sources: list[Source]) -> Platform:
    """With what it omits taken from the metadata of its raw files."""
    for source in sources:
        omitted = {
            name: value for name, value in source.options.get("site", {}).items() if getattr(platform, name) is None
        }
        with suppress(CampaignProblem):
            (filled := replace(platform, **omitted)).validate()
            platform = filled
    return platform


def _stamping(source: Source) -> Stamping:
    name = source.options.get("timezone") or source.options.get(ASSUMED_ZONE)
    zone = parse_zone(name) if name else None
    if zone and any(note.startswith(STANDARD_TIME) for note in source.notes):
        zone = standard_time(zone, to_datetime(source.start or 0).year)
    return Stamping(zone, source.format in ("ameriflux", "fluxnet"))


def in_precedence(infos: Iterable[SeriesInfo], in_use: Mapping[int, Source], key: SeriesKey) -> list[SeriesInfo]:
    """A series in each source that has it. Where they overlap, the first one wins."""
    wanted = [info for info in infos if info.source_id in in_use and (info.variable, info.height) == key]
    is_flux = VARIABLES[key[0]].group == "flux"
    return sorted(wanted, key=lambda info: (in_use[info.source_id].kind == DERIVED) != is_flux)


def platform_data(
    store: Store, overview: Overview, platform: Platform, raw: bool = False, series_from: Collection[str] = ANALYSES
) -> PlatformData:
    """Series load on demand, so the result is good only while `store` is open. `raw` leaves out all corrections.

    Of derived series it holds those of the analyses in `series_from`. Their fluxes go before imported ones, and the
    rest after: a thermometer is better than a sonic.
    """
    edits = [] if raw else overview.edits_of(platform)
    in_use = {
        one.id: one for one in overview.sources_in_use(platform) if one.kind != DERIVED or one.format in series_from
    }
    infos = [info for info in overview.series if info.source_id in in_use]

    def load(key: SeriesKey) -> Series:
        wanted = in_precedence(infos, in_use, key)
        rows = sum(in_use[info.source_id].rows for info in wanted)
        what = f"Loading the {rows:,} rows of {platform.name}'s {VARIABLES[key[0]].noun}"
        need_memory(rows * _BYTES_PER_ROW, what, "Close other programs, or leave some of its sources out.")
        return merge([corrected(load_series(store, info), info.source_id, edits) for info in wanted])

    columns = {one.variable: [info.column for info in infos if info.variable == one.variable] for one in infos}
    keys = [(info.variable, info.height) for info in infos]
    stamping = {one.variable: _stamping(in_use[one.source_id]) for one in infos if one.variable in RADIATION}
    described = _described(platform, list(in_use.values()))
    lags, of_source = dict[str, set[float]](), {one: lag_of(edits, one) for one in in_use}
    for info in infos:
        lags.setdefault(info.variable, set()).add(of_source[info.source_id])
    return PlatformData(described, keys, load, overview.rounds_of(platform), columns, stamping=stamping, lags=lags)


def read_source_areas(store: Store, overview: Overview, tower: str | None = None) -> list[LineLayer]:
    """The contours of the latest footprint of that tower, or of each."""
    towers = [tower] if tower else [one.name for one in overview.platforms]
    latest = [run for name in towers if (run := overview.latest_run("footprint", name))]
    return [layer for run in latest if isinstance(layer := load_layer(store, run.id, SOURCE_AREAS), LineLayer)]


@dataclass(frozen=True)
class Traces:
    """What the Review page draws for one platform."""

    platform: Platform
    keys: list[SeriesKey]
    series: dict[SeriesKey, Series]
    track: Track | None
    rounds: list[Round]
    streets: list[LineLayer]
    raw: dict[SeriesKey, Series]
    source_areas: list[LineLayer]
    thinning: dict[SeriesKey, Thinning] = field(default_factory=dict)  # empty if every reading is here

    @property
    def detail(self) -> Detail | None:
        return next((one.detail for one in self.thinning.values()), None)


def first_to_show(data: PlatformData, even_flagged: bool = False) -> list[SeriesKey]:
    """The few variables that a reviewer looks at first."""
    mobile = data.platform.kind == "mobile"
    families = (
        ["co2", "co2_wet"] if mobile else ["co2_flux", "traffic"],
        ["ch4", "ch4_wet"] if mobile else ["co2", "co2_wet"],
        ["h2o", "relative_humidity"] if mobile else ["sensible_heat_flux"],
        ["air_temperature"],
        ["speed"] if mobile else ["wind_speed"],
    )
    firsts = (
        next((key for name in family for key in data.keys if key[0] == name and (even_flagged or data.has(name))), None)
        for family in families
    )
    return list(islice(filter(None, firsts), 3)) or data.keys[:3]


def load_traces(path: Path, platform_name: str, keys: list[SeriesKey] | None = None, with_raw: bool = False) -> Traces:
    """The series under `keys`, or a first choice of them."""
    with open_campaign(path) as store:
        overview = read_overview(store)
        data = platform_data(store, overview, overview.platform(platform_name))
        shown = [key for key in data.keys if key in (keys or ())] or first_to_show(data)
        series, track = {key: data.load(key) for key in shown}, Track.of(data)
        rounds = find_rounds(data, track) if track else []
        unedited = platform_data(store, overview, data.platform, raw=True)
        raw = {key: unedited.load(key) for key in shown if with_raw}
        return Traces(
            data.platform,
            data.keys,
            series,
            track,
            rounds,
            read_streets(store),
            raw,
            read_source_areas(store, overview),
        )


def wind_tower(overview: Overview, name: str | None) -> Platform:
    platform = Role("tower_platform", "tower", "its wind").resolve(overview.platforms, overview.platforms_with(), name)
    assert platform is not None
    return platform


def wind_directions(path: Path, tower: str | None = None) -> Floats:
    """Of the tower with that name, or of the only one."""
    with open_campaign(path) as store:
        overview = read_overview(store)
        platform = wind_tower(overview, tower)
        if not len(directions := platform_data(store, overview, platform).good("wind_direction")):
            raise MissingInput(
                f"{platform.name} has no wind direction. Import it, or keep the all-round sector.",
                Remedy.action("import", platform=platform.name),
            )
        return directions.values
