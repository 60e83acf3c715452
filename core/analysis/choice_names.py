"""How a form spells the choices that a capital letter alone would not make right."""

from core.eddy_covariance.instruments import ANALYSERS, SONICS

CHOICE_NAMES = {
    **{name: sonic.title for name, sonic in SONICS.items()},
    **{name: analyser.title.partition(" (")[0] for name, analyser in ANALYSERS.items()},
    "other": "Other",
    "other-open": "Other open path",
    "other-closed": "Other closed path",
    "ffp": "FFP (Kljun 2015)",
    "kormann-meixner": "Kormann and Meixner",
    "menzer-mcfadden": "Menzer and McFadden",
    "lee": "Lee et al.",
    "dmy": "Day, month, year",
    "mdy": "Month, day, year",
    "ymd": "Year, month, day",
}
