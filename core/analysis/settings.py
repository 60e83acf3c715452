"""Settings are declared once, and that declaration feeds the form, the command line and validation."""

import types
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from core.errors import SettingsProblem
from core.quantities.as_text import suggestion
from core.quantities.variables import FORMULAS
from core.remedies import Remedy


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


SettingsT = TypeVar("SettingsT", bound=Settings)
Kind = Literal["number", "integer", "switch", "text", "choice", "numbers", "group", "numbered groups"]


def setting(
    default: Any,
    label: str,
    unit: str = "",
    limits: tuple[float, float] | None = None,
    help: str = "",
    main: bool = False,
    empty: str = "",
    path: bool = False,
    names: Mapping[str, str] | None = None,
) -> Any:
    """Declare a setting. `empty` says what no value means.

    Up to six are `main`. Forms and help lead with those, outside any group, so their labels must stand alone.
    A `path` names files outside the campaign. `names` spell the choices that a capital letter would not make right.
    """
    extra: dict[str, Any] = {"unit": unit, "limits": limits, "main": main, "empty": empty, "path": path}
    extra["names"] = tuple((names or {}).items())
    bounds: dict[str, Any] = {"ge": limits[0], "le": limits[1]} if limits and not isinstance(default, tuple) else {}
    return Field(default, title=label, description=help, json_schema_extra=extra, **bounds)


def as_published_setting() -> Any:
    return setting(False, "As published", help="The paper's own method, with only its misprints corrected.")


@dataclass(frozen=True)
class SettingInfo:
    key: str  # dotted
    kind: Kind
    label: str
    help: str
    default: Any
    optional: bool
    choices: tuple[str, ...]
    children: tuple["SettingInfo", ...]
    unit: str
    limits: tuple[float, float] | None
    main: bool
    empty: str
    path: bool
    names: tuple[tuple[str, str], ...] = ()

    @property
    def name(self) -> str:
        return self.key.rsplit(".", 1)[-1]

    def choice_name(self, choice: str) -> str:
        return dict(self.names).get(choice) or FORMULAS.get(choice) or choice.replace("-", " ").capitalize()


def _describe_field(key: str, field: FieldInfo) -> SettingInfo:
    annotation: Any = field.annotation
    optional = typing.get_origin(annotation) in (types.UnionType, typing.Union)
    if optional:
        annotation = typing.get_args(annotation)[0]
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    children: tuple[SettingInfo, ...] = ()
    kind: Kind
    if origin is dict:
        kind, children = "numbered groups", describe(arguments[1], f"{key}.N.")
    elif origin is not None:
        kind = "choice" if origin is Literal else "numbers"
    elif issubclass(annotation, Settings):
        kind, children = "group", describe(annotation, f"{key}.")
    else:
        simple: dict[type, Kind] = {float: "number", int: "integer", bool: "switch", str: "text"}
        kind = simple[annotation]
    extra = typing.cast(dict[str, Any], field.json_schema_extra)
    choices = arguments if kind == "choice" else ()
    return SettingInfo(
        key, kind, field.title or key, field.description or "", field.default, optional, choices, children, **extra
    )


@cache
def describe(model: type[Settings], prefix: str = "") -> tuple[SettingInfo, ...]:
    return tuple(_describe_field(prefix + name, field) for name, field in model.model_fields.items())


def leaves(infos: tuple[SettingInfo, ...]) -> Iterator[SettingInfo]:
    for info in infos:
        yield from leaves(info.children) if info.children else [info]


def main_first(infos: tuple[SettingInfo, ...]) -> tuple[list[SettingInfo], list[SettingInfo]]:
    """The main settings, also those within groups, and all else without them. If none is main, the plain ones lead."""
    main = [one for info in infos if info.kind != "numbered groups" for one in leaves((info,)) if one.main]
    main = main or [info for info in infos if not info.children]
    rest = [
        replace(info, children=tuple(one for one in leaves(info.children) if one not in main))
        for info in infos
        if info not in main
    ]
    return main, sorted(rest, key=lambda info: bool(info.children))


@cache
def _by_key(model: type[Settings]) -> dict[str, SettingInfo]:
    return {info.key: info for info in leaves(describe(model))}


