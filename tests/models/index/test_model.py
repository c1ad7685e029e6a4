import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space

from svcli.errors import InputError
from svcli.models.index.weights import component_weights
from tests.building import identified, make_model, noise, posterior

MODELS = ["mai", "mai-sv", "mai-svcv", "mai-ar", "mai-ar-sv"]
BLOCKS = {"x": ["b", "a"], "y": ["c", "d"]}
WEIGHTS = np.array([[0.6, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, -0.7]])
LOADINGS = np.array([[0.3, 0.2], [0.3, -0.3], [-0.3, 0.2], [0.2, -0.2]])
ROOT = np.eye(4) + 0.4 * np.tri(4, k=-1)
UNITS, CENTER = np.array([1.0, 10.0, 0.1, 3.0]), np.array([0.0, 50.0, -1.0, 2.0])


def simulated(rows, own=0.0, driver=None):
    values = noise(rows, 4, seed=1) @ ROOT.T
    if driver is not None:
        values[:, 2] += 2.0 * driver
    for t in range(1, rows):
        values[t] += LOADINGS @ WEIGHTS @ values[t - 1] + own * values[t - 1]
    return values * UNITS + CENTER


def means(model, draws, name):
    view = model.parameters()[name]
    return pd.Series(view.read(draws).mean(axis=0), view.labels)


@pytest.mark.parametrize("name", MODELS)
def test_known_parameters_are_recovered_in_their_own_units(name):
    own, driver = 0.15 * ("-ar" in name), noise(5000, 1, seed=2)
    priors = {"weights": {"sd": 2}, "coefficients": {"other": 1}}
    values = simulated(5000, own, driver[:, 0])
    model = make_model(name, values, 1, True, exogenous=driver, blocks=BLOCKS, priors=priors)
    draws = posterior(model, 40, 50)
    weights = means(model, draws, "weights")[["x:a", "y:d"]] * UNITS[[0, 3]] / UNITS[[1, 2]]
    np.testing.assert_allclose(weights, [0.6, -0.7], atol=0.15)
    found = means(model, draws, "coefficients").to_numpy().reshape(4, -1)
    np.testing.assert_allclose(found[:, 1:3] * UNITS[1:3] / UNITS[:, None], LOADINGS, atol=0.1)
    np.testing.assert_allclose(found[:, 3] / UNITS, [0, 0, 2, 0], atol=0.15)
    np.testing.assert_allclose(found[:, 4:], own, atol=0.1)
    sds = model.paths()["sd"].read(draws).mean(axis=(0, 1))
    np.testing.assert_allclose(sds / UNITS, np.linalg.norm(ROOT, axis=1), rtol=0.1)


def test_chains_find_one_mode_under_a_wide_prior_of_the_weights():
    priors = {"weights": {"sd": 2}, "coefficients": {"other": 1}}
    model = make_model(
        "mai-ar", simulated(5000, 0.15, np.zeros(5000)), 1, True, blocks=BLOCKS, priors=priors
    )
    fits = [posterior(model, 30, 5, chain=chain)["log_likelihood"].mean() for chain in range(8)]
    assert np.ptp(fits) < 15


@pytest.fixture(scope="module", params=MODELS)
def fitted(request):
    values = simulated(60)
    model = make_model(request.param, values, 2, True, blocks=BLOCKS, ordering="reverse")
    return model, posterior(model, warmup=5, draws=3), values[2:, ::-1]


def test_variances_split_as_the_thesis_writes_with_an_orthogonal_complement(fitted):
    model, draws, _ = fitted
    parts = model.volatility_components(False).read(draws)
    np.testing.assert_allclose(parts.sum(axis=-1), model.paths()["variance"].read(draws))
    by_shock = model.volatility_components(True).read(draws)
    np.testing.assert_allclose(by_shock[..., :2].sum(axis=-1), parts[..., 0])
    root, complement = (
        model.covariance.loadings(draws, slice(None))[0, -1],
        null_space(draws["weights"][0]),
    )
    inner = complement.T @ np.linalg.solve(root @ root.T, complement)
    expected = np.diag(complement @ np.linalg.solve(inner, complement.T)) * model.panel.scale**2
    np.testing.assert_allclose(parts[0, -1, :, 1], expected)


