"""A file's bytes, wherever they are kept."""

import gzip
import io
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, cast
from zipfile import BadZipFile
from zlib import error as ZlibError

from isal.isal_zlib import error as IsalError

from core.errors import ImportProblem
from devices.files import limits

_PIECE = 4 * 2**20


class _AsFound(io.RawIOBase):
    """A file up to the size that it had when found, so that every pass sees the same bytes while a logger adds more."""

    def __init__(self, path: Path, size: int) -> None:
        self._file, self._size = path.open("rb", buffering=0), size

    def readinto(self, buffer: Any) -> int:
        return self._file.readinto(memoryview(buffer)[: max(self._size - self._file.tell(), 0)]) or 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(self._size + offset) if whence == io.SEEK_END else self._file.seek(offset, whence)

    def fileno(self) -> int:
        return self._file.fileno()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()
        super().close()


@dataclass(frozen=True)
class InputFile:
    """One that is `among_others` was found in a folder or an archive, and need not be a log."""

    name: str
    size: int
    opener: Callable[[], BinaryIO]
    among_others: bool = False

    @classmethod
    def at(cls, path: Path, any_size: bool = False) -> "InputFile":
        if path.is_dir():
            raise ImportProblem(f"{path} is a folder. Name the files in it.")
        if not path.is_file():
            raise ImportProblem(f"There is no file {path}. Check the name and the folder.")
        size = path.stat().st_size
        if size > limits.FILE_BYTES and not any_size:
            raise too_large(path.name)
        # A name that is not valid Unicode could be neither stored nor shown.
        name = path.name.encode(errors="surrogateescape").decode(errors="replace")
        return cls(name, size, lambda: io.BufferedReader(_AsFound(path, size)))

    @classmethod
    def of_bytes(cls, name: str, data: bytes) -> "InputFile":
        return cls(name, len(data), lambda: io.BytesIO(data))

    def in_memory(self) -> "InputFile":
        data = b"".join(self.pieces())
        return replace(self, opener=lambda: io.BytesIO(data))

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        try:
            with self.opener() as stream:
                yield stream
        except (gzip.BadGzipFile, BadZipFile, EOFError, ZlibError, IsalError):  # type: ignore[misc]
            raise ImportProblem(f"{self.name} is a damaged or incomplete archive. Copy it again.") from None
        except OSError as error:
            raise ImportProblem(
                f"{self.name} cannot be read: {error.strerror}. Close any program that holds it, or copy it again."
            ) from None

    def pieces(self) -> Iterator[bytes]:
        with self.open() as stream:
            while piece := stream.read(_PIECE):
                yield piece

    def start(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    @cached_property
    def _is_packed(self) -> bool:
        return self.start(2) == b"\x1f\x8b"

    @contextmanager
    def unpacked(self) -> Iterator[tuple[BinaryIO, Callable[[], float]]]:
        """The content, out of its gzip wrapper if it has one, and a function that tells what share has been read."""
        packed = self._is_packed
        with self.open() as raw:
            yield cast(BinaryIO, gzip.GzipFile(fileobj=raw)) if packed else raw, lambda: raw.tell() / max(self.size, 1)

    @contextmanager
    def on_disk(self) -> Iterator[BinaryIO]:
        """The content as a real file, for a format that is read out of order. A packed one is copied out first."""
        with self.unpacked() as (stream, _):
            if isinstance(getattr(stream, "raw", None), _AsFound):
                yield stream
                return
            with tempfile.TemporaryFile() as copy:
                while piece := stream.read(_PIECE):
                    check_packing(self.name, copy.tell() + len(piece), self.size)
                    copy.write(piece)
                copy.seek(0)
                yield cast(BinaryIO, copy)


def check_packing(name: str, unpacked: int, packed: int) -> None:
    if unpacked > limits.FILE_BYTES:
        raise too_large(name)
    if unpacked > max(limits.PACKED_FREELY, limits.PACKING * packed):
        raise ImportProblem(
            f"{name} unpacks to over {limits.PACKING} times its size, the limit, which no real log does. Unpack it "
            "yourself if you trust it."
        )


def too_large(name: str) -> ImportProblem:
    return ImportProblem(f"{name} holds more than {limits.FILE_BYTES // 2**30} GB, the limit. Split it into parts.")
