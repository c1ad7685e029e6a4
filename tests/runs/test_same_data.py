"""Another processor's rounding is the same data; a revision is not."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from svcli.errors import InputError, SvcliWarning
from svcli.models.registry import build_model, load_model
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.merge import merge
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.fit import fit
from svcli.runs.plan import Plan
from svcli.runs.run import Run
from svcli.runs.same_data import same_data
from svcli.runs.workers.execution import Execution
from svcli.spec.document import Document
from tests.runs.make_fixtures import FOLDER
from tests.small_specs import small_spec

RESUME = Execution(jobs=1, resume=True)
REGRESSOR = {"exogenous": {"prices": {"column": "CPIAUCSL", "transform": "dlog"}}}
SHORT = {"chains": 2, "warmup": 30, "draws": 4}


def loaded(tree, elsewhere=False):
    """`elsewhere`, a third of the logarithms are a bit higher, and a third a bit lower."""
    log, rng = np.log, np.random.default_rng(0)

    def other_log(values):
        exact = log(values)
        return exact + np.spacing(exact) * rng.integers(-1, 2, np.shape(exact))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(np, "log", other_log if elsewhere else log)
        model = load_model(Document("spec", tree))
    return build_model(model.spec, model.sample)


def revised(model, field="values"):
    values = getattr(model.sample, field).copy()
    values[20, 0] *= 1 + 1e-8
    return build_model(model.spec, replace(model.sample, **{field: values}))


def test_a_run_resumes_on_another_processor_with_the_numbers_that_it_began_with(tmp_path):
    path, tree = tmp_path / "run.h5", small_spec("bvar", sampler=SHORT, **REGRESSOR)
    here = loaded(tree)
    there = loaded(tree | {"sampler": SHORT | {"draws": 6}}, elsewhere=True)
    assert here.sample.digest() != there.sample.digest()
    fit(here, path, RESUME)
    for field in ("values", "exogenous"):
        with pytest.raises(InputError, match="other data"):
            fit(revised(there, field), path, RESUME)
    fit(there, path, RESUME)
    with Run(path) as run:
        assert run.counts == [6, 6]
        assert run.sample.digest() == run.file.attrs["data_sha256"] == here.sample.digest()


def test_so_does_a_run_of_format_1(tmp_path):
    path = shutil.copy(FOLDER / "v1" / "bvar.h5", tmp_path / "run.h5")
    there = loaded(small_spec("bvar", sampler=SHORT), elsewhere=True)
    with pytest.raises(InputError, match="other data"):
        fit(revised(there), path, RESUME)
    with pytest.warns(SvcliWarning, match="earlier release"):
        fit(there, path, RESUME)


def test_the_shards_of_a_mixed_cluster_resume_and_merge(tmp_path):
    tree = small_spec("bvar", sampler=SHORT, **REGRESSOR)
    here, there = loaded(tree), loaded(tree, elsewhere=True)

    def shard(name, model, number, thin=1):
        schedule = Schedule(55, 56, (1,), segment=1, shard=(number, 2))
        backtest(model, schedule, tmp_path / name, RESUME, Plan.fixed(30, 4, thin))
        return tmp_path / name

    shard("one.h5", here, 1)
    one, two = shard("one.h5", there, 1), shard("two.h5", there, 2, thin=2)
    with pytest.warns(SvcliWarning, match="lengths from 34 sweeps.* to 38 sweeps"):
        merge([two, one], tmp_path / "all.h5")
    merged = Backtest.read(tmp_path / "all.h5")
    assert merged.finished.all() and merged.plan.thin == 1
    with pytest.raises(InputError, match="other data"):
        merge([one, shard("revised.h5", revised(there), 2)], tmp_path / "mixed.h5")


def test_rounding_is_told_from_a_change_in_awkward_series(tmp_path):
    rng, dates = np.random.default_rng(0), pd.period_range("1990", periods=60, freq="M")
    people = 3e8 * np.exp(np.cumsum(1e-3 + 1e-7 * rng.normal(size=60)))
    frame = pd.DataFrame({"people": people, "prices": 1.6 ** np.arange(60) + rng.random(60)}, dates)
    frame.to_csv(tmp_path / "y.csv")
    variables = {"people": "d2log", "prices": "level"}
    tree = small_spec("bvar", data=str(tmp_path / "y.csv"), variables=variables)
    here = loaded(tree).sample
    assert same_data(here, loaded(tree, elsewhere=True).sample)
    for row, column, change in [(9, 0, 1 / 3e8), (0, 1, 0.01), (9, 1, np.nan)]:
        values = here.values.copy()
        values[row, column] += change
        assert not same_data(here, replace(here, values=values))
    assert not same_data(here, replace(here, dates=here.dates + 1))
    assert not same_data(here, replace(here, names=here.names[::-1]))
