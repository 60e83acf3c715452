"""A doubt that several rounds share is read once."""

from core.methods.resistance.checks import DAYLIGHT, VALID_ROUNDS
from core.methods.resistance.merging import over_rounds


def test_doubts_that_differ_in_their_figures_give_their_range():
    def cold(flux):
        return VALID_ROUNDS.warn(f"Heat flux {flux} W m⁻² is not above 0.")

    said = [(1, cold(-2.5)), (2, VALID_ROUNDS.warn("Rain.")), (3, cold(-10.0)), (4, cold(-4))]
    said += [(number, DAYLIGHT.passed(f"Lit for {number} h.")) for number in (1, 1, 2)]
    assert [one.message for one in over_rounds(said)] == [
        "Rounds 1, 3 and 4. Heat flux -10.0 to -2.5 W m⁻² is not above 0.",
        "Round 2. Rain.",
        "Lit for 1 h.",
        "Lit for 2 h.",
    ]
