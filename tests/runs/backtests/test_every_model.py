"""Each family through a warm start and its own forward simulation."""

from dataclasses import replace

import numpy as np
import pytest

from svcli.models.registry import FAMILIES
from svcli.runs.backtests.origin import Task, run_origin
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.plan import Plan
from tests.building import noise
from tests.runs.backtests.backtesting import small_model

MEANS = np.array([3, -3, 3, 0])
UNITS = np.array([0.01, 30.0, 5.0, 0.5])
INDEXES = {"blocks": {"one": ["a", "b"], "two": ["c", "d"]}}
KEYS = {name: INDEXES for name in FAMILIES if name.startswith("mai")} | {
    "svm-var": {"blocks": {"macro": ["a", "b"], "financial": ["c"], "unclassified": ["d"]}},
    "endogenous": {"model": {"type": "endogenous", "uncertainty": "d"}},
}


@pytest.mark.parametrize("window", [None, 110])
@pytest.mark.parametrize("name", FAMILIES)
def test_white_noise_is_forecast_in_its_own_units_after_a_warm_start(name, window):
    keys = {"model": name, "sampler": {"chains": 1, "warmup": 25, "draws": 15}} | KEYS.get(name, {})
    model = small_model((noise(125, 4) + MEANS) * UNITS, **keys)
    schedule = Schedule(120, 121, (1, 3), window=window, rewarm=5)
    task = Task(
        model.spec,
        Plan.first(model.spec.sampler),
        schedule,
        0,
        model.sample,
        np.empty(0),
        None,
    )
    for origin in schedule.origins:
        known = schedule.known_at(model.sample, origin)
        actuals = schedule.actuals(model.sample, origin)
        outcome = run_origin(replace(task, origin=origin, known=known, actuals=actuals))
        assert outcome.failure is None
        task = replace(task, states=outcome.states)
    assert outcome.warm
    _, low, median, high, _ = (outcome.results["quantiles"][0] / UNITS[:, None]).T
    expected = known.values[-1] / UNITS if name == "rw" else MEANS
    np.testing.assert_allclose(median, expected, atol=1)
    assert (np.abs(np.log((high - low) / 2)) < np.log(3)).all()
