"""Checks with one cause are read once."""

from core.analysis.result import Result
from core.checks import Assumption, as_one, worst_first
from core.remedies import Remedy


def test_checks_that_share_a_message_show_once_and_keep_their_codes():
    tube, sonic, clock = (Assumption(code, "It is known.") for code in ("tube", "sonic", "clock"))
    twins = as_one([tube.warn("a", Remedy.setting("tube")), sonic.warn("b")], "Describe the instruments.")
    result = Result(checks=[*twins, clock.warn("Set the clock.")])
    assert [one.code for one in result.checks] == ["tube", "sonic", "clock"]
    assert result.warnings == ["Describe the instruments.", "Set the clock."]
    for shown in (result.lead, worst_first(result.checks)):
        assert [one.code for one in shown] == ["tube", "clock"] and shown[0].remedy == Remedy.setting("tube")
    assert [one.code for one in worst_first([tube.warn("Same."), sonic.fail("Same.")])] == ["sonic"]
    assert len(worst_first([tube.passed(), sonic.passed()])) == 2
