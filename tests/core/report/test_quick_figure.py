import io

import pytest
from matplotlib.figure import Figure

from core.report.quick_figure import QuickFigure
from core.report.quick_text import remembered_layouts


@pytest.mark.parametrize("layout", ["constrained", "compressed"])
def test_it_has_the_pixels_of_matplotlibs_own_figure(layout):
    def saved(kind):
        figure = kind(figsize=(5, 2), layout=layout)
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=(2, 1))
        left.plot([0, 12345], [1e7, 1e7 + 30])  # with an offset, which the title must clear
        left.set(title="A title that reaches the offset", ylabel="Up")
        figure.colorbar(right.imshow([[1, 2], [3, 4]], extent=(0, 30, 1e7, 1e7 + 30)), label="Colour")
        figure.savefig(output := io.BytesIO(), format="rgba")
        return output.getvalue()

    assert saved(QuickFigure) == saved(Figure)


def test_remembered_layouts_tell_apart_texts_that_differ_only_in_their_look():
    looks = [{}, {"size": 14}, {"weight": "bold"}, {"rotation": 30}, {"rotation": 30, "rotation_mode": "anchor"}]
    looks += [{"ha": "right"}, {"va": "top"}, {"ma": "right"}, {"linespacing": 2}, {}]

    def saved(dpi):
        figure = Figure(figsize=(8, 1))
        for number, look in enumerate(looks):
            figure.text(0.05 + number / 11, 0.4, "A label\nof CO₂", bbox={"fill": False}, **look)
        figure.savefig(output := io.BytesIO(), format="rgba", dpi=dpi)
        return output.getvalue()

    expected = saved(50), saved(80)
    with remembered_layouts():
        assert (saved(50), saved(80)) == expected
