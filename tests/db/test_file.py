import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.campaign import describing
from core.errors import CampaignProblem
from core.measurements.campaign import Source
from core.measurements.series import Block, Channel
from db import migrations, series, sources
from db.store import open_store
from tests.support import blocks, drive


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def filled(cli):
    cli.new()
    cli.load("van", drive(*blocks(), co2=410))
    return cli


def test_it_is_one_file_with_an_application_id_and_a_version(filled):
    assert [path.name for path in filled.folder.glob("test*")] == ["test.fluxvan"]
    assert filled.campaign.read_bytes()[68:72] == b"FLXV"
    assert sql(filled.campaign, "PRAGMA user_version") == [(migrations.current_version(),)]


def overwrite(path, start, junk):
    content = path.read_bytes()
    path.write_bytes(content[:start] + junk + content[start + len(junk) :])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: sql(path, "PRAGMA user_version = 99"), "newer Fluxvan"),
        (lambda path: sql(path, "PRAGMA application_id = 7"), "not a Fluxvan campaign"),
        (lambda path: path.write_text("time,co2\n"), "not a Fluxvan campaign"),
        (lambda path: path.write_bytes(b""), "not a Fluxvan campaign"),
        (lambda path: path.write_bytes(path.read_bytes()[:30_000]), "damaged"),
        (lambda path: overwrite(path, 3 * 4096, b"\xee" * 8192), "damaged"),
        (lambda path: sql(path, "DROP TABLE runs"), "damaged"),
    ],
)
def test_an_unfit_file_is_refused_and_not_touched(filled, spoil, words):
    spoil(filled.campaign)
    assert words in filled.fails("list", filled.campaign)
    assert words in filled.fails("platform", filled.campaign, "mast", "--kind", "tower")
    assert len(list(filled.folder.glob("test*"))) == 1


def test_new_never_replaces_a_file(filled):
    assert "exists already" in filled.fails("new", filled.campaign, "--timezone", "UTC")


@pytest.mark.parametrize("table", ["chunks", "source_parts"])
def test_check_finds_one_changed_byte(filled, table):
    assert "is whole" in filled.ok("check", filled.campaign)
    blob = max((row[0] for row in sql(filled.campaign, f"SELECT data FROM {table}")), key=len)
    place = filled.campaign.read_bytes().index(blob[-30:]) + 29
    overwrite(filled.campaign, place, bytes([blob[-1] ^ 1]))
    assert "Source 1" in filled.fails("check", filled.campaign)


def test_a_migration_backs_up_first_and_runs_once(filled, monkeypatch):
    version, before = migrations.current_version(), describing.overview(filled.campaign)
    monkeypatch.setattr(
        migrations, "MIGRATIONS", [*migrations.MIGRATIONS, lambda db: db.execute("CREATE TABLE added (x)")]
    )
    assert describing.overview(filled.campaign) == describing.overview(filled.campaign) == before
    (backup,) = filled.folder.glob("*backup*")
    assert sql(backup, "PRAGMA user_version") == [(version,)] and sql(backup, "SELECT count(*) FROM chunks") == [(3,)]
    assert sql(filled.campaign, "PRAGMA user_version") == [(version + 1,)]


def test_a_failed_migration_changes_nothing(filled, monkeypatch):
    def fail(database):
        raise CampaignProblem("no room")

    steps = [lambda db: db.execute("DROP TABLE log_book"), fail]
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, *steps])
    assert "no room" in filled.fails("list", filled.campaign)


def test_a_full_disk_is_explained_and_harms_nothing(filled):
    before = filled.campaign.read_bytes()
    with (
        pytest.raises(CampaignProblem, match="disk is full"),
        open_store(filled.campaign) as store,
        store.transaction(),
    ):
        store.database.execute(f"PRAGMA max_page_count = {len(before) // 4096}")
        sources.append_bytes(store, 1, [np.random.default_rng(0).bytes(100_000)])
    assert filled.campaign.read_bytes() == before


@pytest.fixture(scope="module")
def with_a_van(tmp_path_factory):
    describing.new_campaign(path := tmp_path_factory.mktemp("chunks") / "empty.fluxvan", "UTC")
    return path, describing.save_platform(path, "van", kind="mobile")


@given(values=st.lists(st.floats(allow_nan=False), min_size=1, max_size=30), averaged=st.booleans())
def test_series_come_back_bit_for_bit(with_a_van, values, averaged):
    (empty, platform), count = with_a_van, len(values)
    path = shutil.copy(empty, empty.with_name("filled.fluxvan"))
    times, flags = 1_700_000_000_000_001 + np.arange(count) ** 2 * 333_333, np.arange(count, dtype=np.uint8) % 3
    with open_store(path) as store, store.transaction(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(series, "_ROWS_IN_A_BLOCK", 7)
        source = sources.add_source(store, Source(0, platform.id, "file", "", "", "", 0, 0, False, 0, {}, [], []))
        block = Block(times, times + 5 if averaged else None, [Channel("co2", None, "c", np.array(values), flags)])
        series.append_block(store, source.id, block)
        loaded = series.load_series(store, series.series_infos(store)[0])
    assert loaded.values.tobytes() == np.array(values).tobytes()
    assert np.array_equal([loaded.times, loaded.ends, loaded.flags], [times, times + 5 * averaged, flags])
