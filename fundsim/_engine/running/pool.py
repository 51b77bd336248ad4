"""Running tasks on threads or on an executor, and taking their results in order."""

import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import Any, Protocol, TypeVar

from fundsim._base.errors import InputError
from fundsim._engine.members.batches import Checkpoint
from fundsim._engine.running.cluster import Cluster, is_client

_Result = TypeVar("_Result")
Task = Callable[[Checkpoint], _Result]

_POLL_SECONDS = 0.05  # an unbounded wait cannot be interrupted on every platform


def check_executor(executor: Any) -> None:
    if is_client(executor):
        if executor.asynchronous:
            raise InputError(
                "executor is an asynchronous Dask Client, which a run cannot wait for; "
                "connect one with asynchronous=False"
            )
    elif not (executor is None or isinstance(executor, Executor)):
        raise InputError(
            "executor must be None, a concurrent.futures.Executor or a Dask Client, "
            f"not {type(executor).__name__}"
        )


def in_flight(executor: Any, threads: int) -> int:
    """How many tasks to have submitted at once: enough that no worker waits for the next."""
    if is_client(executor):
        threads = max(threads, Cluster(executor, _carry_on).threads())
    return 4 * max(threads, getattr(executor, "_max_workers", 1))


def run_in_order(
    tasks: Iterable[Task[_Result]], take: Callable[[_Result], None], threads: int, executor: Any
) -> None:
    """Hand each task's result to `take`, in the tasks' order and on the calling thread.

    Where tasks are partials of a bound method, a Dask cluster is sent the method's owner once.
    """
    if executor is not None:
        workers = Cluster(executor, _carry_on) if is_client(executor) else _Pool(executor)
        _feed(workers, tasks, take, in_flight(executor, threads))
    elif threads > 1:
        # A pool for each run leaves no thread behind, which keeps forking safe.
        with ThreadPoolExecutor(threads, thread_name_prefix="fundsim") as pool:
            _feed(_Pool(pool), tasks, take, in_flight(None, threads))
    else:
        for task in tasks:
            take(task(_carry_on))


class _Workers(Protocol):
    """Where one run's tasks go."""

    def submit(self, task: Task[_Result]) -> Future[_Result]: ...

    def check(self) -> None:
        """Raise if the tasks submitted can never finish."""

    def result(self, finished: Future[_Result]) -> _Result: ...

    def close(self) -> None:
        """Give up the tasks whose results were not taken."""


class _Pool:
    """One run's use of a `concurrent.futures` executor."""

    def __init__(self, executor: Executor) -> None:
        self._executor, self._over = executor, threading.Event()
        self._running: set[Future[Any]] = set()

    def submit(self, task: Task[_Result]) -> Future[_Result]:
        if isinstance(self._executor, ThreadPoolExecutor):
            future = self._executor.submit(task, self._stop_if_over)
        else:
            future = self._executor.submit(_run_packed, pickle.dumps(task, protocol=4))
        self._running.add(future)
        return future

    def check(self) -> None:
        """A broken executor fails its own futures."""

    def result(self, finished: Future[_Result]) -> _Result:
        self._running.remove(finished)
        return finished.result()

    def close(self) -> None:
        self._over.set()
        for future in self._running:
            future.cancel()

    def _stop_if_over(self) -> None:
        if self._over.is_set():
            raise CancelledError


def _feed(
    workers: _Workers, tasks: Iterable[Task[_Result]], take: Callable[[_Result], None], window: int
) -> None:
    pending: deque[Future[_Result]] = deque()

    def take_oldest() -> None:
        while not pending[0].done():
            workers.check()
            wait([pending[0]], _POLL_SECONDS)
        take(workers.result(pending.popleft()))

    with closing(workers):
        for task in tasks:
            if len(pending) >= window:
                take_oldest()
            pending.append(workers.submit(task))
        while pending:
            take_oldest()


def _run_packed(task: bytes) -> Any:
    """An executor may rebuild arrays at any address, and the kernels need them aligned."""
    return pickle.loads(task)(_carry_on)


def _carry_on() -> None:
    """The checkpoint of a task that nothing can cancel, or that Ctrl-C reaches by itself."""
