"""Whether a folder holds a tower's raw turbulence, which is read where it lies and not imported."""

from pathlib import Path

from app.analysing.raw_files.finding import find_files
from app.analysing.raw_files.options import raw_options
from app.analysing.raw_files.tasks import Survey
from core.errors import FluxvanError
from core.measurements.campaign import Details
from core.methods.eddy_covariance.settings import EddySettings
from devices.files.input_file import InputFile
from devices.files.map_files import is_map

_LOOKED_AT = 9  # files, spread over the folder
_TRACKS = (".gpx", ".nmea", ".kml", ".kmz")  # a sonic beside one of these is on a van


def holds_raw_turbulence(folder: Path, details: Details) -> bool:
    """It does if a sonic's files make up a third of it or more. An analyser's own can be the larger part."""
    try:
        files = find_files(str(folder))
        if any(file.name.lower().endswith(_TRACKS) for file in files):
            return False
        sample = files[:: -(-len(files) // _LOOKED_AT)]
        options = raw_options(EddySettings(), None, details, sample)
        logs = [file for file in sample if file.size and not is_map(InputFile.at(Path(file.path), any_size=True))]
    except FluxvanError:
        return False
    entries = {file: Survey(file, options)(lambda: None) for file in logs}
    sonics = [file for file, entry in entries.items() if "first" in entry and "kind" not in entry]
    return bool(sonics) and 3 * sum(file.size for file in sonics) >= sum(file.size for file in logs)
