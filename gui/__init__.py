"""The window: pages and widgets that call `app`. No formula, parser or SQL."""

import core  # noqa: F401 (it serves the former names of this package's modules)
