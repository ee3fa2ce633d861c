"""Running jobs on this machine's cores or on a Dask cluster. Both have their own scheduler; this only feeds them."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager
from typing import Any

from hydrosuite.errors import InputError

Job = Callable[[], str | None]  # returns None, or the reason that it failed
_ATTEMPTS = 3


class Pool:
    """An executor that is fed a few jobs at a time, and started again if a worker's death breaks it."""

    def __init__(self, start: Callable[[], Executor], width: Callable[[], int]) -> None:
        self._start, self._width = start, width
        self.executor = start()

    def run(self, jobs: Iterator[tuple[str, Job]]) -> Iterator[tuple[str, str | None]]:
        """Each job's name and result, as it finishes."""
        running: dict[Future[str | None], tuple[str, Job, int]] = {}
        again: deque[tuple[str, Job, int]] = deque()
        while True:
            # Jobs that were running at a death are tried alone, so that only the one that caused it can fail.
            while len(running) < (
                1 if again or any(tries > 1 for *_, tries in running.values()) else self._width() + 1
            ):
                if (entry := again.popleft() if again else next(((*pair, 1) for pair in jobs), None)) is None:
                    break
                running[self._submit(entry[1])] = entry
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                name, job, tries = running.pop(future)
                if (error := future.exception()) is None:
                    yield name, future.result()
                elif tries < _ATTEMPTS and isinstance(error, BrokenExecutor):
                    again.append((name, job, tries + 1))
                else:
                    yield name, f"{type(error).__name__}: {error}"

    def _submit(self, job: Job) -> Future[str | None]:
        try:
            return self.executor.submit(job)
        except BrokenExecutor:
            self.executor = self._start()
            return self.executor.submit(job)


@contextmanager
def connect(scheduler: str | None, count: int | None) -> Iterator[Pool]:
    """A pool on the Dask scheduler at an address, or else of so many local processes; by default one a core."""
    if scheduler is not None:
        with _client(scheduler) as client:
            try:
                yield Pool(lambda: client.get_executor(pure=False), lambda: 2 * max(len(client.nthreads()), 1))
            except Exception as error:  # Dask raises one of many kinds when its scheduler goes
                if client.status == "running" and not isinstance(error, CancelledError | ConnectionError):
                    raise
                raise InputError(
                    f"The Dask scheduler at {scheduler} stopped. Finished outlets are kept: run the same command again."
                ) from None
        return
    cores = count or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    context = multiprocessing.get_context("spawn")
    pool = Pool(lambda: ProcessPoolExecutor(cores, context, initializer=_start_worker), lambda: cores)
    try:
        yield pool
    finally:
        pool.executor.shutdown(cancel_futures=True)


def _client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "hydrosuite[cluster]".') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    if not client.nthreads():
        client.close()
        raise InputError(f"The Dask scheduler at {scheduler} has no workers. Start some with `dask worker`.")
    return client


def _start_worker() -> None:
    """Keep to one core, and end with the parent: a worker would otherwise wait for ever if the batch were killed."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and is the parent's to act on

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
