"""A Dask cluster on loopback: the scheduler and one worker here, and one in a process to kill."""

import socket
import subprocess
import sys
import threading

import pytest

from genval import search_multipliers
from genval.analyses import search
from genval.core import cluster
from tests.support import refused

distributed = pytest.importorskip("distributed")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
JOB = {"m": "2^31-1", "dims": 4, "candidates": 50_000, "top": 3}

# Its first stretch never ends, so it is sure to die with work in hand.
STUCK_WORKER = f"""
import asyncio, sys, time
from distributed import Worker
from genval.theory.lcg.search.scan import Ranking

def hang(*arguments):
    print("working", flush=True)
    time.sleep(600)

async def serve():
    async with Worker(sys.argv[1], nthreads=1, **{LOOPBACK}) as worker:
        print("ready", flush=True)
        await worker.finished()

Ranking.__init__ = hang
asyncio.run(serve())
"""


@pytest.fixture
def local():
    """A scheduler with no worker yet."""
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        worker_dashboard_address=LOOPBACK["dashboard_address"],
        **LOOPBACK,
    ) as started:
        yield started


def test_a_cluster_gives_the_same_result_though_a_worker_is_killed_midway(local, monkeypatch):
    expected = search_multipliers(**JOB, jobs=1).details
    local.scale(1)
    command = [sys.executable, "-c", STUCK_WORKER, local.scheduler_address]
    advance, killed = search.advance, threading.Event()

    def advance_and_kill(job, multipliers, state, pool):
        states = advance(job, multipliers, state, pool)
        yield next(states)
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as worker:
            try:
                assert worker.stdout.readline() == "ready\n"
                threading.Thread(target=kill_when_working, args=[worker], daemon=True).start()
                yield from states
            finally:
                worker.kill()

    def kill_when_working(worker):
        if worker.stdout.readline() == "working\n":
            killed.set()
            worker.kill()

    monkeypatch.setattr(search, "advance", advance_and_kill)
    monkeypatch.setattr(search.driver, "FIRST_SEGMENT", 8192)
    monkeypatch.setattr(search.driver, "SEGMENT_SECONDS", 0.0)
    assert search_multipliers(**JOB, scheduler=local.scheduler_address).details == expected
    assert killed.is_set()


def test_a_cluster_without_workers_is_refused(local, monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_WITHOUT_WORKERS", 0.0)
    with refused(r"no worker.*dask worker"):
        search_multipliers(**JOB, scheduler=local.scheduler_address)


def test_a_worker_with_another_version_is_refused(local, monkeypatch):
    local.scale(1)
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    with refused(r"install genval 0\.0\.0"):
        search_multipliers(**JOB, scheduler=local.scheduler_address)


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with refused("cannot reach a Dask scheduler"):
            search_multipliers(**JOB, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with refused(r"\[cluster\]"):
        search_multipliers(**JOB, scheduler="")
