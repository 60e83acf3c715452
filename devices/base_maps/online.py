"""Tiles from a server, as its usage policy asks: only those in view, one at a time, named as ours, and kept a week."""

import hashlib
import re
import ssl
import time
import urllib.error
import urllib.request
from contextlib import suppress
from functools import cache
from http.client import HTTPException
from pathlib import Path

import certifi

from core.errors import FluxvanError
from core.version import __version__
from devices.cache_room import make_room

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
OPENSTREETMAP_ATTRIBUTION = "© OpenStreetMap contributors"
USER_AGENT = f"Fluxvan/{__version__} (desktop flux mapping)"
_FRESH = 7 * 86_400  # s
_REST = 60  # s without a request, after a failure or a refusal
_LARGEST = 2**21  # bytes
MOST_BYTES = 200 * 2**20  # of all servers' tiles
_TILES = "[0-9a-f]" * 16 + "/*-*-*"
_TIDY_EVERY = 200  # tiles


@cache
def trusted_certificates() -> ssl.SSLContext:
    """The system's certificates, which may hold an institution's own, and certifi's, as a frozen Mac build has none."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _problem(error: Exception) -> str:
    if isinstance(error, urllib.error.HTTPError):
        return f"The tile server refuses (error {error.code}). Check the address, or try later."
    if isinstance(getattr(error, "reason", error), ssl.SSLCertVerificationError):
        return "The tile server's certificate is not trusted. Check the address and the computer's date."
    return "The tile server cannot be reached. Check the connection, or use a map file."


class OnlineTiles:
    zooms = range(20)

    def __init__(self, address: str, attribution: str, cache: Path) -> None:
        if not re.match("https?://", address) or not all(f"{{{part}}}" in address for part in "zxy"):
            raise FluxvanError("A tile address begins with http:// or https:// and holds {z}, {x} and {y}.")
        if not attribution.strip():
            raise FluxvanError("Give the attribution that the provider asks for. It is shown on the map.")
        self._address, self.attribution = address, attribution
        self._cache = cache / hashlib.sha256(address.encode()).hexdigest()[:16]
        self._resting_until, self.problem = 0.0, ""
        self._written = 0

    def tile(self, zoom: int, column: int, row: int) -> bytes | None:
        kept = self._cache / f"{zoom}-{column}-{row}"
        old = None
        with suppress(OSError):
            age, old = time.time() - kept.stat().st_mtime, kept.read_bytes()
            if age < _FRESH:
                return old
        data = self._fetch(self._address.replace("{z}", str(zoom)).replace("{x}", str(column)).replace("{y}", str(row)))
        if data is None:
            return old  # an old tile is better than none
        self._keep(kept, data)
        return data

    def _keep(self, kept: Path, data: bytes) -> None:
        if self._written % _TIDY_EVERY == 0:
            make_room(self._cache.parent, _TILES, MOST_BYTES)
        self._written += 1
        with suppress(OSError):  # without room for a cache, the map still shows
            self._cache.mkdir(parents=True, exist_ok=True)
            (whole := kept.with_suffix(".part")).write_bytes(data)
            whole.replace(kept)

    def _fetch(self, address: str) -> bytes | None:
        """Empty where the server has no such tile, and None if it cannot be asked now."""
        if time.monotonic() < self._resting_until:
            return None
        request = urllib.request.Request(address, headers={"User-Agent": USER_AGENT})
        try:
            self.problem = ""
            with urllib.request.urlopen(request, timeout=5, context=trusted_certificates()) as response:
                return bytes(response.read(_LARGEST))
        except (OSError, HTTPException, ValueError) as error:
            if isinstance(error, urllib.error.HTTPError) and error.code == 404:
                return b""
            self._resting_until, self.problem = time.monotonic() + _REST, _problem(error)
            return None
