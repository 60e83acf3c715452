"""The checks that take the finished maps: each weighs a likely error against the stated uncertainty."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from core.analysis.result import Value
from core.checks import Check, State, as_one
from core.methods.resistance import checks, revisits
from core.methods.resistance.checks import values_of
from core.methods.resistance.coverage import Coverage
from core.methods.resistance.formulas import gas_flux
from core.methods.resistance.merging import over_rounds
from core.methods.resistance.round_maps import RoundMaps
from core.methods.resistance.survey import Survey, flux_unit
from core.quantities.as_text import counted, listed, number
from core.quantities.times import HOUR, SECOND
from core.quantities.variables import FORMULAS
from core.remedies import Remedy

_DISAGREEMENT = 2.3  # standard deviations
_BETWEEN_PLATFORMS = 3  # times the assumed offset
_BY_DEFAULT = "Turn off “As published” to correct that."
_DRIVE_AGAIN = " Drive there again."
_CORRECTED = Remedy.setting("as_published", False)


class _Gas:
    def __init__(self, survey: Survey, gas: str, values: dict[str, Value]) -> None:
        self.survey, self.gas, self.values, self.formula = survey, gas, values, FORMULAS[gas]
        self.rounds, self.own = survey.with_gas(gas), values_of(gas)
        self.coverage = Coverage.of(survey.maps(gas))
        self.error = values[f"{gas}_flux"].uncertainty or 0.0
        self.as_published = survey.settings.as_published

    def size(self, flux: float) -> str:
        return f"{number(abs(flux), 2)} {flux_unit(self.gas)}"

    def as_flux(self, excess: float, maps: RoundMaps) -> float:
        return float(gas_flux(excess, maps.air.dry_density, maps.air.resistance))

    def background(self, maps: RoundMaps) -> Check:
        one, above, span = maps.gases[self.gas], maps.air.above.get(self.gas), maps.air.round
        limit, opening = one.mean_uncertainty.total[0], f"The background of {self.formula}"
        if above and not self.as_published:
            hidden = self.as_flux(above.error(span), maps)
            sentence = (
                f"{opening} changes too abruptly for the tower's means, so the round's map may be {self.size(hidden)} "
                "off. Import the tower's faster readings, or exclude the round."
            )
            return checks.BACKGROUND_DRIFT.warn_if(hidden > limit / 2, sentence, Remedy.action("rounds"), self.own)
        if above:
            change, remedy, advice = self.as_flux(above.change(span), maps), _CORRECTED, _BY_DEFAULT
        elif drift := revisits.drift_left(one.measured, self.survey.grid):
            change, remedy = drift[0] * (abs(drift[0]) > 3 * drift[1]), Remedy.action("import")
            advice = "Import the tower's record, or split the round."
        else:
            sentence = (
                f"One background value of {self.formula} serves a whole round, so any drift in it looks like a source "
                "on the map. Import the tower's record, or drive some streets twice in a round."
            )
            return checks.BACKGROUND_DRIFT.unchecked(sentence, Remedy.action("import"), self.own)
        sentence = f"{opening} drifts, which tilts the map by {self.size(change)} from start to end. {advice}"
        return checks.BACKGROUND_DRIFT.warn_if(abs(change) > 2 * limit, sentence, remedy, self.own)

    def storage(self) -> Iterator[Check]:
        """Half of what the air below the tower stores is missing from the flux between street and tower."""
        height = self.survey.tower.platform.height
        if height and all(self.gas in maps.air.above for maps in self.rounds):
            airs = [maps.air for maps in self.rounds]
            seconds = np.maximum([(air.round.end - air.round.start) / SECOND for air in airs], 1)
            rates = np.array([air.dry_density * air.above[self.gas].change(air.round) for air in airs]) / seconds
            stored = float(self.coverage.weights @ rates) * height / 2
            sentence = (
                f"{self.formula} {'builds up in' if stored > 0 else 'drains from'} the air below the tower, so the "
                f"flux may be {self.size(stored)} too {'low' if stored > 0 else 'high'}. Drive in well-mixed air."
            )
            yield checks.STORAGE.warn_if(abs(stored) > self.error, sentence, Remedy.action("rounds"), self.own)

    def standing(self) -> Check:
        raised = [one.measured.standing_excess for one in self.survey.maps(self.gas)]
        sentence = (
            f"Readings taken while standing are {self.size(max(raised))} higher than the rest for {self.formula}, and "
            "may make false hot spots. Leave them out."
        )
        remedy = Remedy.setting("min_speed", 5.0)
        return checks.STANDING_READINGS.warn_if(max(raised) > 2 * self.error, sentence, remedy, self.own)

    def plumes(self) -> Iterator[Check]:
        weighted = [
            (plume, weight)
            for maps, weight in zip(self.rounds, self.coverage.weights, strict=True)
            for plume in maps.plumes.get(self.gas, [])
        ]
        yield checks.PASSING_PLUMES.passed(values=self.own)
        for passed in (True, False):
            if shares := [plume.share * weight for plume, weight in weighted if plume.passed == passed]:
                plumes, size = counted(len(shares), f"{self.formula} plume"), self.size(sum(shares))
                if not passed:
                    sentence = f"The mean owes about {size} to {plumes} where only one round went.{_DRIVE_AGAIN}"
                elif self.as_published:
                    sentence = f"The mean owes about {size} to {plumes} that no other round found. {_BY_DEFAULT}"
                else:
                    sentence = (
                        f"Left out: {plumes} that no other round found, as from a passing vehicle. The mean would be "
                        f"{size} higher. Add that if such traffic is to count."
                    )
                state: State = "warn" if sum(shares) > self.error else "pass"
                remedy = _CORRECTED if passed and self.as_published and state == "warn" else None
                yield checks.PASSING_PLUMES.check(state, sentence, remedy, self.own)

    def uneven(self) -> Iterator[Check]:
        groups, weights = self.coverage.groups, self.coverage.weights
        yield checks.UNEVEN_COVERAGE.passed(values=self.own)
        if self.as_published and (step := float(np.ptp(np.percentile(self.coverage.shift, [5, 95])))) > self.error:
            sentence = f"The rounds cover different ground, which puts a step of {self.size(step)} into the mean map."
            yield checks.UNEVEN_COVERAGE.warn(f"{sentence} {_BY_DEFAULT}", _CORRECTED, self.own)
        means = np.array([(maps.gases[self.gas].mean, maps.air.round.middle) for maps in self.rounds])
        large = [means[groups == one].mean(axis=0) for one in np.flatnonzero(np.bincount(groups, weights) > 0.1)]
        steps = [abs(one[0] - other[0]) for one, other in combinations(large, 2) if abs(one[1] - other[1]) > HOUR / 2]
        if (step := max(steps, default=0)) > 2 * self.error:
            sentence = (
                f"Areas driven at different times differ by {self.size(step)} of {self.formula}, which may be time and "
                "not place. Let the rounds share some streets."
            )
            yield checks.UNEVEN_COVERAGE.warn(sentence, Remedy.action("rounds"), self.own)

    def tower(self) -> Iterator[Check]:
        mapped, tower = (self.values.get(name) for name in (f"{self.gas}_flux_compared", f"tower_{self.gas}_flux"))
        if mapped and tower:
            yield checks.UNEQUAL_PERIODS.passed()
            error = np.hypot(mapped.uncertainty or 0, tower.uncertainty or 0)
            sentence = (
                f"Map and tower disagree: over the same rounds the map gives {mapped.text} and the tower {tower.text} "
                f"{tower.unit} of {self.formula}. Compare the analysers side by side, and check the radiometer."
            )
            differs = abs(mapped.value - tower.value) > _DISAGREEMENT * error
            remedy = Remedy.action("offset", self.gas, self.rounds[0].platform)
            yield checks.TOWER_AGREEMENT.warn_if(differs, sentence, remedy, self.own)

    def platforms(self) -> Iterator[Check]:
        measured = [(maps.platform, maps.gases[self.gas].measured) for maps in self.rounds]
        assumed = np.mean([one.mean_uncertainty.offset[0] for one in self.survey.maps(self.gas)])
        for (name, other), offset in revisits.offsets(measured).items():
            sentence = (
                f"On the same streets, {name} gives {self.size(offset)} {'more' if offset > 0 else 'less'} "
                f"{self.formula} than {other}. Compare their analysers side by side."
            )
            differs = abs(offset) > _BETWEEN_PLATFORMS * assumed
            yield checks.PLATFORM_OFFSET.warn_if(differs, sentence, Remedy.action("offset", self.gas, name), self.own)
        for name in self.survey.tracks if self.gas == self.survey.gases[0] else ():
            if found := revisits.lag_left([one for own, one in measured if own == name], self.survey.grid):
                lag, metres = found
                sentence = (
                    f"Passes of {name} in different directions agree best if its readings are {abs(lag):g} s "
                    f"{'earlier' if lag > 0 else 'later'}, so sources lie {metres:.0f} m off. Correct the lag."
                )
                remedy = Remedy.action("lag", self.gas, name)
                yield checks.LAG.warn_if(metres > self.survey.grid.size, sentence, remedy)

    def thin(self, spots: Sequence[dict[str, Any]]) -> Check:
        once = [spot["rank"] for spot in spots if spot["rounds_seen"] < 2]
        which = f"hot spot {once[0]}" if len(once) == 1 else f"hot spots {listed(once)}" if once else ""
        sentence = f"Only one round saw {self.formula} {which}, so a passing vehicle may be the cause.{_DRIVE_AGAIN}"
        return checks.THIN_HOT_SPOT.warn_if(once, sentence, values=(f"{self.gas}_flux_cell_max",))


def _seen_once(found: list[Check]) -> list[Check]:
    """Hot spots and plumes that only one round saw have one cause and one cure, and so one message."""
    once = [one for one in found if one.is_raised and one.endswith(_DRIVE_AGAIN)]
    message = " ".join(one.removesuffix(_DRIVE_AGAIN) for one in once) + _DRIVE_AGAIN
    return [*as_one(once, message), *(one for one in found if one not in once)]


def map_checks(survey: Survey, gas: str, values: dict[str, Value], spots: Sequence[dict[str, Any]]) -> list[Check]:
    one = _Gas(survey, gas, values)
    return [
        *over_rounds((maps.number, one.background(maps)) for maps in one.rounds),
        one.standing(),
        *_seen_once([one.thin(spots), *one.plumes()]),
        *one.storage(),
        *one.uneven(),
        *one.tower(),
        *one.platforms(),
    ]
