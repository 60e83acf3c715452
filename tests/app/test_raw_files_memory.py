"""What is remembered of raw files, and what is not lost with it. The turbulence is simulated."""

import os
import shutil
from dataclasses import replace

from app.analysing.raw_files import changes, memory
from app.analysing.raw_files.finding import find_files
from app.analysing.staleness import is_out_of_date
from app.campaign.describing import overview
from app.computer.user_folders import cache_folder, data_folder
from core.measurements.campaign import RAW_FILES
from tests.core.methods.test_eddy_covariance import Site


def test_a_run_notices_changed_files_without_any_cache(cli):
    site = Site(cli)
    then = (file := site.write(0)).stat().st_mtime_ns
    site.run()
    assert not cache_folder("raw-folders").exists()
    shutil.rmtree(cache_folder(""))
    (run,) = (found := overview(cli.campaign)).runs
    older = replace(run, raw_listings={})

    def dated(seconds_later):
        os.utime(file, ns=(then, then + seconds_later * 10**9))
        return [is_out_of_date(found, one) for one in (run, older)]

    assert dated(3600) == [True, True] and dated(-3600) == [True, False] and dated(0) == [False, False]
    changes.remember_folder(run.inputs[RAW_FILES], str(site.folder), find_files(str(site.folder)))
    assert dated(-3600) == [True, True] and dated(0) == [False, False], "an older run goes by its note"

    (site.folder / "more.dat").write_text("1")
    assert is_out_of_date(found, run)
    away = site.folder.rename(cli.folder / "away")
    assert not is_out_of_date(found, run)
    away.rename(site.folder)
    shutil.rmtree(data_folder("approved"))
    assert not is_out_of_date(found, run), "a folder that nobody has named here is not looked at"


def test_journals_are_bounded_and_belong_to_one_program(monkeypatch, tmp_path):
    monkeypatch.setenv("FLUXVAN_HOME", str(tmp_path))
    monkeypatch.setattr(memory, "MOST_BYTES", 50_000)
    for subject in range(6):
        for file in cache_folder("fluxes").glob("*"):
            os.utime(file, (earlier := file.stat().st_mtime - 10, earlier))
        journal = memory.Journal(subject)
        for key in range(100):
            journal.add(str(key), "x" * 1000)
    assert 20 < len(list(memory.Journal(5).entries())) < 30
    assert sum(file.stat().st_size for file in cache_folder("fluxes").iterdir()) <= 50_000
    monkeypatch.setattr(memory, "_program", lambda: "other code")
    assert not list(memory.Journal(5).entries())
