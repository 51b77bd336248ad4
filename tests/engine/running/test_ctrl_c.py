"""Ctrl-C is heard soon: no call of a kernel does much work, and few calls follow the signal."""

import itertools
import signal
import sys
import threading

import pytest
from funds import seasonal

import fundsim as fs
from fundsim import _kernels

pytestmark = pytest.mark.filterwarnings("ignore:Outgo is about")
HUGE = seasonal(workers=10**7)
ECONOMY = fs.Economy(0.1, 0.9)
SIGNAL_AT = 40  # calls, by when the threads have started
MOST_CALLS_AFTER = 12
LONG_RUNS = {
    "one huge path": lambda: fs.simulate(HUGE, 6000, paths=1),
    "huge paths on threads": lambda: fs.simulate(HUGE, 6000, paths=8, threads=2),
    "asymptotic": lambda: fs.simulate(HUGE, 6000, paths=10**7, method="asymptotic", threads=2),
    "economy": lambda: fs.simulate(
        HUGE.replace(economy=ECONOMY), 1200, paths=10**7, method="asymptotic", threads=2
    ),
    "moments": lambda: fs.moments(seasonal(economy=fs.Economy(0.1, 0.999)), 4900),
    "a large grid": lambda: fs.sweep(
        seasonal(workers=1), 600, {"premium": range(2000)}, paths=10**7, threads=2
    ),
    "indicators": lambda: indicators(10**10, 100),
}
# A job of so many units, each of at most about 0.1 s: 2**26 draws, or their like in slower steps.
SIZED_RUNS = {
    "workers": lambda units: fs.simulate(seasonal(workers=units * 2**16), 2**10, paths=1),
    "periods": lambda units: fs.simulate(seasonal(workers=2**16), units * 2**10, paths=1),
    "paths": lambda units: fs.simulate(seasonal(workers=2**8), 2**8, paths=units * 2**10),
    "asymptotic": lambda units: fs.simulate(HUGE, 2**10, paths=units * 2**13, method="asymptotic"),
    "economy": lambda units: fs.simulate(
        HUGE.replace(economy=ECONOMY), 2**8, paths=units * 2**9, method="asymptotic"
    ),
    "moments": lambda units: fs.moments(seasonal(economy=ECONOMY), round(2**9 * units**0.5)),
    "a grid": lambda units: fs.sweep(
        seasonal(workers=1), 2**9, {"premium": range(units * 2**6)}, paths=2**8
    ),
    "indicators": lambda units: indicators(units * 2**22, 16),
    "trials": lambda units: indicators(2**10, units * 2**16),
}


def indicators(m, trials):
    return fs.mixed.MixedBinomial(m, fs.mixed.Constant(0.5)).simulate(trials)


def small_run():
    return fs.simulate(seasonal(), 60, paths=400, rng=1).to_dict()


def before_each_kernel_call(monkeypatch, listener):
    """Wrap every function of the compiled module, whatever its name and wherever it is imported."""

    def heard(kernel):
        def call(*args, **keywords):
            listener()
            return kernel(*args, **keywords)

        return call

    kernels = {
        id(item)
        for item in vars(_kernels).values()
        if callable(item) and not isinstance(item, type)
    }
    for module in [each for name, each in sys.modules.items() if name.startswith("fundsim.")]:
        for name, item in list(vars(module).items()):
            if id(item) in kernels:
                monkeypatch.setattr(module, name, heard(item))


@pytest.fixture
def interrupted():
    """Set once the main thread has met the signal. That thread then keeps the GIL until it waits,
    so a busy machine cannot let the others run ahead."""
    event = threading.Event()

    def interrupt(*_):
        event.set()
        raise KeyboardInterrupt

    handler, interval = signal.signal(signal.SIGINT, interrupt), sys.getswitchinterval()
    sys.setswitchinterval(60)
    yield event
    sys.setswitchinterval(interval)
    signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize("name", LONG_RUNS)
def test_few_kernel_calls_follow_the_signal(name, interrupted, monkeypatch):
    expected, threads, calls = small_run(), set(threading.enumerate()), itertools.count()

    def listener():
        after = next(calls) - SIGNAL_AT
        if after == 0:
            signal.raise_signal(signal.SIGINT)
        # These two end a run that ignores the signal, which would otherwise take hours.
        assert after < 0 or interrupted.wait(60)
        assert after <= MOST_CALLS_AFTER

    with monkeypatch.context() as patch:
        before_each_kernel_call(patch, listener)
        with pytest.raises(KeyboardInterrupt):
            LONG_RUNS[name]()
    assert next(calls) - 1 - SIGNAL_AT <= MOST_CALLS_AFTER
    assert set(threading.enumerate()) <= threads
    assert small_run() == expected


@pytest.mark.parametrize("name", SIZED_RUNS)
def test_more_work_makes_more_kernel_calls_and_not_longer_ones(name, monkeypatch):
    calls = []
    before_each_kernel_call(monkeypatch, lambda: calls.append(None))
    SIZED_RUNS[name](1)
    for_one_unit = len(calls)
    calls.clear()
    SIZED_RUNS[name](5)
    assert len(calls) - for_one_unit >= 4
