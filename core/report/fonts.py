"""The fonts that come with Fluxvan, so that units and names print the same on every computer."""

from importlib.util import find_spec
from pathlib import Path

FAMILIES = ("DejaVu Sans", "Noto Sans CJK JP")  # the second has Korean and Chinese too


def _package(name: str) -> Path:
    found = find_spec(name)
    assert found is not None and found.origin
    return Path(found.origin).parent


def east_asian_font() -> Path:
    return _package("noto_cjk_sans_otc") / "NotoSansCJK-Regular.ttc"


def font_folders() -> list[Path]:
    return [_package("matplotlib") / "mpl-data/fonts/ttf", east_asian_font().parent]
