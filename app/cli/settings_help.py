"""What `fluxvan run ANALYSIS --help` prints: the settings in the order of the window's form."""

import textwrap
from collections.abc import Iterable

from core.analysis.settings import SettingInfo, as_text, describe, main_first
from core.methods.registry import find_analysis

_WIDTH, _KEY_WIDTH = 110, 31


def _line(info: SettingInfo) -> str:
    limits = f"{info.limits[0]:g} to {info.limits[1]:g}" if info.limits else ", ".join(info.choices)
    facts = "; ".join(filter(None, [info.unit, limits, f"default: {as_text(info.default) or info.empty}"]))
    text, key = f"{info.label} [{facts}]. {info.help}", f"  {info.key:<{_KEY_WIDTH}} "
    return textwrap.fill(
        text, _WIDTH, initial_indent=key, subsequent_indent=" " * (_KEY_WIDTH + 3), break_on_hyphens=False
    )


def _section(title: str, infos: Iterable[SettingInfo]) -> str:
    return "\n".join([title.strip(), *map(_line, infos)])


def settings_help(name: str) -> str:
    analysis = find_analysis(name)
    main, rest = main_first(describe(analysis.settings))
    sections = [
        f"Usage: fluxvan run CAMPAIGN {name} [--set KEY=VALUE]... [--settings FILE.toml] [--strict] [--json]",
        textwrap.fill(f"{analysis.title}. {analysis.question}", _WIDTH),
        _section("Main settings:", main),
    ]
    if others := [info for info in rest if not info.children]:
        sections.append(_section("More settings, which most runs leave alone:", others))
    for group in rest:
        if group.kind == "numbered groups":
            example = group.children[0].key.replace(".N.", ".2.")
            sections.append(f"{group.label} N. {group.help}\n  {group.key}.N.NAME, such as {example}")
        elif group.children:
            sections.append(_section(f"{group.label}. {group.help}", group.children))
    return "\n\n".join(sections)
