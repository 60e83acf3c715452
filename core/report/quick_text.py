"""The same labels come back in every panel and figure, and matplotlib would lay each out several times over."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.text import Text

_MOST_KEPT = 5000
_kept: dict[Hashable, Any] = {}


def _look(text: Text, renderer: Any) -> tuple[Any, ...]:
    """All that a layout follows from, while the style stays. It does not depend on where the text is."""
    figure: Any = text.get_figure(root=True)
    return (
        type(getattr(renderer, "_renderer", None)),  # a vector file has parts in pixels
        type(renderer),
        getattr(renderer, "dpi", None),
        figure.dpi,
        text.get_text(),
        hash(text.get_fontproperties()),  # which is how matplotlib compares them
        text.get_rotation(),
        text.get_rotation_mode(),
        text.get_horizontalalignment(),
        text.get_verticalalignment(),
        text.get_parse_math(),
        *map(vars(text).get, ("_multialignment", "_linespacing", "_features", "_language")),
    )


@contextmanager
def remembered_layouts() -> Iterator[None]:
    """For one thread at a time, and always under the same style. A matplotlib without that method is only slower."""
    kind: Any = Text
    lay_out: Any = getattr(kind, "_get_layout", None)

    def remembering(text: Text, renderer: Any) -> Any:
        if text.get_wrap():
            return lay_out(text, renderer)
        if (look := _look(text, renderer)) not in _kept:
            if len(_kept) >= _MOST_KEPT:
                _kept.clear()
            _kept[look] = lay_out(text, renderer)
        box, *rest = _kept[look]
        return box.frozen(), *rest

    kind._get_layout = remembering
    try:
        yield
    finally:
        kind._get_layout = lay_out
