"""fundsim as a guest in someone else's program."""

import os
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from funds import seasonal

import fundsim as fs

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals, fork or limits")
HUGE = seasonal(workers=10**7)


def in_python(code, tmp_path):
    (script := tmp_path / "script.py").write_text(textwrap.dedent(code))
    paths = os.pathsep.join([str(Path(__file__).parent), os.environ.get("PYTHONPATH", "")])
    done = subprocess.run(
        [sys.executable, script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def small_run(seed=1, **options):
    return fs.simulate(seasonal(), 60, paths=4000, rng=seed, **options).to_dict()


def test_an_error_in_the_callback_reaches_the_caller_and_ends_the_threads():
    def fail(done, total):
        raise ZeroDivisionError

    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        fs.simulate(seasonal(), 60, paths=10**7, threads=4, progress=fail)
    assert set(threading.enumerate()) <= before


def test_calls_from_several_threads_give_the_serial_results():
    def work(seed):
        return small_run(seed, threads=2), small_run(seed, method="asymptotic")

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(8))) == list(map(work, range(8)))


@pytest.mark.parametrize("start", [pytest.param("fork", marks=posix), "spawn"])
def test_a_child_after_a_threaded_run(start, tmp_path):
    code = f"""
        import multiprocessing
        import fundsim as fs
        from funds import seasonal

        def run(threads):
            return fs.simulate(seasonal(), 60, paths=4000, rng=1, threads=threads).to_dict()

        if __name__ == "__main__":
            threaded = run(2)
            with multiprocessing.get_context({start!r}).Pool(1) as pool:
                print(pool.apply(run, [2]) == threaded == run(1))
    """
    assert in_python(code, tmp_path) == "True\n"


def test_nothing_global_is_touched_and_nothing_printed(tmp_path):
    code = """
        import logging, pickle, random, warnings
        import matplotlib.pyplot, numpy, pandas, scipy.optimize, scipy.stats

        def state():
            settings = dict(dict.items(matplotlib.rcParams)), matplotlib.pyplot.get_fignums()
            randoms = random.getstate(), pickle.dumps(numpy.random.get_state())
            handling = list(warnings.filters), numpy.geterr(), list(logging.root.handlers)
            return settings, randoms, handling

        before = state()
        import fundsim as fs
        from funds import made_up_history, seasonal

        fs.write_report(seasonal(), 12, "report.html", paths=300)
        fs.export(fs.backtest(made_up_history(), fs.HourBank(120, 500)), "backtest.xlsx")
        fs.mixed.MixedBinomial(9, fs.mixed.Beta(1, 2)).rvs(5)
        fs.mortality.fit_ratio(*fs.mortality.injured_workers())
        assert state() == before
    """
    assert in_python(code, tmp_path) == ""


def test_importing_loads_nothing_heavy(tmp_path):
    code = """
        import sys, fundsim
        heavy = {"pandas", "matplotlib", "rich", "click", "jinja2", "scipy.stats", "scipy.optimize"}
        print(sorted(heavy & set(sys.modules)))
    """
    assert in_python(code, tmp_path) == "[]\n"


@pytest.mark.skipif(
    sys.platform != "linux" or "FUNDSIM_SANITIZE" in os.environ,
    reason="needs an address-space limit, under which the sanitizer cannot start",
)
def test_what_cannot_fit_under_a_2_gb_cap_is_refused_before_any_work(tmp_path):
    code = """
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
        import fundsim as fs
        from funds import seasonal

        fast = {"method": "asymptotic"}
        for call in (
            lambda: fs.simulate(seasonal(), 120, paths=10**6, keep_paths=True, progress=exit),
            lambda: fs.simulate(seasonal(), 120, paths=10**9, **fast, progress=exit),
            lambda: fs.moments(seasonal(), 50_000).change_cov,
            lambda: fs.sweep(seasonal(), 50_000, {"premium": range(10**4)}, progress=exit),
            lambda: fs.sweep(seasonal(), 2_000, {"rule.periods": range(1, 1000)}, **fast),
        ):
            try:
                call()
            except fs.InputError as error:
                print("GB of memory" in str(error))
        print(fs.simulate(seasonal(), 120, paths=10**5, **fast, keep_paths=True).reserves.shape)
    """
    assert in_python(code, tmp_path) == "True\n" * 5 + "(100000, 120)\n"


@pytest.mark.parametrize(
    "call",
    [
        lambda: fs.simulate(seasonal(workers=10**9), 1200, paths=10**4),
        lambda: fs.simulate(seasonal(), 10**5, paths=10**9, method="asymptotic", keep_paths=True),
        lambda: fs.sweep(seasonal(), 60, {"workers": range(1, 10**5)}, paths=10**4),
        lambda: fs.frontier(HUGE, 600, range(1000), risk=0.1),
        lambda: fs.engine_gap(seasonal(), 60, [5, 10**9]),
    ],
)
def test_a_run_that_would_not_end_or_fit_is_refused_before_its_set_up(call, monkeypatch):
    monkeypatch.setattr("fundsim._engine.running.planning.Workload", None)
    with pytest.raises(fs.InputError, match=r"over the limit|GB of memory"):
        call()


def test_totals_past_32_bits():
    fund = seasonal(workers=2 * 10**7, hours=fs.NormalHours(140, 1))
    run = fs.simulate(fund, 120, paths=1, rng=1, keep_paths=True)
    assert run.covered.sum() == 2_400_000_000
    assert run.average_covered_mean.value == 2 * 10**7
    assert np.abs(run.hours - 2.8e9).max() < 4 * np.sqrt(2e7)
