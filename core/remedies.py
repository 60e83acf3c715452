"""What would put a problem right, as data. The command line prints it as flags, and the window as a button."""

from dataclasses import dataclass
from typing import Literal

Suggested = str | float | bool | None
Action = Literal[
    "new", "salvage", "import", "layer", "run", "list", "variables", "record", "test-rig",
    "calibrate", "offset", "lag", "clock", "flag", "filter", "rounds", "edits",
]  # fmt: skip


@dataclass(frozen=True)
class Remedy:
    """`value` is what Fluxvan suggests, if it can. `label` puts that in words, where the value alone is a code."""

    kind: Literal["setting", "option", "platform", "campaign", "action"]
    name: str
    value: Suggested = None
    platform: str = ""
    label: str = ""
    seconds: float | None = None  # of a lag that is known

    @classmethod
    def setting(cls, key: str, value: Suggested = None) -> "Remedy":
        """One of the analysis's settings, by its dotted key."""
        return cls("setting", key, value)

    @classmethod
    def option(cls, flag: str, value: Suggested = None, platform: str = "", label: str = "") -> "Remedy":
        """An option of the command at hand, such as `date-order`. With a `platform`, one to read its logs again with.

        Capitals in a value, as in `COLUMN=co2`, stand for what only the user knows.
        """
        return cls("option", flag, value, platform, label)

    @classmethod
    def field(cls, platform: str, name: str, value: Suggested = None) -> "Remedy":
        """A field of a platform, such as `displacement`, or `position` for latitude and longitude."""
        return cls("platform", name, value, platform)

    @classmethod
    def new_platform(cls, kind: str | None = None, name: str = "") -> "Remedy":
        return cls("platform", "kind", kind, name)

    @classmethod
    def detail(cls, name: str, value: Suggested = None) -> "Remedy":
        """A detail of the campaign, such as `country`."""
        return cls("campaign", name, value)

    @classmethod
    def action(cls, name: Action, value: str | None = None, platform: str = "") -> "Remedy":
        """`value` is the kind of a `layer`, the analysis to `run`, the rule of a `filter`, or an edit's variable."""
        return cls("action", name, value, platform)

    @classmethod
    def lag(cls, variable: str, platform: str, seconds: float) -> "Remedy":
        """The whole lag of that instrument, so that following it twice does no harm."""
        return cls("action", "lag", variable, platform, f"set the lag to {seconds:g} s and run again", seconds)


RUN_SURVEY = Remedy.action("run", "survey")  # it needs no setting, so the window runs it at once
