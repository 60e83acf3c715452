"""Test the rig on the Live page."""

from app.campaign import describing
from app.live.rig_test import replay_rig_test
from app.live.simulating import Simulation
from devices.live.instrument import Instrument
from gui.live.naming import NamingDialog


def test_cancel_a_failure_its_file_and_its_remedy(user, cli, monkeypatch):
    cli.new()
    user.drop(cli.campaign)
    live = user.go("live")
    user.window.activateWindow()
    assert not live.test_button.isEnabled()
    live.rig.set_instruments([Instrument("li840", str(cli.folder / "no-such-port"), "van")])
    entries = len(describing.overview(cli.campaign).log_book)

    live.test_button.click()
    assert not live.record_button.isEnabled()
    live.session.jobs.cancel()
    user.wait()
    assert live.record_button.isEnabled() and len(describing.overview(cli.campaign).log_book) == entries

    monkeypatch.setattr("gui.pages.live.DURATION", 1.0)
    user.click(live.test_button)
    assert live.verdict.isVisible() and "failed 1 check: LI-COR" in live.verdict.headline.text()
    assert "Rig test: The rig failed" in live.session.overview.log_book[-1].text
    assert user.window.minimumSizeHint().width() <= 1366 and user.window.minimumSizeHint().height() <= 740
    user.save_as(live.verdict.save_button, cli.folder / "rig.json")
    assert "the port is not there" in replay_rig_test(cli.folder / "rig.json").checks[0]
    user.click(user.find("remedy:device"))
    assert live.rig.isVisible() and live.focusWidget() is live.rig.rows[0].port


def test_values_without_names_are_named_from_the_verdict(user, cli, monkeypatch, request):
    simulation = Simulation(["picarro"], speed=5)
    request.addfinalizer(simulation.stop)
    monkeypatch.setattr("gui.pages.live.DURATION", 2.0)
    cli.new()
    user.drop(cli.campaign)
    live = user.go("live")
    live.rig.set_instruments([Instrument("picarro", simulation.instruments[0].port, "van")])
    user.click(live.test_button)
    user.click(user.find("remedy:device"))
    user.click(user.dialog(NamingDialog).confirm)
    assert [one.target for one in live.rig.instruments()[0].options.maps] == ["co2_wet", "ch4_wet", "h2o"]
