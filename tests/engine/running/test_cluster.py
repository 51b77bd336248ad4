"""What is sent to a Dask cluster, and what a caller sees when one fails."""

import asyncio
import pickle
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import pytest
from click.testing import CliRunner
from distributed import Client, Future, LocalCluster
from funds import seasonal
from owners import Numbers

import fundsim as fs
from fundsim._base.errors import ClusterError
from fundsim._cli import main
from fundsim._engine.running import pool

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
    "threads_per_worker": 1,
    "silence_logs": 50,
}
# A scheduler and a worker in a process of their own, with a fault put into the scheduler.
FAULTY_CLUSTER = f"""
import os, sys
from distributed import LocalCluster

def die(*args, **keywords):
    os._exit(1)

def refuse(*args, **keywords):
    raise OSError("two\\nlines")

cluster = LocalCluster(n_workers=1, processes=False, protocol="tcp", **{LOOPBACK!r})
match sys.argv[1]:
    case "dies at the start":
        cluster.scheduler.handlers["ncores"] = die
    case "dies on a task":
        cluster.scheduler.stream_handlers["update-graph"] = die
    case "dies in a fetch":
        cluster.scheduler.handlers["gather"] = die
    case "fails a fetch":
        cluster.scheduler.handlers["gather"] = refuse
    case "lacks fundsim":
        sys.modules["fundsim"] = None
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""


@contextmanager
def faulty_cluster(fault):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", FAULTY_CLUSTER, fault], **pipes) as process:
        try:
            yield process.stdout.readline().decode().strip()
        finally:
            process.kill()


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, processes=False, protocol="tcp", **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def results(tasks, client):
    taken = []
    pool.run_in_order(tasks, taken.append, 1, client)
    return taken


def test_each_heavy_part_is_sent_once_and_without_a_warning(client, monkeypatch):
    submit, sent = client.submit, []

    def measure(*call, **options):
        sent.extend(len(pickle.dumps(part)) for part in call if not isinstance(part, Future))
        return submit(*call, **options)

    monkeypatch.setattr(client, "submit", measure)
    owners = Numbers(0, 1_500_000), Numbers(100, 500_100)  # 16 MB in all
    tasks = [partial(owner.pick, index, times=2) for index in range(10) for owner in owners]
    assert results(tasks, client) == [2 * (start + i) for i in range(10) for start in (0, 100)]
    assert 16e6 < sum(sent) < 16.2e6


def test_a_heavy_part_outlives_the_workers_that_hold_it(client):
    owner, taken = Numbers(0, 100_000), []

    def take(result):
        if not taken:
            client.cluster.scale(0)
            client.cluster.sync(asyncio.wait_for, client.cluster, 60)
            assert client.nthreads() == {}
            client.cluster.scale(2)
        taken.append(result)

    pool.run_in_order((partial(owner.pick, index) for index in range(30)), take, 1, client)
    assert taken == list(range(30))


def test_many_owners_that_come_and_go(client):
    tasks = (partial(Numbers(start, start + 10_000).pick, 0) for start in range(20))
    assert results(tasks, client) == list(range(20))


def test_a_task_with_no_owner_and_one_that_fails(client):
    assert results([callable], client) == [True]
    with pytest.raises(ClusterError, match="IndexError"):
        results([partial(Numbers(0, 1).pick, 5)], client)
    with pytest.raises(fs.InputError, match="fund"):
        results([partial(fs.moments, None)], client)


def test_an_asynchronous_client_is_refused(client):
    async def run():
        async with Client(client.scheduler.address, asynchronous=True) as other:
            with pytest.raises(fs.InputError, match="asynchronous"):
                fs.simulate(seasonal(), 12, executor=other)

    asyncio.run(run())


def test_a_closed_client(client):
    (other := Client(client.scheduler.address, set_as_default=False)).close()
    with pytest.raises(ClusterError, match="lost or closed"):
        fs.simulate(seasonal(), 12, executor=other)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("dies at the start", "connection"),
        ("dies on a task", "connection"),
        ("dies in a fetch", "connection"),
        ("fails a fetch", "OSError: two lines"),
        ("lacks fundsim", "The scheduler and every worker need this release of fundsim"),
    ],
)
def test_a_failure_is_one_line_and_status_3(fault, cause, tmp_path):
    CliRunner().invoke(main, ["example", path := str(tmp_path / "fund.toml")])
    with faulty_cluster(fault) as address:
        line = [sys.executable, "-m", "fundsim", "run", path, "--scheduler", address]
        done = subprocess.run(line, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (3, "", 1), done.stderr
    assert done.stderr.startswith("Error: the Dask cluster failed: ")
    assert cause in done.stderr
