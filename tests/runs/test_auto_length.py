"""Chains that run until they converge."""

import os
from itertools import count, pairwise
from operator import attrgetter
from pathlib import Path
from unittest.mock import patch

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.analysis.diagnostics.convergence import verdict
from svcli.errors import InputError
from svcli.runs import store
from svcli.runs.backtests.file import Backtest
from svcli.runs.chain import Chain, advance
from svcli.runs.fit import fit
from svcli.runs.plan import Plan
from svcli.runs.run import Run
from svcli.runs.workers.execution import Execution
from svcli.spec.schema import SamplerSpec
from tests.runs.processes import PROCESSES
from tests.runs.test_survival import assert_part_of, contents, model
from tests.small_specs import small_yaml

AUTO = {"draws": 150}
pytestmark = pytest.mark.filterwarnings("ignore::svcli.errors.SvcliWarning")


def sweeps_kept(plan):
    return plan.warmup + plan.thin * np.arange(1, plan.draws + 1)


@given(st.sampled_from(["auto", 0, 77]), st.sampled_from(["auto", 3]), st.integers(100, 3000))
def test_a_longer_plan_keeps_the_draws_that_it_shares(warmup, thin, draws):
    sampler = SamplerSpec(warmup=warmup, thin=thin, draws=draws)
    plans = [Plan.first(sampler)]
    while longer := plans[-1].longer(sampler):
        plans.append(longer)
    assert (len(plans) > 1) == ("auto" in (warmup, thin))
    for old, new in pairwise(plans):
        shared = sweeps_kept(old)[list(new.among(old, draws))]
        np.testing.assert_array_equal(shared, sweeps_kept(new)[: new.kept(old.sweeps)])
        assert old.sweeps < new.sweeps <= sampler.max_sweeps
        assert warmup in ("auto", new.warmup)
        assert thin in ("auto", new.thin)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("auto") / "run.h5"
    fit(model(sampler=AUTO), path)
    return path


def test_it_stops_at_the_first_length_that_converges_and_resumes_to_it(whole, tmp_path):
    with Run(whole) as run:
        plan = run.plan
        assert verdict(run).converged
        assert run.counts == [150, 150]
        assert plan.thin > 2
    path = tmp_path / "run.h5"
    fit(model(sampler=AUTO | {"max_sweeps": plan.sweeps - 1}), path)
    with Run(path) as run:
        assert run.plan.thin == plan.thin // 2
        assert "--resume --set sampler.max_sweeps=" in verdict(run).text
    fit(model(sampler=AUTO), path, Execution(resume=True))
    assert_part_of(path, whole, complete=True)


def test_its_draws_are_those_of_one_unbroken_chain(whole):
    with Run(whole) as run:
        draws = advance(run.model, Chain.start(run.model, 0), run.plan, run.plan.sweeps).draws
    np.testing.assert_array_equal(contents(whole)[0]["impact"][0], draws["impact"])


def fit_until(path, step, life):
    """Die after so many calls of that step."""
    exact, calls = attrgetter(step)(store), count(1)

    def last(*known):
        exact(*known)
        if next(calls) == life:
            os._exit(9)

    with patch(f"svcli.runs.store.{step}", last):
        fit(model(sampler=AUTO), path, Execution(resume=True))


@pytest.mark.parametrize("step", ["lay_out", "copy_progress", "RunStore.append"])
def test_a_kill_at_each_lengthening_changes_no_draw(whole, tmp_path, step):
    path, built, thins = tmp_path / "run.h5", model(sampler=AUTO), []
    for _ in range(3):
        writer = PROCESSES.Process(
            target=fit_until,
            args=(
                path,
                step,
                7 if "append" in step else 2,
            ),
        )
        writer.start()
        writer.join()
        with h5py.File(path) as file:
            thins.append((writer.exitcode, Plan.read(file, built.spec.sampler).thin))
    assert thins[0][0] == 9
    assert thins[0][1] < thins[-1][1]
    fit(built, path, Execution(resume=True))
    assert_part_of(path, whole, complete=True)
    assert [file.name for file in tmp_path.iterdir()] == ["run.h5"]


def test_too_few_draws_are_not_lengthened_and_the_verdict_asks_for_more(tmp_path):
    fit(model(sampler={"warmup": 50, "draws": 20}), tmp_path / "run.h5")
    with Run(tmp_path / "run.h5") as run:
        assert run.plan == Plan.fixed(50, 20)
        assert "--set sampler.draws=" in verdict(run).text


def test_a_limit_below_the_draws_is_refused():
    with pytest.raises(InputError, match="take 2,000 sweeps, over `max_sweeps`"):
        model(sampler={"max_sweeps": 500})


def test_chains_in_separate_modes_are_told_that_more_draws_will_not_help(whole, tmp_path):
    path = tmp_path / "run.h5"
    path.write_bytes(whole.read_bytes())
    with h5py.File(path, "r+") as file:
        file["posterior/coefficients"][1] = file["posterior/coefficients"][1] + 5.0
    with Run(path) as run:
        text = verdict(run).text
    assert "more draws are unlikely to help" in text
    assert "minnesota" in text


def test_a_backtest_chooses_its_length_once_and_its_shards_agree(svcli):
    Path("spec.yaml").write_text(small_yaml("cs-var-sv", sampler={"warmup": 100, "draws": 100}))
    flags = ["backtest", "spec.yaml", "--first-origin", "2018-09", "--segment", "2"]
    for shard in (1, 2):
        done = svcli(*flags, "--shard", f"{shard}/2", "-o", f"{shard}.h5")
        assert done.err.count("A cold start takes") == 1, done.err
    assert svcli("merge", "1.h5", "2.h5", "-o", "whole.h5").status == 0
    merged = Backtest.read(Path("whole.h5"))
    assert merged.finished.all()
    assert merged.plan.thin > 1
