"""Sharing work among processes."""

import os
import time
from functools import partial

import pytest

from app.computer.workers import Workers
from core.errors import Cancelled
from core.progress import no_progress


def square(number, pulse):
    pulse()
    time.sleep(0.002)
    return number**2, os.getpid()


def tasks(count):
    return ((str(number), partial(square, number)) for number in range(count))


@pytest.mark.parametrize(("busy_here", "together"), [(False, 1), (False, 4), (True, 1), (True, 4)])
def test_each_task_is_done_once_and_a_busy_process_joins_in_at_the_end(busy_here, together):
    with Workers(2, busy_here) as workers:
        results = list(workers.results(tasks(201), 201, no_progress, "", True, together))
    assert sorted((int(key), value) for key, (value, _) in results) == [(number, number**2) for number in range(201)]
    processes = {process for _, (_, process) in results}
    assert (os.getpid() in processes) == busy_here and processes - {os.getpid()}


def wait_for(file, pulse):
    while not file.exists():
        pulse()
        time.sleep(0.01)
    return os.getpid()


def make(file, pulse):
    file.touch()
    return os.getpid()


def test_no_task_waits_for_a_busy_worker_while_this_process_is_free(tmp_path):
    def long_then_short():
        yield "started", partial(make, tmp_path / "started")
        yield "long", partial(wait_for, tmp_path / "short")
        yield "short", partial(make, tmp_path / "short")
        wait_for(tmp_path / "started", lambda: None)

    deadline = time.monotonic() + 60

    def give_up(share, message):
        assert time.monotonic() < deadline

    with Workers(2, busy_here=True) as workers:
        assert dict(workers.results(long_then_short(), 3, give_up, "", True))["short"] == os.getpid()


def test_cancel_reaches_a_task_that_was_taken_back():
    def cancel(share, message):
        raise Cancelled

    with pytest.raises(Cancelled) as raised, Workers(2, busy_here=True) as workers:
        list(workers.results(tasks(10), 10, cancel, "", True))
    assert "square" in [entry.name for entry in raised.traceback]
