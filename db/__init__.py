"""The campaign file. All SQL is here."""

import core  # noqa: F401 (it serves the former names of this package's modules)
