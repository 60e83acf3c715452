"""A form shows at most six settings until more are asked for, and hides none that was changed."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPushButton, QWidget

from core.analysis.settings import build, describe, leaves
from core.conditions.rule_filters import RULES
from core.methods.registry import ANALYSES, find_analysis
from gui.widgets.settings_form import SettingsForm


def in_view(form):
    editors = [one for one in form.findChildren(QWidget) if isinstance(one, QLineEdit | QComboBox | QCheckBox)]
    return {one.objectName() for one in editors if one.isVisible()}


def folds(form):
    return {one.text(): one for one in form.findChildren(QPushButton) if one.isCheckable() and one.isVisible()}


@pytest.fixture
def shown(qtbot):
    def show(model):
        form = SettingsForm(model, [])
        qtbot.addWidget(form)
        form.show()
        return form

    return show


def test_each_analysis_opens_with_a_few_settings_and_one_fold_and_its_help_leads_with_the_same(user, cli):
    cli.new(van="mobile", tower="tower")
    user.drop(cli.campaign)
    page = user.go("analyses")
    for name in ANALYSES:
        user.choose(page.choice, name)
        assert 1 <= len(in_view(page.form)) <= 6 and list(folds(page.form)) == ["More settings"], name
        first = cli.ok("run", name, "--help").split("\n\n")[2].splitlines()[1:]
        assert {line.split()[0] for line in first if line[2] != " "} == in_view(page.form)


def test_a_rule_shows_all_of_its_few_settings(shown):
    for rule in RULES.values():
        form = shown(rule)
        assert len(in_view(form)) == len(describe(rule)) <= 6 and not folds(form)


def test_a_changed_setting_opens_its_folds_alone_and_the_defaults_close_them(shown):
    model = find_analysis("resistance").settings
    form = shown(model)
    few = in_view(form)
    form.set_values(build(model, {"tower.co2": 410, "cell_size": 30}).model_dump(mode="json"))
    assert in_view(form) == few
    stored = build(model, {"tower.co2": 410, "tower.rain": 1, "by_round.3.h2o": 12})
    form.set_values(stored.model_dump(mode="json"))
    assert {"tower.rain", "by_round.N.h2o"} <= in_view(form) and "rules.max_rain" not in in_view(form)
    assert build(model, form.values()) == stored
    form.set_values({})
    assert in_view(form) == few and build(model, form.values()) == model()


def test_a_remedy_reaches_any_setting_even_that_of_one_round(shown, qtbot):
    model = find_analysis("resistance").settings
    form = shown(model)
    for info in leaves(describe(model)):
        form.set_values({})
        editor = form.reveal(info.key.replace(".N.", ".2."))
        qtbot.waitUntil(editor.isVisible)
        assert editor.objectName() == info.key
    form.set_value("by_round.2.co2", 415)
    form.set_value("by_round.2.rain", 0)
    qtbot.mouseClick(folds(form)["More settings"], Qt.MouseButton.LeftButton)
    assert len(in_view(form)) <= 6 and build(model, form.values()).typed(2) == {"co2": 415, "rain": 0}
