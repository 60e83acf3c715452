"""Sharing long work among the computer's cores."""

import atexit
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from multiprocessing.synchronize import Event
from typing import Any, Self

import numpy as np
from threadpoolctl import threadpool_limits

from core.errors import Cancelled, FluxvanError
from core.progress import Progress

Task = Callable[[Callable[[], None]], Any]  # it calls its argument now and then, which may raise `Cancelled`
Batch = list[tuple[str, Task]]

_MOST_PROCESSES = 8
_QUEUED = 24  # batches of tasks
_stop: Event  # in a worker


def keep_algebra_to_one_thread() -> None:
    """So that sums come out the same however many cores there are.

    It is never undone, as only the first thread to set the limit can change it.
    """
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for libraries that load later
    threadpool_limits(1)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it reuses smaller ones instead of asking the system anew for each."""
    np.empty(30 * 2**20, np.uint8)


def collect_garbage_seldom() -> None:
    """For a process that ends with its job."""
    gc.set_threshold(20_000)  # or the collector keeps going through all that imports have made
    atexit.register(gc.freeze)  # and once more at the end


def _start_worker(stop: Event) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to answer
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    keep_algebra_to_one_thread()
    _keep_freed_memory()
    collect_garbage_seldom()


def _interrupt_once(*details: object) -> None:
    """A second Ctrl+C would break into the pool's shutdown, and leave its workers waiting for ever."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def _pulse() -> None:
    if _stop.is_set():
        raise Cancelled


def _run_all(batch: Batch, pulse: Callable[[], None] = _pulse) -> list[tuple[str, Any]]:
    return [(key, task(pulse)) for key, task in batch]


def _take_back(running: dict[Future[Any], Batch]) -> Batch:
    """The last batch sent, unless a worker has it already."""
    return running.pop(last) if (last := next(reversed(running))).cancel() else []


class Workers:
    """Processes start when first needed."""

    def __init__(self, processes: int | None = None, busy_here: bool = False) -> None:
        """With `busy_here`, a core is left to this process, which joins in once it has handed out all tasks."""
        cores = processes or min(os.cpu_count() or 1, _MOST_PROCESSES)
        self._alone, self._count = cores == 1, max(cores - busy_here, 1)
        self._busy_here = busy_here
        self._pool: ProcessPoolExecutor | None = None
        self._senders = ThreadPoolExecutor(self._count)
        self._on_interrupt: Any = None

    def __enter__(self) -> Self:
        keep_algebra_to_one_thread()
        _keep_freed_memory()
        return self

    def __exit__(self, *problem: object) -> None:
        if self._pool:
            self._stop.set()
            self._senders.shutdown(cancel_futures=True)
            self._pool.shutdown(cancel_futures=True)
            if self._on_interrupt:
                signal.signal(signal.SIGINT, self._on_interrupt)

    def _started(self) -> ProcessPoolExecutor:
        if self._pool is None:
            if threading.current_thread() is threading.main_thread():
                self._on_interrupt = signal.signal(signal.SIGINT, _interrupt_once)
            context = multiprocessing.get_context("spawn")  # a fork would copy Qt's threads and SQLite's locks
            self._stop = context.Event()
            self._pool = ProcessPoolExecutor(self._count, context, _start_worker, (self._stop,))
        return self._pool

    def _send(self, batch: Batch) -> Future[Any]:
        """The pool would promise batches to workers that are still busy, and this process could not take them back."""
        send = partial(self._started().submit, _run_all, batch)
        return self._senders.submit(lambda: send().result()) if self._busy_here else send()

    def results(
        self,
        tasks: Iterable[tuple[str, Task]],
        count: int,
        progress: Progress,
        message: str,
        share_out: bool,
        together: int = 1,
    ) -> Iterator[tuple[str, Any]]:
        """By key, as about `count` tasks finish. Without `share_out`, starting processes is not worth the wait.

        Short tasks are best sent several `together`, as each sending costs about a millisecond.
        """
        if not ((share_out or self._pool) and not self._alone and count > 1):
            for done, (key, task) in enumerate(tasks):
                pulse = partial(progress, min(done / count, 1), message)
                pulse()
                yield key, task(pulse)
            return
        waiting, running, done = iter(tasks), dict[Future[Any], Batch](), 0
        together = max(min(together, count // _QUEUED), 1)  # so that few are left to one core at the end
        most_queued = _QUEUED + 4 * self._count
        try:
            while True:
                while len(running) < most_queued and (batch := list(islice(waiting, together))):
                    running[self._send(batch)] = batch
                if not running:
                    return
                own = _take_back(running) if self._busy_here and len(running) < most_queued else []
                yield from _run_all(own, partial(progress, min(done / count, 1), message))
                done += len(own)
                for future in wait(running, 0 if own else 0.2, FIRST_COMPLETED).done:
                    done += len(running.pop(future))
                    yield from future.result()
                progress(min(done / count, 1), message)
        except BrokenExecutor:
            raise FluxvanError(
                "A worker process was ended from outside, perhaps for lack of memory. Run again: finished work is kept."
            ) from None
