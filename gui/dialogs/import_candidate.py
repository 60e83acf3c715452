"""One file in the import dialog: the choices made for it, and what reading it has shown."""

from dataclasses import dataclass, field

from PySide6.QtWidgets import QComboBox, QTreeWidgetItem

from app.campaign.overview import Overview
from app.imports.left_out import LeftOut, left_out
from app.imports.logs import earlier_import
from app.imports.profiles import fitting_profile
from core.progress import Progress
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from devices import checks
from devices.files.input_file import InputFile
from devices.options import ReadOptions
from devices.reading import Reading, inspect_file
from gui.dialogs.remembered_choices import recall
from gui.widgets.basics import NumberEdit


@dataclass(eq=False)
class Candidate:
    file: InputFile
    item: QTreeWidgetItem
    platform: QComboBox
    lag: NumberEdit
    options: ReadOptions = field(default_factory=ReadOptions)
    reading: Reading | None = None
    problem: BaseException | None = None
    pending: bool = True
    platform_chosen: bool = False
    signature: str = ""
    recalled: bool = False
    own_choices: bool = False
    tried: ReadOptions = field(default_factory=ReadOptions)
    known_as: str = ""  # its name in the campaign, if it is there already
    profile: str = ""  # the one that its choices are from
    save_as: str = ""
    left_out: list[LeftOut] = field(default_factory=list)


def inspect_candidate(candidate: Candidate, options: ReadOptions, overview: Overview, progress: Progress) -> Reading:
    """As the import will read it: a file that is there already keeps the choices made for it."""
    file = candidate.file
    earlier = earlier_import(overview, file)
    candidate.known_as = earlier.name if earlier else ""
    if not candidate.signature:
        fresh = not earlier and not candidate.own_choices
        if fresh and (profile := fitting_profile(overview.profiles, file)):
            options, candidate.profile = ReadOptions.from_json(profile.options), profile.name
        candidate.tried = options
        candidate.signature = Reading(file, options).signature
        if fresh and not candidate.profile:
            options = recall(candidate.signature, overview.details.timezone)
            candidate.recalled = options != ReadOptions()
    candidate.tried = options
    candidate.left_out = []
    reading = inspect_file(
        file,
        ReadOptions.from_json(earlier.options).updated(options) if earlier else options,
        overview.details.zone,
        progress,
    )
    candidate.left_out = left_out(reading)
    return reading


def is_track(candidate: Candidate) -> bool:
    """It holds nothing that comes through an inlet."""
    columns = candidate.reading.columns.values() if candidate.reading else ()
    groups = {VARIABLES[one.variable].group for one in columns if one.variable}
    return "position" in groups and groups <= {"position", "instrument"}


def fit_of_remedy(remedy: Remedy, candidate: Candidate) -> tuple[bool, int]:
    """A remedy is likeliest to be about a file with the column that it names, or else with columns to spare."""
    columns = candidate.reading.columns if candidate.reading else {}
    spare = sum(not one.variable and one.count > 0 for one in columns.values())
    return checks.mapped_column(remedy) in columns, spare * (remedy.name == "map")
