"""An analysis declares its inputs and settings, and is a function from those to a `Result`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

from core.analysis.result import Result
from core.analysis.settings import Settings
from core.campaign import Details, Platform, PlatformKind
from core.errors import MissingInput
from core.maps.layers import LineLayer
from core.maps.sources import MapSource
from core.platform_data import PlatformData
from core.progress import Progress
from core.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from core.eddy_covariance.period import Method
    from core.eddy_covariance.processed import Processed


@dataclass(frozen=True)
class Role:
    """A platform that an analysis reads. The text setting called `setting` names it where there are several."""

    setting: str
    kind: PlatformKind
    holds: str
    required: bool = True
    variables: tuple[str, ...] = ()  # if any are listed, only a platform with one of them is taken unasked
    may_be_empty: bool = False  # so that having data does not single one out

    def resolve(
        self, platforms: Sequence[Platform], with_data: Sequence[Platform], name: str | None
    ) -> Platform | None:
        candidates = [platform for platform in platforms if platform.kind == self.kind]
        names = listed([platform.name for platform in candidates], "or")
        if name:
            for platform in candidates:
                if platform.name.casefold() == name.casefold():
                    return platform
            remedy = f"Set {self.setting} to {names}." if candidates else "Add it first."
            raise MissingInput(f"The campaign has no {self.kind} platform called {name!r}. {remedy}")
        if not self.may_be_empty:
            candidates = [one for one in candidates if one in with_data] or ([] if self.variables else candidates)
        if len(candidates) > 1:
            raise MissingInput(f"The campaign has several {self.kind} platforms. Set {self.setting} to {names}.")
        if not candidates and self.required:
            raise MissingInput(f"The campaign has no {self.kind} platform. Add one and import {self.holds} into it.")
        return candidates[0] if candidates else None


@dataclass(frozen=True)
class Inputs:
    """`earlier` gives the tower's latest result of another analysis. `process_files` works through raw files."""

    details: Details
    platforms: Mapping[str, PlatformData | None]  # by the setting of each role
    maps: Sequence[MapSource] = ()
    earlier: Callable[[str], Result | None] = lambda analysis: None
    process_files: "Callable[[Method, Progress], Processed] | None" = None


@dataclass(frozen=True)
class Scene:
    """What a painter may draw from."""

    result: Result
    zone: tzinfo
    streets: Sequence[LineLayer] = ()
    simulated: bool = False
    source_areas: Sequence[LineLayer] = ()  # the tower's, to draw under a route


Painter = Callable[["Figure", Scene, str], None]  # the last argument is the chart's subject


@dataclass(frozen=True)
class Analysis:
    title: str
    question: str
    roles: tuple[Role, ...]
    settings: type[Settings]
    run: Callable[[Inputs, Any, Progress], Result]
    painters: Callable[[], Mapping[str, Painter]]  # a function, so that a run does not wait for matplotlib
    series_from: tuple[str, ...] = ("eddy-covariance",)  # the analyses whose series it sees on a tower
    maps: tuple[str, ...] = ()  # the kinds of map layer that it reads
