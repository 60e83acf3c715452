"""A doubt that several rounds share is read once."""

from core.checks import Check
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


def test_times_names_and_ranges_are_not_taken_for_figures():
    for first, second in (
        ("It rained at 12:30.", "It rained at 14:05."),
        ("Van v1.2.3 is late.", "Van v1.2.4 is late."),
        ("It fell from 430 to 420 ppm.", "It fell from 440 to 410 ppm."),
        ("It ended on 2025-06-10.", "It ended on 2025-07-11."),
    ):
        merged = over_rounds([(1, Check("code", "warn", first)), (2, Check("code", "warn", second))])
        assert [one.message for one in merged] == [f"Round 1. {first}", f"Round 2. {second}"]
