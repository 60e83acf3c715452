"""What the rig test asks of each instrument and of the computer."""

from core.checks import Assumption
from core.remedies import Remedy

AGAIN = Remedy.action("test-rig")
SEND = Remedy.option("save", "FILE.json", label="to send to Fluxvan's developers")

READINGS = Assumption(
    "rig-readings",
    "Readings come, up to the end of the test.",
    "Fails if the port does not open, nothing readable comes, or the readings stop for 5 s or three of their steps. "
    "A followed file's newest row may be three steps old, and at least a minute.",
)
NAMED = Assumption("rig-named", "Every value has a name.", "Warns if some have none, and fails if none has.")
LINES = Assumption(
    "rig-lines",
    "No line is lost or garbled.",
    "Warns above 1 % of the lines, and fails above 5 % or if the connection breaks. A lost line shows as a hole of "
    "over a quarter of a second in an even rhythm.",
)
PLAUSIBLE = Assumption(
    "rig-plausible",
    "The values are those of air, and the instrument reports no fault.",
    "Warns if any is flagged or a variable has no valid value, and fails if a tenth are flagged (a column of only "
    "zeros warns). Fails if the median of a gas is below that of any air (CO₂ 340 ppm, CH₄ 1.6 ppm, N₂O 0.28 ppm). "
    "Warns if it is under 0.05 mmol/mol of H₂O, or far above a town's "
    "(CO₂ 2,000 ppm, CH₄ 10 ppm, N₂O 1 ppm, CO 10 ppm, C₂H₆ 0.5 ppm, H₂O 50 mmol/mol).",
)
STEADY = Assumption(
    "rig-steady",
    "The values are neither stuck nor wildly noisy.",
    "Fails if CO₂, all gases at once, or a gas with five digits or more stays the same for the last ten readings and "
    "ten seconds. Warns if the scatter from one reading to the next is over 15 ppm of CO₂, 0.1 ppm of CH₄, 0.02 ppm of "
    "N₂O or C₂H₆, 0.3 ppm of CO, 1 mmol/mol of H₂O, 1 °C, 5 % of humidity or 0.2 kPa. "
    "Plumes, which rise and fall smoothly, do not count.",
)
WARM = Assumption(
    "rig-warm",
    "The analyser has warmed up.",
    "Fails if its newest reading is flagged as warming up, and warns if its cell's temperature moves by over 0.5 °C a "
    "minute.",
)
FIX = Assumption(
    "rig-gps-fix",
    "The GPS has a fix, and keeps it.",
    "Fails if it has none at the end. Warns if it lost one, or if its dilution of precision (HDOP) is over 5.",
)
OWN_CLOCK = Assumption(
    "rig-instrument-clock",
    "An instrument's own stamps agree with this computer's clock.",
    "Warns if they are over 5 s apart, leaving aside a time zone; or if a followed file's rows lie in the future.",
)
CLOCK = Assumption("rig-computer-clock", "This computer's clock agrees with GPS time.", "Warns if it is over 2 s off.")
DISK = Assumption(
    "rig-disk",
    "The campaign's disk has room for 8 hours of this rig.",
    "Fails if it has not, and warns if under 500 MB would be left.",
)
BATTERY = Assumption(
    "rig-battery",
    "The battery will last 8 hours, or the computer is plugged in.",
    "Warns if it will not, or if it is plugged in but under half full. Fails under an hour.",
)
ASSUMPTIONS = (READINGS, NAMED, LINES, PLAUSIBLE, STEADY, WARM, FIX, OWN_CLOCK, CLOCK, DISK, BATTERY)
