"""The tower analyses in the window."""

from PySide6.QtCore import Qt

from gui.dialogs.wind_sectors import SectorsDialog


def test_sectors_are_dragged_on_the_rose_and_used(user, demo):
    user.drop(demo)
    page = user.go("analyses")
    user.choose(page.choice, "emission-factors")
    user.click(user.find("rose"))
    dialog = user.dialog(SectorsDialog)
    for bearings in ((180, 240, 300), (20, 0, 320)):
        first, *others = (dialog.rose.place(bearing, 0.9).toPoint() for bearing in bearings)
        user.qtbot.mousePress(dialog.rose, Qt.MouseButton.LeftButton, pos=first)
        for point in others:
            user.qtbot.mouseMove(dialog.rose, point)
        user.qtbot.mouseRelease(dialog.rose, Qt.MouseButton.LeftButton, pos=others[-1])
    user.click(dialog.confirm)
    assert user.find("sectors").text() == "south-west:180-300, north:320-20"
    user.click(page.run_button)
    assert page.result.loaded.scene.result.tables["sectors"].rows["sector"].tolist() == ["south-west", "north"]


def test_a_past_run_fills_the_form_and_runs_again_the_same(user, demo):
    user.drop(demo)
    page = user.go("analyses")
    for name in ("most", "emission-factors"):
        user.choose(page.choice, name)
        before = page.result.loaded
        user.click(page.run_button)
        after = page.result.loaded
        assert after.run.id > before.run.id and after.run.settings == before.run.settings
        assert after.scene.result.values == before.scene.result.values