def test_the_moving_average_parts_leave_the_path_without_shocks(fitted):
    model, draws, values = fitted
    parts, panel = model.level_components("moving-average").read(draws)[0], model.panel
    np.testing.assert_allclose(parts.sum(axis=-1), values, atol=1e-5)
    lags, path = model.mean.lag_matrices(draws, slice(None))[0, 0], list(panel.values[:2])
    for _ in values:
        path.append(model.mean.intercepts(draws)[0, 0] + lags @ np.r_[path[-1], path[-2]])
    np.testing.assert_allclose(parts[..., 2], panel.in_own_units(np.array(path[2:])), atol=1e-8)
    in_indexes = parts[..., 1] / panel.scale @ draws["weights"][0].T
    # Without own lags, idiosyncratic shocks never reach an index.
    assert np.allclose(in_indexes[0], 0)
    assert np.allclose(in_indexes, 0) == (not model.own_lags())


def test_the_projection_leaves_a_part_orthogonal_to_the_index_innovations(fitted):
    model, draws, values = fitted
    parts = model.level_components("projection:1").read(draws)[0]
    np.testing.assert_allclose(parts.sum(axis=-1), values, atol=1e-5)
    np.testing.assert_allclose(parts[0, :, 2], values.mean(axis=0), atol=1e-5)
    innovations = model.residuals(draws)[0] @ draws["weights"][0].T
    np.testing.assert_allclose(innovations.T @ parts[..., 1], 0, atol=1e-7)
    np.testing.assert_allclose(innovations[:-1].T @ parts[1:, :, 1], 0, atol=1e-7)
    assert np.abs(innovations[:-2].T @ parts[2:, :, 1]).max() > 0.1


def test_index_shocks_are_recursive_in_the_order_asked_for(fitted):
    model, draws, _ = fitted
    system = identified(model, draws, np.array([7]), "indexes", ("y", "x"))
    impact = (system.readout @ system.loading[:, 0])[:, -2:]  # of x and y, to y and x
    np.testing.assert_allclose(impact[:, 1, 1], 0, atol=1e-10)
    np.testing.assert_allclose(impact[:, [1, 0], [0, 1]], system.impulse[:, 0])
    sds = np.broadcast_to(model.paths()["index_sd"].read(draws), (3, 58, 2))
    np.testing.assert_allclose(np.linalg.norm(impact, axis=-1), sds[:, 7])
    np.testing.assert_allclose(system.readout[:, -2:] @ system.remainder[:, 0], 0, atol=1e-10)


def test_the_reported_parameters_give_the_indexes_and_the_fit(fitted):
    model, draws, values = fitted
    one = {key: value[:1] for key, value in draws.items()}
    weights, data = means(model, one, "weights"), simulated(60)
    indexes = data[:, 1:3] + data[:, [0, 3]] * weights[["x:a", "y:d"]].to_numpy()
    np.testing.assert_allclose(model.paths()["indexes"].read(one)[0], indexes[2:], atol=1e-4)
    found = means(model, one, "coefficients").to_numpy().reshape(4, -1)
    errors = values - found[:, 0] - np.hstack([indexes[1:-1], indexes[:-2]]) @ found[:, 1:5].T
    for lag, own in enumerate(found[:, 5:].T, 1):
        errors -= own * data[2 - lag : -lag, ::-1]
    expected = 1 - (errors**2).mean(axis=0) / values.var(axis=0)
    np.testing.assert_allclose(means(model, one, "fit"), expected, atol=1e-5)


def test_the_weights_prior_comes_from_regressions_of_the_scaled_component():
    values = simulated(80) - simulated(80).mean(axis=0)
    weights, errors, _ = component_weights(values)
    direction = np.linalg.svd(values / values.std(axis=0))[2][0] / values.std(axis=0)
    np.testing.assert_allclose(weights, direction / direction[0])
    for column, error in zip(values.T, errors, strict=True):
        squares = np.linalg.lstsq(column[:, None], values @ weights)[1][0]
        assert error == pytest.approx(np.sqrt(squares / 78 / (column @ column)))


def test_the_thesis_prior_is_the_regressions_of_the_unit_length_component():
    scores = (simulated(80) - simulated(80).mean(axis=0)) / simulated(80).std(axis=0)
    direction = np.linalg.svd(scores)[2][0]
    component = scores @ direction * np.sign(direction[0])
    priors = {"weights": {"mean": "slopes", "least_sd": 0}}
    part = make_model("mai", simulated(80), standardize=True, priors=priors).mean.weights
    for k in (1, 2, 3):
        slope, squares = np.linalg.lstsq(scores[:, [k]], component)[:2]
        expected = [slope[0], np.sqrt(squares[0] / 78 / 80)]
        np.testing.assert_allclose([part.means[k], part.sds[k]], expected, rtol=1e-5)


