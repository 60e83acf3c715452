"""The flags, calibrations and lags that a crew's markers call for.

An offer is worked out from the data and the edits in force, and nothing of it is stored. So it goes when its edit is
made, in whatever way, and comes back when that is undone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from app.campaign.describing import read_overview
from app.campaign.opening import open_campaign
from app.review.flagging import flag_edits
from app.review.levels import ReferenceGas, calibrate
from app.review.pyramid.pieces import PiecedSeries
from app.review.pyramid.reading import AsRead, Reader, open_reader
from app.review.timing import LONGEST, set_lag
from app.review.workbench import Workbench, key_text, workbench
from core.errors import CampaignProblem, MissingInput
from core.measurements import applied_edits, edits
from core.measurements.campaign import SeriesInfo
from core.measurements.correction_checks import tolerance
from core.measurements.marked_periods import PLUME_REACH, SHORTEST_GAS, Plateau, plateau_after, plume_near
from core.measurements.marks import LORRY, MARKER, PUFF_TEST, SPAN_GAS, Mark, marks_of
from core.measurements.measuring_lags import BEFORE_PUFF, puff_delay
from core.quantities.as_text import counted, duration, listed, number
from core.quantities.times import HOUR, MINUTE, SECOND, readable
from core.quantities.variables import FORMULAS, TRACE_GASES, VARIABLES, forms_of
from core.remedies import Remedy

_SAME_LAG = 0.5  # s
_SAME_CYLINDER = 0.03  # the most by which a reading may miss a true value that is offered for it


@dataclass(frozen=True)
class Offer:
    """What the data show at a marker. With a `name`, it is open: `take_offers` makes its edit.

    `value` is a lag [s], or a gas's true value if an earlier calibration tells it.
    """

    mark: Mark
    finding: str
    period: tuple[int, int] | None = None
    action: Literal["flag", "calibrate", "lag"] | None = None
    name: str = ""
    variables: tuple[str, ...] = ()
    value: float | None = None
    source_id: int | None = None
    puffs: tuple[int, ...] = ()

    @property
    def unit(self) -> str:
        return VARIABLES[self.variables[0].partition("@")[0]].unit


class _Gas:
    """One gas at one inlet, in each log that has it."""

    def __init__(self, reader: Reader, infos: list[SeriesInfo]) -> None:
        self.reader, self.infos = reader, infos
        self.variable = infos[0].variable.removesuffix("_wet")
        self.name, self.formula = key_text((self.variable, infos[0].height)), FORMULAS[self.variable]

    @cached_property
    def shown(self) -> PiecedSeries:
        return self.reader.merged(self.infos)

    @cached_property
    def as_read(self) -> AsRead:
        return AsRead(self.reader, self.infos)

    def is_flagged(self, start: int, end: int) -> bool:
        rows = self.shown.beginning(start, end)
        return len(rows.good()) <= len(rows) / 10

    def has_readings(self, start: int, end: int) -> bool:
        return len(self.as_read.between(start, end)) > 0


def _gases(reader: Reader) -> list[_Gas]:
    """CO₂ comes first."""
    bench = reader.bench
    in_use = {one.id for one in bench.overview.sources_in_use(bench.platform)}
    found = []
    for gas in TRACE_GASES:
        infos = [one for one in bench.overview.series if one.source_id in in_use and one.variable in forms_of(gas)]
        for height in sorted({one.height for one in infos}, key=lambda height: height or 0):
            found.append(_Gas(reader, bench.find(key_text((gas, height)))))
    return found


def _flag_offer(gases: Sequence[_Gas], mark: Mark, order: int, time: int) -> Offer:
    """The period is that of the first gas with readings. What came with the plume is in the other gases too."""
    present = [one for one in gases if one.has_readings(time - PLUME_REACH, time + PLUME_REACH)]
    if not present:
        return Offer(mark, "There are no gas readings then.")
    gas = present[0]
    if not (plume := plume_near(gas.as_read, time)):
        return Offer(mark, f"No plume of {gas.formula} stands out within {PLUME_REACH // SECOND} s.")
    period, unit = (plume.start, plume.end), VARIABLES[gas.variable].unit
    what = f"A plume of {duration((plume.end - plume.start) / SECOND)}, +{number(plume.excess)} {unit} of {gas.formula}"
    if gas.is_flagged(*period):
        return Offer(mark, f"{what}, is flagged.", period)
    return Offer(mark, f"{what}.", period, "flag", f"flag-{order}", tuple(one.name for one in present))


def _calibration_points(bench: Workbench, gas: _Gas) -> Iterator[tuple[int | None, int, float, float]]:
    """Platform, time, true value and reading of each gas in force, the latest first."""
    for edit in reversed(edits.in_force(bench.overview.edits, edits.CALIBRATION)):
        if edit.parameters["variable"] in forms_of(gas.variable):
            for true, reading in edit.parameters.get("points", ()):
                yield edit.platform_id, edit.parameters["time"], true, reading


def _calibration_offer(bench: Workbench, gas: _Gas, mark: Mark, order: int, plateau: Plateau) -> Offer:
    start, end, reading = plateau
    close, unit = 2 * tolerance(gas.variable, reading), VARIABLES[gas.variable].unit
    what = f"{gas.formula} is steady at {number(reading, 5)} {unit} for {duration((end - start) / SECOND)}"
    points, reach = list(_calibration_points(bench, gas)), HOUR if gas.is_flagged(start, end) else MINUTE
    for platform_id, time, true, read in points:
        if platform_id == bench.platform.id and start - reach <= time <= end + reach and abs(read - reading) <= close:
            return Offer(mark, f"{what}, and is calibrated as {true:g}.", (start, end))
    known = {true for _, _, true, _ in points if abs(true - reading) <= _SAME_CYLINDER * true}
    known |= {0.0} if abs(reading) <= 5 * close else set()
    value = known.pop() if len(known) == 1 else None  # between two like cylinders, only the crew can tell
    return Offer(mark, f"{what}.", (start, end), "calibrate", f"calibrate-{order}-{gas.name}", (gas.name,), value)


def _calibration_offers(bench: Workbench, gases: Sequence[_Gas], mark: Mark, order: int) -> list[Offer]:
    plateaus = [(gas, found) for gas in gases if (found := plateau_after(gas.as_read, mark.time))]
    none = f"No gas is steady for {SHORTEST_GAS // SECOND} s, clear of the air. Select it, and calibrate under Correct."
    return [_calibration_offer(bench, gas, mark, order, found) for gas, found in plateaus] or [Offer(mark, none)]


def _delays(log: PiecedSeries, puffs: Sequence[Mark]) -> dict[Mark, float]:
    found = {}
    for mark in puffs:
        near = log.beginning(mark.time - BEFORE_PUFF, mark.time + round(LONGEST * SECOND)).good()
        try:
            found[mark] = puff_delay(near, mark.time, LONGEST)
        except MissingInput:
            continue
    return found


def _puff_offers(bench: Workbench, gases: Sequence[_Gas], puffs: dict[Mark, int]) -> list[Offer]:
    """A log gets the mean of its puffs, as its first gas shows them. A puff is no air, so it is a plume to flag too."""
    offers, seen, arrivals = [], set(), dict[Mark, list[int]]()
    for gas in gases:
        for info in (one for one in gas.infos if one.source_id not in seen):
            delays = _delays(gas.reader.merged([info], (edits.LAG, edits.FLAG, edits.FILTER)), list(puffs))
            seen.add(info.source_id)
            if not delays:
                continue
            lag, now = sum(delays.values()) / len(delays), edits.lag_of(bench.overview.edits, info.source_id)
            for mark, delay in delays.items():
                arrival = mark.time + round((delay - now) * SECOND)
                arrivals.setdefault(mark, []).append(arrival)
                finding = f"{gas.formula} responds after {delay:.1f} s, and its lag is {now:g} s."
                offer = Offer(mark, finding, (min(mark.time, arrival), max(mark.time, arrival)))
                if mark is next(iter(delays)) and abs(lag - now) > _SAME_LAG:
                    offer = replace(
                        offer,
                        finding=finding + f" Its {len(delays)} puffs average {lag:.1f} s." * (len(delays) > 1),
                        action="lag",
                        name=f"lag-{puffs[mark]}-{gas.name}",
                        variables=(gas.name,),
                        value=lag,
                        source_id=info.source_id,
                        puffs=tuple(one.time for one in delays),
                    )
                offers.append(offer)
    lags_wait = any(one.action == "lag" for one in offers)
    offers = [_if_it_held(one) if one.action and len(arrivals[one.mark]) > 1 else one for one in offers]
    return offers + [_puff_flag(gases, mark, order, arrivals.get(mark, []), lags_wait) for mark, order in puffs.items()]


def _if_it_held(offer: Offer) -> Offer:
    """An analyser that is blind to the puff may have met a plume soon after it."""
    formula = FORMULAS[offer.variables[0].partition("@")[0]]
    return replace(offer, finding=f"{offer.finding} Set it only if the puff held {formula}.")


def _puff_flag(gases: Sequence[_Gas], mark: Mark, order: int, arrivals: Sequence[int], lags_wait: bool) -> Offer:
    """One period is flagged in all analysers, so their lags must have brought the puff to one time."""
    if not arrivals:
        return Offer(mark, f"No clear response follows within {LONGEST:g} s.")
    offer = _flag_offer(gases, mark, order, arrivals[0])
    if offer.action and lags_wait and max(arrivals) - min(arrivals) > _SAME_LAG * SECOND:
        return Offer(mark, f"{offer.finding} Set the lag first, or its flag would miss the other gas.", offer.period)
    if not offer.action or not offer.period:
        return offer
    start, end = offer.period  # another gas's tail may be longer, and would pass for a plume of its own
    plumes = [plume for gas in gases if (plume := plume_near(gas.as_read, arrivals[0]))]
    edges = [edge for one in plumes if one.start <= end and one.end >= start for edge in (one.start, one.end)]
    return replace(offer, period=(min([start, *edges]), max([end, *edges])))


def _without_repeats(offers: list[Offer]) -> list[Offer]:
    """Two presses for one lorry or one cylinder make one offer."""
    kept, seen = [], dict[object, tuple[int, int]]()
    for offer in offers:
        start, end = seen.get(subject := (offer.action, offer.variables), (0, 0))
        if offer.period and offer.action in ("flag", "calibrate") and start <= sum(offer.period) // 2 <= end:
            kept.append(Offer(offer.mark, "The same as at the marker before.", offer.period))
        else:
            seen[subject] = offer.period or (0, 0)
            kept.append(offer)
    return kept


def _unfinished(bench: Workbench, gases: Sequence[_Gas], offer: Offer) -> Offer:
    """While the recording runs, a plume or a gas that reaches its newest readings may not be over."""
    running = {one.source_id for one in bench.overview.recordings if one.finished is None}
    newest = (one.as_read.newest() for one in gases if running & {info.source_id for info in one.infos})
    ends = [time for time in newest if time is not None]
    if ends and offer.action and offer.period and offer.period[1] > min(ends) - SHORTEST_GAS:
        return Offer(offer.mark, f"{offer.finding} It may not be over yet.", offer.period)
    return offer


def offers_on(bench: Workbench) -> list[Offer]:
    """At least one for each marker and note, in order of time."""
    if not (marks := marks_of(bench.overview, bench.platform)):
        return []
    with open_reader(bench) as reader:
        return _offers(bench, _gases(reader), marks)


def _offers(bench: Workbench, gases: Sequence[_Gas], marks: Sequence[Mark]) -> list[Offer]:
    offers, puffs = [], {}
    for order, mark in enumerate(marks, start=1):
        text = mark.text if mark.kind == MARKER else ""
        if text == LORRY:
            offers.append(_flag_offer(gases, mark, order, mark.time))
        elif text == SPAN_GAS:
            offers += _calibration_offers(bench, gases, mark, order)
        elif text == PUFF_TEST:
            puffs[mark] = order
        else:
            offers.append(Offer(mark, ""))
    offers += _puff_offers(bench, gases, puffs) if puffs else []
    offers.sort(key=lambda one: one.mark.time)
    return [_unfinished(bench, gases, one) if one.action else one for one in _without_repeats(offers)]


def find_offers(path: Path, platform: str) -> list[Offer]:
    with open_campaign(path) as store:
        overview = read_overview(store)
        return offers_on(Workbench(store, overview, overview.platform(platform)))


def _flag_plumes(path: Path, platform: str, offers: Sequence[Offer]) -> str:
    """As one step, so that one Undo brings them all back."""
    spans = np.array([one.period for one in offers], np.int64)
    with workbench(path, platform) as bench:
        names = dict.fromkeys(name for one in offers for name in one.variables)
        first, last = (readable(int(time), bench.overview.details.zone, True) for time in (spans.min(), spans.max()))
        details = {"what": f"{counted(len(offers), 'marked plume')} from {first} to {last}"}
        infos = [info for name in names for info in bench.find(name)]
        new = flag_edits(
            bench,
            edits.FLAG,
            infos,
            lambda series: applied_edits.within(series.middles, spans),
            details,
            (spans.min(), spans.max()),
        )
        return bench.record(new, f"Marked: {listed(dict.fromkeys(one.mark.text for one in offers))}")


def take_offers(path: Path, platform: str, name: str, true_value: float | None = None) -> str:
    """Make the edit of the offer with that name, as the data stand now; `flag` takes all the flags.

    A lag or a calibration is returned as a `Correction`, with its checks.
    """
    open_offers = [one for one in find_offers(path, platform) if one.name]
    if not (chosen := [one for one in open_offers if name == one.name or name == one.action == "flag"]):
        names = listed((one.name for one in open_offers), "or")
        advice = f"Choose from {names}." if names else "None is open."
        raise CampaignProblem(f"{platform} has no offer {name!r}; it may have been taken. {advice}")
    offer = chosen[0]
    if offer.action == "flag":
        return _flag_plumes(path, platform, chosen)
    reason, variable = f"Marked: {offer.mark.text}", offer.variables[0]
    if offer.action == "lag":
        assert offer.source_id is not None
        return set_lag(path, platform, variable, puff=offer.puffs, source_ids=[offer.source_id], reason=reason)
    if (true := offer.value if true_value is None else true_value) is None:
        raise MissingInput(
            f"Give the gas's true value in {offer.unit}, from its cylinder's certificate. It is offered from then on.",
            Remedy.option("true", "VALUE"),
        )
    assert offer.period is not None
    return calibrate(path, platform, variable, [ReferenceGas(true, None, *offer.period)], reason=reason)
