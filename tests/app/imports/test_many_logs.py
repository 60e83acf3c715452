"""Folders and archives of logs."""

import io
import zipfile
from datetime import timedelta

import pytest

from app.imports import logs
from db import sources
from devices.files.gathering import gather
from devices.files.input_file import InputFile
from tests.support import NOON, drive


def hourly(hour):
    return drive([0, 5, 10], [0, 0, 0], NOON + timedelta(hours=hour), co2=440).to_csv(index=False)


def test_the_list_of_sources_is_not_read_again_for_each_file(cli, monkeypatch):
    cli.new()
    (cli.folder / "logs").mkdir()
    for hour in range(8):
        cli.write(f"logs/{hour}.csv", hourly(hour))
    cli.write("logs/copy.csv", hourly(2))
    cli.write("logs/overlap.csv", hourly(3).replace(",440", ",441"))
    reads, read = [], sources.sources
    monkeypatch.setattr(sources, "sources", lambda *given: reads.append(1) or read(*given))
    said = " ".join(cli.load("van", cli.folder / "logs", "--lag", 2).split())
    assert len(reads) <= 4 and "copy.csv is in van already, as source 3" in said
    assert said.count("It overlaps") == 1 and "It overlaps 3.csv" in said


@pytest.mark.parametrize("name", ["../b.csv", "./b.csv", "..\\logs\\b.csv", ".\\b.csv", "/logs/b.csv", "C:/b.csv"])
def test_a_member_is_read_whatever_folder_it_was_packed_from(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        for member in (name, "../.DS_Store", "__MACOSX/b.csv"):
            archive.writestr(member, member)
    assert [file.start(99) for file in gather([tmp_path / "logs.zip"])] == [name.encode()]


def test_a_large_archive_is_not_listed_again_for_each_member(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        for number in range(150):
            archive.writestr(f"{number:03}.csv", str(number))
    files = gather([tmp_path / "logs.zip"])
    monkeypatch.delattr(zipfile, "ZipFile")
    assert [int(file.start(9)) for file in files] == list(range(150))


def test_a_ghg_archive_stands_for_its_fast_data(tmp_path):
    """By LI-COR's manual it may also hold slow data and an LI-7700's status. The site's name is part of each name."""
    with zipfile.ZipFile(tmp_path / "a.ghg", "w") as archive:
        for member in ("eddypro/a.data", "biomet1-biomet.data", "biomet1-li7700.status", "biomet1.data"):
            archive.writestr(member, member)
    assert [file.name for file in gather([tmp_path / "a.ghg"])] == ["a.ghg/biomet1.data"]


def test_the_steps_that_sqlite_takes_for_a_new_log_do_not_grow_with_the_campaign(cli, monkeypatch):
    steps, store_it = [], logs._read_into

    def counted(store, *others, **named):
        steps.append(0)
        store.database.conn.set_progress_handler(lambda: steps.append(steps.pop() + 1), 1)
        source = store_it(store, *others, **named)
        store.database.conn.set_progress_handler(None, 1)
        return source

    monkeypatch.setattr(logs, "_read_into", counted)
    cli.new()
    cli.load("van", *(cli.write(f"{hour}.csv", hourly(hour)) for hour in range(10)))
    assert steps[9] == steps[2] > 100


def test_a_small_log_is_opened_once_however_many_formats_look_at_it(cli):
    opened, data = [], hourly(0).encode()
    file = InputFile("0.csv", len(data), lambda: opened.append(True) or io.BytesIO(data))
    cli.new()
    outcome = logs.import_files(cli.campaign, [logs.ImportRequest(file, "bike", new_platform="mobile")])
    assert (outcome.imported[0].outcome, len(opened)) == ("added", 1)
