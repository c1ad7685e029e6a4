"""What every family's state and sweep declare."""

import numpy as np
import pytest

import svcli
from svcli.models.core.sampler import step_name
from svcli.models.registry import FAMILIES, load_model
from svcli.runs.chain import ACCEPTANCE, Chain, advance
from svcli.runs.plan import Plan
from svcli.spec.document import Document
from tests.small_specs import small_spec


@pytest.mark.parametrize("name", FAMILIES)
def test_a_state_has_its_declared_dimensions_and_each_move_a_rate(name):
    model = load_model(Document("spec", small_spec(name)))
    chain, plan = Chain.start(model, 0), Plan.fixed(30, 60)
    draws = advance(model, chain, plan, plan.sweeps).draws
    sizes = {dim: len(labels) for dim, labels in model.parts.coordinates.items()}
    for key, dims in model.parts.stored.items():
        assert draws[key].shape == (60, *(sizes[dim] for dim in dims))
    rates = {key: value.mean() for key, value in draws.items() if key.startswith(ACCEPTANCE)}
    assert all(0.02 < rate <= 1 for rate in rates.values()), rates
    assert bool(rates) == (name not in ("bvar", "ar", "rw"))


def test_a_sweep_lists_its_steps_by_name():
    model = load_model(Document("spec", small_spec(errors="outliers")))
    names = ["scales", "row_permutation", "coefficients", "impact", "volatility", "row_scales"]
    assert [step_name(step) for step in model.sweep] == names


def test_a_random_walk_forecasts_no_change_with_bands_that_grow_as_a_root(tmp_path):
    spec = small_spec("rw", sampler={"warmup": 10, "draws": 1000, "thin": 1})
    table = svcli.fit(spec, tmp_path / "run.h5").forecast(9, variable="long")
    np.testing.assert_allclose(table["mean"], np.log(2.83))
    widths = (table["q84"] - table["q16"]).to_numpy()
    assert widths[8] / widths[0] == pytest.approx(3, rel=0.15)
