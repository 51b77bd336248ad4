"""Running tasks on a Dask cluster: heavy parts go once, and a failure is one clear error."""

import pickle
import sys
from collections import OrderedDict
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cached_property, partial
from types import MethodType
from typing import Any

from fundsim._base.errors import ClusterError, InputError, one_line

_INLINE_BYTES = 2**15  # less costs less to repeat than for the workers to fetch from one another
_PIECE_BYTES = 2**22  # Dask warns of a submission over 10 MB
_PARCELS_KEPT = 8  # so that a long sweep does not pile its plans up on the cluster
_LOST = "the connection to its scheduler was lost or closed"


def is_client(executor: object) -> bool:
    dask = sys.modules.get("distributed")
    return dask is not None and isinstance(executor, dask.Client)


class Cluster:
    """One run's use of a Dask client.

    Dask's own executor will not do: its futures never finish if fetching a result fails.
    """

    def __init__(self, client: Any, checkpoint: Callable[[], None]) -> None:
        self._client, self._checkpoint = client, checkpoint
        self._running: dict[Future[Any], Any] = {}
        # By id. Each entry holds its owner, so that no other object can take that id.
        self._parcels: OrderedDict[int, tuple[object, Any]] = OrderedDict()

    def threads(self) -> int:
        with self._contact():
            return sum(self._client.nthreads().values())

    def submit(self, task: Callable[..., Any]) -> Future[Any]:
        """Start a task. In a partial of a bound method, the method's owner is the heavy part."""
        import asyncio  # slow to load, and only a cluster needs it

        owner, arguments = None, (self._checkpoint,)
        if isinstance(task, partial) and isinstance(method := task.func, MethodType):
            owner = method.__self__
            call = partial(_call_method, method.__name__, task.args + arguments, task.keywords)
        else:
            call = partial(_call_alone, task, arguments)
        parcel, packed = self._parcel(owner), _pack(call)
        with self._contact():
            remote = self._client.submit(_run, packed, parcel, pure=False)
            local = asyncio.run_coroutine_threadsafe(_fetch(remote), self._client.loop.asyncio_loop)
        self._running[local] = remote
        return local

    def check(self) -> None:
        """Raise if the scheduler has gone, without waiting for the client to give up on it."""
        if self._client.status != "running":
            raise ClusterError(f"the Dask cluster failed: {_LOST}")

    def result(self, finished: Future[Any]) -> Any:
        self._running.pop(finished).release()
        with self._contact():
            return finished.result()

    def close(self) -> None:
        """Drop the waiting tasks. Cancelling them would wait for the scheduler's answer."""
        for remote in self._running.values():
            remote.release()
        for _, parcel in self._parcels.values():
            if not isinstance(parcel, _Parcel):
                parcel.release()

    def _parcel(self, owner: object) -> Any:
        """A small owner's parcel, or a large one's future on the cluster."""
        if id(owner) not in self._parcels:
            self._parcels[id(owner)] = owner, self._send(_pack(owner))
            if len(self._parcels) > _PARCELS_KEPT:
                self._parcels.popitem(last=False)
        self._parcels.move_to_end(id(owner))
        return self._parcels[id(owner)][1]

    def _send(self, packed: bytes) -> Any:
        if len(packed) <= _INLINE_BYTES:
            return _Parcel(packed)
        # Scattered data would die with its worker; a task's result is made again.
        with self._contact():
            pieces = [
                self._client.submit(bytes, packed[start : start + _PIECE_BYTES], pure=False)
                for start in range(0, len(packed), _PIECE_BYTES)
            ]
            return self._client.submit(_Parcel, *pieces, pure=False)

    @contextmanager
    def _contact(self) -> Iterator[None]:
        self.check()
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            self.check()
            raise ClusterError(f"the Dask cluster failed: {_cause(error)}") from error


class _Parcel:
    """An object that travels as bytes, and is unpacked where it is used.

    Dask would rebuild arrays at any address, and the kernels need them aligned.
    """

    def __init__(self, *pieces: bytes) -> None:
        self._packed = b"".join(pieces)

    @cached_property
    def contents(self) -> Any:
        return pickle.loads(self._packed)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, (self._packed,)

    def __sizeof__(self) -> int:
        return len(self._packed)  # by which the scheduler judges the cost of moving it


def _pack(thing: object) -> bytes:
    return pickle.dumps(thing, protocol=4)


def _run(call: bytes, parcel: _Parcel) -> Any:
    return pickle.loads(call)(parcel.contents)


def _call_method(name: str, args: tuple[Any, ...], keywords: dict[str, Any], owner: object) -> Any:
    return getattr(owner, name)(*args, **keywords)


def _call_alone(task: Callable[..., Any], args: tuple[Any, ...], _: None) -> Any:
    return task(*args)


async def _fetch(remote: Any) -> Any:
    return await remote


def _cause(error: Exception) -> str:
    if isinstance(error, sys.modules["distributed"].KilledWorker):
        return "every worker that tried one of the tasks died, perhaps for lack of memory"
    if isinstance(error, sys.modules["distributed"].comm.CommClosedError):
        return _LOST
    cause = f"{type(error).__name__}: {one_line(error)}".rstrip(":. ")
    if isinstance(error, ImportError | AttributeError) or "deserializ" in cause:
        return f"{cause}. The scheduler and every worker need this release of fundsim"
    return cause