def test_each_weight_may_have_a_prior_of_its_own():
    blocks = {"x": ["a", "c", "d"], "y": ["b", "c", "d"]}

    def weights(**prior):
        model = make_model("mai", simulated(80), blocks=blocks, priors={"weights": prior})
        return model.mean.weights

    usual, chosen = weights(), weights(mean={"y:c": 2, "c": -1}, sd={"x:d": 0.001})
    np.testing.assert_allclose(chosen.means, [1, -1, usual.means[2], 1, 2, usual.means[5]])
    np.testing.assert_allclose(chosen.sds, [*usual.sds[:2], 0.001, *usual.sds[3:]])
    for name, message in (("a", "whose weight is one"), ("y:a", "is in no index")):
        with pytest.raises(InputError, match=message):
            weights(mean={name: 0.5})


def test_members_that_move_as_one_still_leave_their_weights_to_the_data():
    values = (noise(80, 1) + 0.01 * noise(80, 2, seed=1)) * [1, 10]
    assert make_model("mai", values).mean.weights.sds[1] == pytest.approx(0.025, rel=0.01)


def test_a_training_sample_sets_the_priors_and_is_not_modelled():
    values = simulated(80)
    changed = np.vstack([values[:31], noise(49, 4)])
    one, other = (make_model({"type": "mai", "training": 30}, v) for v in (values, changed))
    assert one.panel.periods == 49
    np.testing.assert_array_equal(one.mean.weights.means, other.mean.weights.means)
    np.testing.assert_array_equal(one.mean.prior.shrinkage.base, other.mean.prior.shrinkage.base)


@pytest.mark.parametrize(
    ("model", "blocks", "message"),
    [
        ("mai", {"x": ["a", "z"]}, "'z', which is not a variable"),
        ("mai", {"x": ["a", "b", "b"]}, "'b' twice"),
        ("mai", {"a": ["a", "b"]}, "has a variable's name"),
        ("mai", {"x": ["a", "b"], "y": ["c", "a"]}, "cannot also be in 'y'"),
        ({"type": "mai", "training": 2}, {}, "needs at least 8"),
    ],
)
def test_bad_input_is_named(model, blocks, message):
    with pytest.raises(InputError, match=message):
        make_model(model, simulated(30), blocks=blocks)


def test_the_commands_work_on_a_run(svcli, tmp_path):
    frame = pd.DataFrame(simulated(60), pd.period_range("2000Q1", periods=60, freq="Q"), [*"abcd"])
    frame.to_csv(tmp_path / "data.csv", index_label="date")
    spec = f"model: mai-ar-sv\ndata: {{source: data.csv}}\nlags: 2\nblocks: {BLOCKS}\n"
    (tmp_path / "spec.yaml").write_text(spec + "sampler: {chains: 1, warmup: 10, draws: 20}\n")
    assert svcli("fit", "spec.yaml", "-o", "run.h5", "--jobs", 1).status == 0

    def parts(*flags):
        table = svcli("decompose", "run.h5", *flags).table
        return table.pivot(index=["date", "variable"], columns="component", values="mean")

    levels, history = parts("--what", "levels"), parts("--what", "history")
    np.testing.assert_allclose(levels.sum(axis=1), frame[2:].to_numpy().ravel(), atol=1e-3)
    np.testing.assert_allclose(levels["common"], history["x"] + history["y"], atol=1e-3)
    shares = parts("--by-shock", "--shares")
    fevd = svcli("fevd", "run.h5", "--horizon", 0).table.set_index(["response", "shock"])["mean"]
    for shock in ("x", "y", "idiosyncratic"):
        assert shares[shock]["2014Q4", "d"] == pytest.approx(fevd["d", shock], abs=1e-4)
    assert set(svcli("irf", "run.h5").table["response"]) == {*"abcdxy"}
    assert len(svcli("forecast", "run.h5", "--horizon", 3).table) == 12
    for method in ("fourier", "projection:99"):
        refused = svcli("decompose", "run.h5", "--what", "levels", "--method", method)
        assert (refused.status, f"--method {method}" in refused.err) == (2, True)
