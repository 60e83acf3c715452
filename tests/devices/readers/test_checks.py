"""Each check of a reading speaks of its fault, and passes without it."""

import re

import pytest

from core.remedies import Remedy
from devices.checks import ASSUMPTIONS
from devices.options import ReadOptions
from tests.support import states


def table(header, *cells, times=None):
    times = times or [f"2024-05-01T10:00:{second:02}Z" for second in range(len(cells))]
    return "\n".join([f"time,{header}", *map("{},{}".format, times, cells), ""])


def at(*times):
    return table("co2_dry", *[400] * len(times), times=times)


def counts(*rows):
    return "\n".join(["time,counter,count", *(f"2024-05-01 {hour}:00,{name},5" for hour, name in rows), ""])


def tower(header, cells):
    return f"TIMESTAMP_START,TIMESTAMP_END,{header}\n202405011000,202405011030,{cells}\n"


SOUND = table("co2_dry", 400, 401, 402, 403, 404)
COUNTS = counts((10, "A"), (10, "B"), (11, "A"), (11, "B"))
ALL = "--counter", "all"
CASES = [
    ("time-stamps", "fail", ["co2,h2o\n400,5\n401,5\n"], [SOUND]),
    ("time-zone", "warn", [at("2024-05-01 10:00")], [at("2024-05-01 10:00"), "--timezone", "UTC"]),
    ("date-order", "warn", [at("01.05.2024 10:00")], [at("21.05.2024 10:00")]),
    ("time-order", "warn", [at("2024-05-01 10:00:09", "2024-05-01 10:00:00")], [SOUND]),
    ("averaging-period", "warn", [at("2024-05-01 10:00", "2024-05-01 11:00")], [tower("FC", 3)]),
    ("units", "fail", [table("air_temperature (degC)", 290)], [table("air_temperature (K)", 290)]),
    ("units", "warn", [table("relative_humidity (%)", 0.6)], [table("relative_humidity (%)", 60)]),
    ("implausible-level", "warn", [table("co2", 400, 400, -400)], [SOUND]),
    ("implausible-level", "fail", [table("co2", 400, -400, -400)], [SOUND]),
    ("flagged-values", "warn", [table("lat,lon", "0,0", "52,3", "52,3")], [table("lat,lon", "52,3")]),
    ("flagged-values", "fail", [table("lat,lon", "0,0", "0,0", "52,3")], [table("lat,lon", "52,3")]),
    ("rejected-lines", "warn", [SOUND + "never,400\n"], [SOUND]),
    ("rejected-lines", "fail", [SOUND + "never,400\n" * 2], [SOUND]),
    ("rejected-lines", "warn", [SOUND + "-----BEGIN PGP MESSAGE-----\n" + "jA0EAwMC\n" * 3], [SOUND]),
    ("not-numbers", "warn", [table("co2", 400, 400, 400, "oops")], [SOUND]),
    ("dry-or-wet", "warn", [table("co2", 400)], [table("co2", 400), "--map", "co2=co2"]),
    ("column-meaning", "warn", [tower("NEE_VUT_REF", 3)], [tower("FC", 3)]),
    ("quality-grades", "warn", [tower("FC,FC_SSITC_TEST", "3,5")], [tower("FC,FC_SSITC_TEST", "3,1")]),
    ("unread-column", "warn", [table("co2,air_temperature (furlongs)", "400,290")], [SOUND]),
    ("spare-columns", "warn", [tower("TA_1_1_1,TA_1_2_1", "3,4")], [tower("TA_1_1_1", 3)]),
    (
        "spare-columns",
        "warn",
        [tower("TA_1_1_1,TA_1_2_1", "3,4"), "--map", "TA_1_1_1=air_temperature@9"],
        [tower("TA_1_1_1,TA_1_2_1", "3,4"), "--map", "TA_1_2_1=air_temperature@2"],
    ),
    ("station-or-counters", "fail", [COUNTS], [COUNTS, *ALL]),
    ("counter-sum", "warn", [COUNTS + "2024-05-01 12:00,A,5\n", *ALL], [COUNTS, *ALL]),
    ("repeated-period", "warn", [COUNTS + "2024-05-01 11:00,A,5\n", *ALL], [COUNTS, *ALL]),
]


@pytest.mark.parametrize(("code", "state", "faulty", "sound"), CASES, ids=[f"{one[0]}-{one[1]}" for one in CASES])
def test_a_check_speaks_only_of_its_fault(cli, code, state, faulty, sound):
    found = cli.inspect(*faulty)
    assert states(found, code) - {"pass"} == {state}
    assert states(cli.inspect(*sound), code) == {"pass"}
    assert found["warnings"] == [one["message"] for one in found["checks"] if one["state"] in ("warn", "fail")]
    assert {one["code"] for one in found["checks"]} <= {one.code for one in ASSUMPTIONS}
    assert not re.search(r"--[a-z]|`fluxvan", " ".join(found["warnings"]))


def test_a_sound_file_has_no_warning_and_its_unknown_columns_are_named(cli):
    file = cli.write("log.csv", table("co2_dry,volts", "400,12"))
    assert cli.inspect(file)["warnings"] == []
    assert "with no variable: volts" in cli.ok("inspect", file)


@pytest.mark.parametrize(
    ("flag", "value", "options"),
    [
        ("date-order", "mdy", {"date_order": "mdy"}),
        ("counter", "all", {"pick": ("all",)}),
        ("map", "T=air_temperature:K@2", {"maps": ["T=air_temperature:K@2"]}),
        ("map", "T=air_temperature:UNIT", None),
        ("map", "T=air_temperature@HEIGHT", None),
        ("map", "COLUMN=co2", None),
        ("timezone", None, None),
        ("member", "a.csv", None),
    ],
)
def test_a_remedy_is_applied_only_if_it_leaves_nothing_open(flag, value, options):
    found = ReadOptions().following(Remedy.option(flag, value))
    assert (found and found.to_json()) == options
