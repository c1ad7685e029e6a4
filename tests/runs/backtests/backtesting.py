"""Small backtests for tests."""

import numpy as np

from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.workers.execution import Execution
from tests.building import make_model, noise

SCHEDULE = Schedule(40, 51, (1, 3), segment=4, rewarm=1, futures=2)


def small_model(values=None, model="oi-var-sv", **keys):
    keys = {"sampler": {"chains": 2, "warmup": 3, "draws": 2}, "standardize": True} | keys
    return make_model(model, noise(54, 2) if values is None else values, **keys)


def run(path, model=None, schedule=SCHEDULE, **options):
    options = options if "scheduler" in options else {"jobs": 1} | options
    backtest(model or small_model(), schedule, path, Execution(**options))
    return Backtest.read(path)


def assert_same(one, other):
    np.testing.assert_array_equal(one.status, other.status)
    assert one.finished.any()
    for key, values in one.results.items():
        np.testing.assert_array_equal(values, other.results[key], key)
