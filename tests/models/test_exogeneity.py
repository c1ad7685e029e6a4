"""Blocks that nothing outside moves."""

import numpy as np
import pytest

import svcli as api
from tests.building import make_model, noise, posterior
from tests.cli.test_matrix import assert_each_command_works
from tests.joint_distribution import assert_right, assert_wrong
from tests.models.var_sv.test_joint import COEFFICIENTS, VOLATILITY
from tests.small_specs import small_spec

pytestmark = pytest.mark.filterwarnings("ignore::svcli.SvcliWarning")
ABROAD = {"blocks": {"abroad": ["long"]}, "exogenous_blocks": ["abroad"]}
APART = {"blocks": {"one": ["c"], "other": ["b"]}, "exogenous_blocks": ["one", "other"]}


def tiny(scale_variance):
    priors = {"coefficients": COEFFICIENTS, "volatility": VOLATILITY}
    priors["impact"] = {"scale_variance": scale_variance}
    keys = {"blocks": {"abroad": ["b", "d"]}, "exogenous_blocks": "abroad"}
    return make_model("oi-var-sv", noise(6, 4), priors=priors, **keys)


@pytest.mark.parametrize("scale_variance", [0, 1])
def test_the_sweep_keeps_the_joint_distribution(scale_variance):
    assert_right(tiny(scale_variance), chains=50, length=10, reference=500)


def test_it_fails_if_the_zeros_count_in_the_jacobian():
    model = tiny(0)
    model.covariance.impact.zeros[:] = 0
    assert_wrong(model, chains=80, length=10)


@pytest.mark.parametrize(
    "name", ["oi-var-sv", "cs-var-sv", "bvar", {"type": "cvar-sv", "drifting_impact": True}]
)
def test_an_open_economy_is_recovered_and_moves_nothing_abroad(name):
    values = noise(300, 3) @ [[1, 0, 0], [0, 1, 0], [0.8, 0, 1]]
    values[1:, 0] += 0.5 * values[:-1, 2]
    keys = APART if name == "oi-var-sv" else APART | {"exogenous_blocks": "one"}
    model = make_model(name, values, **keys)
    system = model.reduced_form(posterior(model, 60, 40), np.array([150]))
    responses, home = (
        system.responses_to(np.arange(3), np.ones((1, 3)), 3),
        model.panel.names.index("a"),
    )
    assert model.panel.names[0] == "c" and np.abs(responses[:, :, 0, 1:]).max() < 1e-12
    effects = (responses[:, :2, home, 0] / responses[:, :1, 0, 0]).mean(axis=0)
    np.testing.assert_allclose(effects, [0.8, 0.5], atol=0.25)


def test_a_foreign_shock_is_shown_conditioned_on_and_decomposed(svcli):
    spec = small_spec(**ABROAD, model={"type": "oi-var-sv", "mean": "local"})
    run = api.fit(spec, "run.h5", jobs=1)
    assert_each_command_works(svcli, run.path, "oi-var-sv")
    signs = {"shocks": {"world": {"long": "+"}, "policy": {"rate": "+", "long": 0}}}
    for how, foreign in (
        ({}, "long"),
        ({"identify": "cholesky"}, "long"),
        ({"restrictions": signs}, "world"),
    ):
        moved = run.irf(4, response="long", **how).groupby("shock")["q84"].max().abs() > 1e-9
        assert moved[moved].index.tolist() == [foreign]
    parts = run.decompose("history", variable="long").groupby("component")["mean"].std() > 1e-9
    assert set(parts[parts].index) == {"long", "trend", "baseline"}
    with pytest.raises(api.InputError, match="puts rate before long"):
        run.irf(order=["rate", "long", "output", "jobless"])
    with pytest.raises(api.InputError, match="exogenous_blocks"):
        api.fit(spec | {"exogenous_blocks": []}, "run.h5", resume=True)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("oi-tvp-var-sv", APART, "oi-tvp-var-sv does not take `exogenous_blocks`"),
        ("bvar", APART, "takes one block"),
        ("common-sv-var", APART | {"exogenous_blocks": "one"}, "conjugate prior does not take"),
        ("bvar", APART | {"exogenous_blocks": "on"}, "'on', which `blocks` lacks"),
        ("bvar", ABROAD, "'long', no variable"),
        ("bvar", ABROAD | {"blocks": {"abroad": ["a", "b", "c"]}}, "has all the variables"),
        ("ar", APART | {"blocks": {"one": ["a"], "other": ["a"]}}, "twice"),
    ],
)
def test_other_combinations_are_refused_by_name(name, keys, message):
    with pytest.raises(api.InputError, match=message):
        make_model(name, noise(20, 3), **keys)
