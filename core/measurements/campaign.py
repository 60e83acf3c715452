"""What a campaign is made of."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any, Final, Literal

from core.checks import Check, State
from core.errors import CampaignProblem
from core.quantities.times import parse_zone

PlatformKind = Literal["mobile", "tower", "station"]
DERIVED: Final = "derived"
RAW_FILES = "raw_files"  # among a run's inputs
ASSUMED_ZONE = "campaign_timezone"  # kept with a source's options when the campaign's zone was used
PUFF_MARKER = "Puff test"
PLATFORM_KINDS: tuple[PlatformKind, ...] = ("mobile", "tower", "station")


@dataclass(frozen=True)
class Details:
    name: str
    timezone: str
    country: str | None = None
    people: str = ""
    notes: str = ""

    @property
    def zone(self) -> tzinfo:
        return parse_zone(self.timezone)


@dataclass(frozen=True)
class Platform:
    """Where instruments sit. Positions are in [°] and lengths in [m]."""

    name: str
    kind: PlatformKind
    latitude: float | None = None
    longitude: float | None = None
    height: float | None = None
    displacement: float | None = None
    roughness: float | None = None
    id: int = 0

    @property
    def description(self) -> str:
        parts = [self.kind.capitalize()]
        if self.latitude is not None and self.longitude is not None:
            parts.append(f"at {self.latitude:.5f}, {self.longitude:.5f}")
        lengths = {"height": self.height, "displacement": self.displacement, "roughness": self.roughness}
        return " · ".join([" ".join(parts), *(f"{name} {m:g} m" for name, m in lengths.items() if m is not None)])

    def validate(self) -> None:
        if not self.name.strip():
            raise CampaignProblem("A platform needs a name, such as van or tower.")
        for label, value, low, high in (
            ("latitude", self.latitude, -90, 90),
            ("longitude", self.longitude, -180, 180),
            ("height", self.height, 0.1, 1000),
            ("displacement", self.displacement, 0, 500),
            ("roughness", self.roughness, 1e-5, 50),
        ):
            if value is not None and not low <= value <= high:
                raise CampaignProblem(f"The {label} is {value:g}, but must lie between {low:g} and {high:g}.")
        if (self.latitude is None) != (self.longitude is None):
            raise CampaignProblem("Give both latitude and longitude, or neither.")
        if self.height is not None and (self.displacement or 0) >= self.height:
            raise CampaignProblem("The displacement must be below the measuring height. Check both.")


@dataclass(frozen=True)
class SeriesInfo:
    """One variable of one source, without its values."""

    id: int
    source_id: int
    variable: str
    height: float | None
    column: str


@dataclass(frozen=True)
class Source:
    """An imported file, a recording, or what the analysis named by `format` derived.

    `spans` are its unbroken stretches, before any lag. `notes` are all that its reading had to say, in sentences.
    """

    id: int
    platform_id: int
    kind: Literal["file", "recording", "derived"]
    name: str
    format: str
    sha256: str
    size: int
    rows: int
    simulated: bool
    added: int
    options: dict[str, Any]
    spans: list[tuple[int, int]]
    notes: list[str]
    checks: list[Check] = field(default_factory=list)

    @property
    def start(self) -> int | None:
        return self.spans[0][0] if self.spans else None

    @property
    def end(self) -> int | None:
        return self.spans[-1][1] if self.spans else None


@dataclass(frozen=True)
class Edit:
    """A correction laid over raw data, or another change that can be undone. It is never deleted, only marked."""

    kind: str
    platform_id: int | None
    source_id: int | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    reason: str = ""
    author: str = ""
    made: int = 0
    undone: int | None = None
    id: int = 0


@dataclass(frozen=True)
class Profile:
    """Read options under a name. `signature` stands for the format and columns that they were chosen for."""

    name: str
    format: str
    signature: str
    options: dict[str, Any]


@dataclass(frozen=True)
class LogEntry:
    time: int
    kind: str
    text: str
    platform_id: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class LayerInfo:
    """A map input, without its data."""

    id: int
    name: str
    kind: str
    format: str
    sha256: str
    simulated: bool
    options: dict[str, Any]


@dataclass(frozen=True)
class RecordingInfo:
    """`finished` is None while it runs. `clock_offset` is GPS time less the recording's own [s], if that is known."""

    source_id: int
    instrument: dict[str, Any]
    finished: int | None
    clock_offset: float | None


@dataclass(frozen=True)
class MarkedRound:
    """A round that a person set. With a `source_id`, its times are on that recording's clock."""

    platform_id: int
    source_id: int | None
    start: int
    end: int
    label: str = ""
    excluded: bool = False
    edit_id: int = 0


@dataclass(frozen=True)
class Run:
    """A stored result's label. `inputs` names each role's platform, any run that it built on, and its raw files.

    `state` and `lead` are its result's, so that a list of runs need load none. Platforms go by their present names,
    and `former_names` says what those that have been renamed were called when it was made. `raw_listings` has,
    for each place of its raw files, a digest of their names, sizes and dates then.
    """

    id: int
    analysis: str
    made: int
    version: str
    settings: dict[str, Any]
    inputs: dict[str, str | None]
    fingerprint: str
    simulated: bool
    state: State = "unchecked"
    lead: tuple[Check, ...] = ()
    name: str = ""
    starred: bool = False
    former_names: dict[str, str] = field(default_factory=dict)
    raw_listings: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"Run {self.id}" + f" “{self.name}”" * bool(self.name)
