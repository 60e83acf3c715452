from app.cli.check_text import check_lines
from core.checks import Check
from core.remedies import Remedy


def test_a_doubt_of_several_checks_is_printed_once_with_each_code_and_remedy():
    checks = [
        Check("one", "warn", "Too few.", Remedy.setting("a", 1)),
        Check("two", "fail", "Too few.", Remedy.setting("b", 2)),
        Check("two", "fail", "Too few.", Remedy.setting("b", 2), ("other",)),
        Check("three", "pass", "Fine."),
    ]
    assert check_lines(iter(checks), "") == [
        "✗ Failed: Too few. [one, two]",
        "    Try: --set a=1",
        "    Try: --set b=2",
        "✓ Passed: three",
    ]
