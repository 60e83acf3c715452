"""The outside world: log files and instruments. No Qt."""

import core  # noqa: F401 (it serves the former names of this package's modules)