def _find(model: type[Settings], key: str) -> SettingInfo:
    known = _by_key(model)
    general = ".".join("N" if part.isdecimal() else part for part in key.split("."))
    if general not in known or "N" in key.split("."):
        raise SettingsProblem(f"There is no setting {key!r}. {suggestion(key, known)}")
    return known[general]


def flatten(values: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Nested values under dotted keys."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        flat |= flatten(value, f"{prefix}{name}.") if isinstance(value, Mapping) else {f"{prefix}{name}": value}
    return flat


def _from_text(info: SettingInfo, text: str) -> Any:
    text = text.strip()
    if info.optional and (not text or (info.kind != "text" and text.lower() == "none")):
        return None
    if info.kind == "numbers":
        return [part for part in text.strip("[]").split(",") if part.strip()]
    return text.lower() if info.kind == "choice" else text


def build(model: type[SettingsT], values: Mapping[str, Any]) -> SettingsT:
    """Settings from nested or dotted keys. Values may be text, as typed on the command line."""
    nested: dict[str, Any] = {}
    for key, value in flatten(values).items():
        info = _find(model, key)
        *parents, name = key.split(".")
        place = nested
        for parent in parents:
            place = place.setdefault(parent, {})
        place[name] = _from_text(info, value) if isinstance(value, str) else value
    try:
        return model.model_validate(nested)
    except ValidationError as error:
        remedies = [Remedy.setting(_key(one)) for one in error.errors() if one["type"] != "value_error"]
        raise SettingsProblem(" ".join(_explain(model, problem) for problem in error.errors()), *remedies) from None


def _key(problem: Mapping[str, Any]) -> str:
    location = problem["loc"][:-1] if isinstance(problem["loc"][-1], int) else problem["loc"]
    return ".".join(str(part) for part in location)


def label_of(model: type[Settings], key: str) -> str:
    return _find(model, key).label


def _explain(model: type[Settings], problem: Mapping[str, Any]) -> str:
    if problem["type"] == "value_error":
        return str(problem["ctx"]["error"])
    info = _find(model, _key(problem))
    if info.kind == "choice":
        wanted = f"one of {', '.join(info.choices)}"
    elif info.limits:
        noun = {"integer": "a whole number", "numbers": "numbers"}.get(info.kind, "a number")
        wanted = f"{noun} from {info.limits[0]:g} to {info.limits[1]:g} {info.unit}".strip()
    else:
        wanted = "true or false" if info.kind == "switch" else info.kind
    point = ", with a point for decimals" if info.kind == "number" and "," in str(problem["input"]) else ""
    return f"{info.label} is {problem['input']!r}, but must be {wanted}{point}."


def as_text(value: Any) -> str:
    """A setting's value as it would be typed."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return ",".join(as_text(item) for item in value)
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


class Difference(NamedTuple):
    label: str
    value: str
    default: str


def _label_in_group(model: type[Settings], key: str) -> str:
    groups, parts = {info.key: info.label for info in describe(model) if info.children}, key.split(".")
    return (" ".join([groups[parts[0]], *parts[1:-1]]) + ": " if len(parts) > 1 else "") + _find(model, key).label


def summary(model: type[Settings], values: Mapping[str, Any]) -> list[tuple[str, str, bool]]:
    """Label, value with unit, and whether it differs from the default, for each setting that has a value."""
    return [
        (_label_in_group(model, key), f"{text} {info.unit}".strip(), text != as_text(info.default))
        for key, value in flatten(values).items()
        if (text := as_text(value)) and (info := _find(model, key))
    ]


def differences(model: type[Settings], values: Mapping[str, Any]) -> list[Difference]:
    """The settings that are not at their defaults, also those that were emptied, in the words of the form."""

    def shown(info: SettingInfo, value: Any) -> str:
        if not (text := as_text(value)):
            return info.empty or "none"
        if info.kind == "switch":
            return "yes" if value else "no"
        return info.choice_name(text) if info.kind == "choice" else f"{text} {info.unit}".strip()

    return [
        Difference(_label_in_group(model, key), shown(info, value), shown(info, info.default))
        for key, value in flatten(values).items()
        if as_text(value) != as_text((info := _find(model, key)).default)
    ]
