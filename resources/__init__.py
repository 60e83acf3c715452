"""Icons, style sheets and report templates."""

from pathlib import Path


def path(name: str) -> Path:
    return Path(__file__).parent / name


def text(name: str) -> str:
    return path(name).read_text(encoding="utf-8")


def manual() -> Path:
    """The folder of its pages. A package holds them here; a checkout has them in docs/."""
    return path("manual") if path("manual").is_dir() else path("").parent / "docs"
