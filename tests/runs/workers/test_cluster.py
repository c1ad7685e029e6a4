"""A real scheduler and two workers, as processes on loopback."""

import asyncio
import os
from dataclasses import replace

import h5py
import numpy as np
import pytest

from svcli.errors import RunError
from svcli.runs.fit import fit
from svcli.runs.workers import cluster
from svcli.runs.workers.execution import Execution
from tests.runs.backtests.backtesting import SCHEDULE, assert_same, run, small_model
from tests.runs.processes import PROCESSES

distributed = pytest.importorskip("distributed", reason="needs the `cluster` extra")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}


def serve(kind, folder, pipe, *arguments, **options):
    async def main():
        async with kind(*arguments, **LOOPBACK, **options) as node:
            pipe.send(node.address)
            await node.finished()

    os.chdir(folder)
    asyncio.run(main())


@pytest.fixture
def start(tmp_path_factory):
    """Starts a node in an empty folder."""
    processes = []

    def node(kind, *arguments, **options):
        ours, theirs = PROCESSES.Pipe()
        arguments = (kind, tmp_path_factory.mktemp("node"), theirs, *arguments)
        processes.append(PROCESSES.Process(target=serve, args=arguments, kwargs=options))
        processes[-1].start()
        assert ours.poll(300)
        return processes[-1], ours.recv()

    yield node
    for process in processes:
        process.kill()
        process.join()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(start, tmp_path):
    model, schedule = small_model(), replace(SCHEDULE, first_origin=28)
    local = run(tmp_path / "local.h5", model, schedule)
    fit(model, tmp_path / "local-run.h5", Execution(jobs=1))
    scheduler, address = start(distributed.Scheduler, port=0)
    doomed, _ = [start(distributed.Worker, address, nthreads=1)[0] for _ in range(2)]

    def kill_worker(done, total, most):
        if done == total // 3:
            doomed.kill()

    remote = run(tmp_path / "remote.h5", model, schedule, scheduler=address, progress=kill_worker)
    assert doomed.exitcode < 0
    assert_same(remote, local)

    fit(model, tmp_path / "remote-run.h5", Execution(scheduler=address))
    with (
        h5py.File(tmp_path / "local-run.h5") as one,
        h5py.File(tmp_path / "remote-run.h5") as other,
    ):
        for key in model.parts.stored:
            assert np.array_equal(one["posterior"][key], other["posterior"][key])

    def kill_scheduler(done, total, most):
        if done == 3:
            scheduler.kill()

    with pytest.raises(RunError, match="scheduler was lost"):
        run(tmp_path / "cut.h5", model, schedule, scheduler=address, progress=kill_scheduler)
    assert_same(run(tmp_path / "cut.h5", model, schedule, resume=True), local)


def test_a_worker_of_another_version_is_refused():
    with pytest.raises(RunError, match="same version"):
        cluster._run_parcel("0.0.0", b"")
