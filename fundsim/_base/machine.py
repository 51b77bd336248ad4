"""What this process may use: an instruction set, cores and memory."""

import functools
import math
import os
import sys
from pathlib import Path

from fundsim import _kernels
from fundsim._base import checks
from fundsim._base.errors import FundsimWarning, InputError, warn

MAX_THREADS = 1024
_ISA_RANKS = {"portable": 0, "neon": 1, "avx2": 1, "avx512": 2}
_CGROUP = Path("/sys/fs/cgroup")
_TRIVIAL_BYTES = 2**26  # asking the system costs more than a small run


def choose_instruction_set() -> None:
    """Use the widest build that the CPU runs and FUNDSIM_ISA allows."""
    cap = os.environ.get("FUNDSIM_ISA", "").strip().lower() or "avx512"
    if cap not in _ISA_RANKS:
        error = checks.refuse("FUNDSIM_ISA", "one of " + ", ".join(_ISA_RANKS), cap)
        warn(f"{error}; it is ignored", FundsimWarning)
    rank = _ISA_RANKS.get(cap, math.inf)
    allowed = [name for name in _kernels.instruction_sets() if _ISA_RANKS[name] <= rank]
    _kernels.use_instruction_set(allowed[-1])


def thread_count(threads: int | None) -> int:
    """`threads` if given, else FUNDSIM_THREADS, else the cores that the process may use."""
    if threads is not None:
        return checks.whole("threads", threads, 1, MAX_THREADS)
    if setting := os.environ.get("FUNDSIM_THREADS", "").strip():
        count = int(setting[:20]) if setting.isdecimal() else setting
        return checks.whole("FUNDSIM_THREADS", count, 1, MAX_THREADS)
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, _container_cores())


@functools.cache
def _container_cores() -> int:
    quota = _numbers_in("cpu.max") or _numbers_in("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")
    return math.ceil(quota[0] / quota[1]) if quota else MAX_THREADS


def require_memory(size: int, purpose: str, remedy: str) -> None:
    """Refuse at once what cannot fit, before the system has to kill the process for it."""
    if size > _TRIVIAL_BYTES and size > (free := _free_memory()):
        raise InputError(
            f"{purpose} would take {size / 1e9:,.1f} GB of memory, and only "
            f"{max(free, 0) / 1e9:,.1f} GB is free; {remedy}"
        )


def _free_memory() -> float:
    if sys.platform != "linux":
        return _physical_memory()
    import resource

    free = [_proc_field("/proc/meminfo", "MemAvailable", math.inf)]
    for kind, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            free.append(limit - _proc_field("/proc/self/status", field, 0))
    for limit in _numbers_in("memory.max") + _numbers_in("memory/memory.limit_in_bytes"):
        free.append(limit - _proc_field("/proc/self/status", "VmRSS", 0))
    return min(free)


def _physical_memory() -> float:
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024 or math.inf
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _proc_field(file: str, name: str, default: float) -> float:
    """A "name: 123 kB" line of a /proc file, in bytes."""
    try:
        return 1024 * int(Path(file).read_text().split(f"\n{name}:")[1].split()[0])
    except (OSError, IndexError, ValueError):
        return default


def _numbers_in(*files: str) -> list[int]:
    """The numbers in a container's control files; none where it sets no limit."""
    try:
        numbers = [int(word) for file in files for word in (_CGROUP / file).read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []
