"""Running jobs on this machine's cores or on a Dask cluster. Both have their own scheduler; this only feeds them."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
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
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Generic, TypeVar

import numba

from hydrosuite.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

_Result = TypeVar("_Result")
Job = Callable[[], _Result | str]  # a text is the reason that it failed
_ATTEMPTS = 3  # at a job whose worker dies; the first death may have been another job's fault
_one_at_a_time = threading.Lock()  # the NetCDF library, and Numba's simplest thread pool, allow one caller a process


@dataclass(frozen=True)
class _Attempt(Generic[_Result]):
    """A job with its name, and which try at it this is."""

    name: str
    job: Job[_Result]
    number: int = 1


class WorkerPool:
    """An executor that is fed a few jobs at a time, and started again if a worker's death breaks it."""

    def __init__(self, start: Callable[[], Executor], width: Callable[[], int]) -> None:
        """Take a function that starts an executor, and one that says how many jobs it can run at once just now."""
        self._start = start
        self._width = width
        self.executor = start()

    def run(self, jobs: Iterator[tuple[str, Job[_Result]]]) -> Iterator[tuple[str, _Result | str]]:
        """Each job's name and result, as it finishes."""
        fresh = (_Attempt(name, job) for name, job in jobs)
        retries: deque[_Attempt[_Result]] = deque()
        running: dict[Future[_Result | str], _Attempt[_Result]] = {}
        while True:
            # Jobs that were running at a death are tried alone, so that only the one that caused it can fail.
            while len(running) < self._capacity(retries, running.values()):
                attempt = retries.popleft() if retries else next(fresh, None)
                if attempt is None:
                    break
                running[self._submit(attempt.job)] = attempt
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                attempt = running.pop(future)
                error = future.exception()
                if error is None:
                    yield attempt.name, future.result()
                elif isinstance(error, BrokenExecutor) and attempt.number < _ATTEMPTS:
                    retries.append(replace(attempt, number=attempt.number + 1))
                else:
                    yield attempt.name, f"{type(error).__name__}: {error}"

    def _capacity(self, retries: Collection[_Attempt[_Result]], running: Iterable[_Attempt[_Result]]) -> int:
        """How many jobs to have submitted: one during retries, and otherwise one more than can run, so none waits."""
        is_retrying = retries or any(attempt.number > 1 for attempt in running)
        return 1 if is_retrying else self._width() + 1

    def _submit(self, job: Job[_Result]) -> Future[_Result | str]:
        """Hand a job to the executor, or to a new one if a worker's death has broken it."""
        try:
            return self.executor.submit(_alone, job)
        except BrokenExecutor:
            self.executor = self._start()
            return self.executor.submit(_alone, job)


def _alone(job: Job[_Result]) -> _Result | str:
    """Run a job on one core, while no other runs in this process."""
    with _one_at_a_time:
        numba.set_num_threads(1)
        return job()


@contextmanager
def connect(scheduler: str | None, count: int | None) -> Iterator[WorkerPool]:
    """A pool on the Dask scheduler at an address, or else of so many local processes; by default one a core."""
    if scheduler is not None:
        with _client(scheduler) as client:
            try:
                yield WorkerPool(lambda: client.get_executor(pure=False), lambda: 2 * max(len(client.nthreads()), 1))
            except Exception as error:  # Dask raises one of many kinds when its scheduler goes
                if client.status == "running" and not isinstance(error, CancelledError | ConnectionError):
                    raise
                raise InputError(
                    f"The Dask scheduler at {scheduler} stopped. Finished outlets are kept: run the same command again."
                ) from None
        return
    cores = count or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    context = multiprocessing.get_context("spawn")
    pool = WorkerPool(lambda: ProcessPoolExecutor(cores, context, initializer=_start_worker), lambda: cores)
    try:
        yield pool
    finally:
        pool.executor.shutdown(cancel_futures=True)


def _client(scheduler: str) -> "Client":
    """A connection to the Dask scheduler at an address, which must answer and have workers."""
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
        """Wait for the parent to end, and then end too."""
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
