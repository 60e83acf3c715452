"""Every command, flag, setting, code and JSON key of each release is still there. Each release made its own list."""

from pathlib import Path

import pytest

from tests.released.interface import offered


@pytest.mark.parametrize("listing", sorted(Path(__file__).parent.glob("interface-*.txt")), ids=lambda path: path.stem)
def test_all_that_a_script_could_use_is_still_offered(listing):
    lines = listing.read_text(encoding="utf-8").splitlines()
    assert {line.split()[0] for line in lines} >= {"command", "setting", "json"}
    assert not set(lines) - set(offered(listing.with_name(lines[0].removeprefix("campaign "))))
