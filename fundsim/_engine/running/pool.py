"""Running tasks on threads or on an executor, and taking their results in order."""

import pickle
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from fundsim._base.errors import InputError

_Result = TypeVar("_Result")
Checkpoint = Callable[[], None]  # a task calls this between steps; it raises once the run is over
Task = Callable[[Checkpoint], _Result]

_POLL_SECONDS = 0.05  # an unbounded wait cannot be interrupted on every platform


def check_executor(executor: object) -> None:
    if not (executor is None or isinstance(executor, Executor) or _is_dask_client(executor)):
        raise InputError(
            "executor must be None, a concurrent.futures.Executor or a Dask Client, "
            f"not {type(executor).__name__}"
        )


def in_flight(executor: Any, threads: int) -> int:
    """How many tasks to have submitted at once: enough that no worker waits for the next."""
    if _is_dask_client(executor):
        threads = max(threads, sum(executor.nthreads().values()))
    return 4 * max(threads, getattr(executor, "_max_workers", 1))


def run_in_order(
    tasks: Iterable[Task[_Result]], take: Callable[[_Result], None], threads: int, executor: Any
) -> None:
    """Hand each task's result to `take`, in the tasks' order and on the calling thread."""
    if executor is not None:
        window = in_flight(executor, threads)
        if _is_dask_client(executor):
            executor = executor.get_executor(pure=False)
        _feed(executor, tasks, take, window)
    elif threads > 1:
        # A pool for each run leaves no thread behind, which keeps forking safe.
        with ThreadPoolExecutor(threads, thread_name_prefix="fundsim") as pool:
            _feed(pool, tasks, take, in_flight(None, threads))
    else:
        for task in tasks:
            take(task(_carry_on))


def _feed(
    executor: Executor, tasks: Iterable[Task[_Result]], take: Callable[[_Result], None], window: int
) -> None:
    pending: deque[Future[_Result]] = deque()
    over = threading.Event()

    def checkpoint() -> None:
        if over.is_set():
            raise CancelledError

    def take_oldest() -> None:
        while not pending[0].done():
            wait([pending[0]], _POLL_SECONDS)
        take(pending.popleft().result())

    try:
        for task in tasks:
            if len(pending) >= window:
                take_oldest()
            if isinstance(executor, ThreadPoolExecutor):
                pending.append(executor.submit(task, checkpoint))
            else:
                pending.append(executor.submit(_run_packed, pickle.dumps(task, protocol=4)))
        while pending:
            take_oldest()
    finally:
        over.set()
        for future in pending:
            future.cancel()


def _run_packed(task: bytes) -> Any:
    """Dask would rebuild arrays at any address, and the kernels need them aligned."""
    return pickle.loads(task)(_carry_on)


def _carry_on() -> None:
    """The checkpoint of a task that nothing can cancel, or that Ctrl-C reaches by itself."""


def _is_dask_client(executor: object) -> bool:
    dask = sys.modules.get("distributed")
    return dask is not None and isinstance(executor, dask.Client)
