"""What a campaign's first bytes and the files beside it tell, before SQLite opens it."""

from contextlib import suppress
from pathlib import Path

from core.errors import CampaignProblem
from core.remedies import Remedy
from db.address import length_hint
from db.problems import Damaged, damaged, refuse_newer, salvage_remedy

APPLICATION_ID = int.from_bytes(b"FLXV")
SUFFIX = ".fluxvan"

_MAGIC = b"SQLite format 3\0"


def files_of(path: Path) -> list[Path]:
    """A campaign's file and SQLite's beside it, as far as they exist."""
    return [file for ending in ("", "-wal", "-shm", "-journal") if (file := Path(f"{path}{ending}")).exists()]


def _header(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(100)
    except OSError as error:
        raise CampaignProblem(
            f"{path.name} cannot be read: {error.strerror}. Check the drive and your rights."
        ) from None


def refuse_unreadable(path: Path) -> None:
    if not path.is_file():
        raise CampaignProblem(
            f"There is no campaign {path}. Check the name, or make a new one.{length_hint(path.absolute())}",
            Remedy.action("new"),
        )
    _header(path)


def check_header(path: Path) -> None:
    """From the bytes alone, so that SQLite never touches a file that is not ours to change."""
    refuse_unreadable(path)
    header = _header(path)
    if not header.startswith(_MAGIC) or int.from_bytes(header[68:72]) != APPLICATION_ID:
        raise Damaged(
            f"{path.name} is not a Fluxvan campaign, or its first bytes are damaged. It has been left as it is. "
            f"Choose a {SUFFIX} file; a log is imported into a campaign, not opened.",
            *[salvage_remedy(path)] * (path.suffix.lower() == SUFFIX),
        )
    if any(header[60:63]):
        raise damaged(path, "its format number is impossible")
    refuse_newer(path, header[63])


def lacks_its_log(path: Path) -> bool:
    """Whether the file is in write-ahead mode, and has no log beside it. Not for one that this process has open."""
    with suppress(FileNotFoundError):
        if Path(f"{path.resolve()}-wal").stat().st_size:
            return False
    return _header(path)[18:20] == b"\2\2"
