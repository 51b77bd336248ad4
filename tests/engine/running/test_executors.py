"""Results are the same bits wherever the blocks run."""

import json
import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster
from funds import SEASONS, made_up_history, seasonal

import fundsim as fs
from fundsim._cli import main

LIVES = fs.InjuredLives([70, 80], 500, fs.mortality.LifeTable.builtin("us_life_1969_71_total"))
# A lambda cannot be pickled, so this also shows that tasks carry arrays, not the fund.
FUND = seasonal(
    hours=fs.NormalHours(lambda t: SEASONS[(t - 1) % 12], 45),
    economy=fs.Economy(0.01, 0.9),
    injured=LIVES,
)
REAL = seasonal(hours=fs.ResampledHours(made_up_history()), rule=fs.HourBank(140, 300))


def answers(**options):
    options |= {"paths": 4000, "rng": 1}
    checked = fs.validate(FUND, 60, **options)
    return (
        fs.simulate(REAL, 60, keep_paths=True, **options).reserves.tobytes(),
        checked.exact.to_dict(),
        checked.asymptotic.to_dict(),
        fs.sweep(FUND, 60, {"reserve": [1e5, 2e5], "rule.hours": [350, 351]}, **options).to_json(
            double_precision=15
        ),
        fs.solve(FUND, 60, "premium", risk=0.1, **options).to_dict(),
    )


@pytest.fixture(scope="module")
def local():
    return answers(threads=1)


@pytest.fixture(scope="module")
def client():
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, processes=True, silence_logs=50, **loopback
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_threads_and_processes(local):
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, spawn)):
        with executor:
            assert answers(executor=executor) == local


def test_dask(local, client):
    assert answers(executor=client) == local


def test_the_command_line_takes_a_schedulers_address(client, tmp_path):
    CliRunner().invoke(main, ["example", path := str(tmp_path / "fund.toml")])
    line = ["run", path, "--paths", "900", "--seed", "1", "--json"]
    here, there = (
        CliRunner().invoke(main, line + more).stdout
        for more in ([], ["--scheduler", client.scheduler.address])
    )
    assert json.loads(there) == json.loads(here)


def test_a_worker_killed_midway(client):
    victim, killed_at = min(client.run(os.getpid).values()), []

    def kill(done, total):
        if not killed_at:
            killed_at.append(done / total)
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))

    run = fs.simulate(FUND, 60, paths=100_000, rng=1, executor=client, progress=kill)
    assert killed_at[0] < 0.1
    assert run.to_dict() == fs.simulate(FUND, 60, paths=100_000, rng=1).to_dict()
    client.wait_for_workers(2, timeout=60)
    assert victim not in client.run(os.getpid).values()


class Holding(Executor):
    """Finishes a task only when the caller has stopped submitting, and measures the traffic."""

    def __init__(self):
        self.waiting, self.most_waiting, self.sizes, self.over = [], 0, [], threading.Event()
        self.thread = threading.Thread(target=self.work)
        self.thread.start()

    def submit(self, *call):
        self.waiting.append((future := Future(), pickle.dumps(call)))
        self.most_waiting = max(self.most_waiting, len(self.waiting))
        return future

    def work(self):
        while not self.over.wait(0.005):
            if self.waiting:
                future, message = self.waiting.pop(0)
                function, *arguments = pickle.loads(message)
                result = function(*arguments)
                self.sizes.append((len(message), len(pickle.dumps(result))))
                future.set_result(result)

    def shutdown(self, *_, **__):
        self.over.set()
        self.thread.join()


def test_tasks_are_small_and_bounded_in_flight():
    with Holding() as executor:
        fs.simulate(seasonal(), 120, paths=30_000, threads=1, executor=executor)
    assert executor.most_waiting == 4 < len(executor.sizes)
    assert max(sent for sent, _ in executor.sizes) < 20_000
    assert sum(returned for _, returned in executor.sizes) < 30_000 * 120 * 8 / 20
