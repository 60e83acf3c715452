"""Tiles from a server, as its usage policy asks: only those in view, one at a time, named as ours, and kept a week."""

import hashlib
import re
import time
import urllib.error
import urllib.request
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path

from core.errors import FluxvanError
from core.version import __version__

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
OPENSTREETMAP_ATTRIBUTION = "© OpenStreetMap contributors"
_FRESH = 7 * 86_400  # s
_REST = 60  # s without a request, after a failure or a refusal
_LARGEST = 2**21  # bytes


class OnlineTiles:
    zooms = range(20)

    def __init__(self, address: str, attribution: str, cache: Path) -> None:
        if not re.match("https?://", address) or not all(f"{{{part}}}" in address for part in "zxy"):
            raise FluxvanError("A tile address begins with http:// or https:// and holds {z}, {x} and {y}.")
        if not attribution.strip():
            raise FluxvanError("Give the attribution that the provider asks for. It is shown on the map.")
        self._address, self.attribution = address, attribution
        self._cache = cache / hashlib.sha256(address.encode()).hexdigest()[:16]
        self._resting_until = 0.0

    def tile(self, zoom: int, column: int, row: int) -> bytes | None:
        kept = self._cache / f"{zoom}-{column}-{row}"
        if kept.is_file() and time.time() - kept.stat().st_mtime < _FRESH:
            return kept.read_bytes()
        data = self._fetch(self._address.replace("{z}", str(zoom)).replace("{x}", str(column)).replace("{y}", str(row)))
        if data is not None:
            with suppress(OSError):  # without room for a cache, the map still shows
                self._cache.mkdir(parents=True, exist_ok=True)
                kept.write_bytes(data)
        return data

    def _fetch(self, address: str) -> bytes | None:
        """Empty where the server has no such tile, and None if it cannot be asked now."""
        if time.monotonic() < self._resting_until:
            return None
        request = urllib.request.Request(
            address, headers={"User-Agent": f"Fluxvan/{__version__} (desktop flux mapping)"}
        )
        try:
            with urllib.request.urlopen(request, timeout=5) as response:
                return bytes(response.read(_LARGEST))
        except (OSError, HTTPException, ValueError) as error:
            if isinstance(error, urllib.error.HTTPError) and error.code == 404:
                return b""
            self._resting_until = time.monotonic() + _REST
            return None
