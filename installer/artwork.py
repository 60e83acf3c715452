"""The icon, in each system's format."""

import io
import sys
from pathlib import Path

from PIL import Image

import resources
from core.report.pdf import read_logo

if __name__ == "__main__":
    icon = Image.open(io.BytesIO(read_logo(resources.path("icons/fluxvan.svg").read_bytes(), "fluxvan.svg").data))
    for ending in ("ico", "icns"):
        icon.save(Path(sys.argv[1], f"fluxvan.{ending}"))
