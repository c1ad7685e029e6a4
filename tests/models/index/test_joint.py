import copy

import numpy as np
import pytest

from svcli.models.index.weights import IndexWeights
from tests.building import make_model, noise
from tests.joint_distribution import assert_right, assert_wrong

COEFFICIENTS = {"own": 0.1, "other": 0.3, "own_mean": 0.3, "intercept_variance": 0.5}
VOLATILITY = {"drift": 0.3, "degrees": 6, "initial_variance": 0.5}
TWO_INDEXES = {"x": ["c", "b"], "y": ["a", "b"]}


def tiny(model, coefficients=None, blocks=None, lags=1, **priors):
    priors["coefficients"] = COEFFICIENTS | (coefficients or {})
    priors["weights"] = {"mean": 0.5, "sd": 0.7}
    values = noise(8, 3) + 0.5
    return make_model(model, values, lags, blocks=blocks, priors=priors)


MODELS = {
    "mai": lambda: tiny("mai", blocks=TWO_INDEXES, covariance={"weight": 4}),
    "mai-sv": lambda: tiny(
        "mai-sv",
        {"other": "estimate", "scale": 0.4, "intercept_variance": 0},
        volatility=VOLATILITY,
    ),
    "mai-svcv": lambda: tiny(
        {"type": "mai-svcv", "rank": 2},
        blocks=TWO_INDEXES,
        impact={"drift": 1, "degrees": 6, "initial_variance": 0.3},
        volatility=VOLATILITY,
    ),
    "mai-ar": lambda: tiny(
        {"type": "mai-ar", "own_lags": 2}, {"stationary": True}, covariance={"weight": 4}
    ),
    "mai-ar-sv": lambda: tiny({"type": "mai-ar-sv", "own_lags": 1}, lags=2, volatility=VOLATILITY),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_sweep_keeps_the_joint_distribution(name):
    model = MODELS[name]()
    model.mean.groups = [np.array([0, 2]), np.array([1])]  # as in a large system
    assert_right(model, chains=100, length=12, reference=1000)


def test_it_fails_without_the_prior_mean_of_the_weights(monkeypatch):
    exact = IndexWeights.draw_with_scale

    def careless(self, *known):
        centred = copy.copy(self)
        centred.means = np.where(self.sds > 0, 0.0, 1.0)
        return exact(centred, *known)

    monkeypatch.setattr(IndexWeights, "draw_with_scale", careless)
    assert_wrong(MODELS["mai"](), chains=120, length=5, reference=900)


def test_the_joint_move_has_the_density_of_a_loading_and_a_weight_on_a_grid():
    """Two regressors with coefficients (a, a b), for a loading a and a free weight b."""
    part, rng = tiny("mai", blocks={"x": ["a", "b"]}).mean.weights, np.random.default_rng(0)
    gram, estimate = np.array([[3.0, 2.0], [2.0, 4.0]]), np.array([0.2, 0.9])
    loading, cells, draws = 0.5, np.array([1.0, 0.5]), []
    for _ in range(4000):
        terms = loading**2 * gram, loading * gram @ (estimate - loading * cells)
        scale, cells, _ = part.draw_with_scale(0, cells, np.array([loading / 0.8]), *terms, rng)
        loading *= scale
        draws.append((loading, cells[1]))
    a, b = grid = np.array(np.meshgrid(*[np.linspace(-4, 4, 200)] * 2)).reshape(2, -1)
    gaps = np.array([a, a * b]).T - estimate
    squares = (gaps @ gram * gaps).sum(axis=1) + (a / 0.8) ** 2 + ((b - 0.5) / 0.7) ** 2
    mass = np.exp(-squares / 2)
    np.testing.assert_allclose(np.mean(draws, axis=0), grid @ mass / mass.sum(), atol=0.035)
    np.testing.assert_allclose(np.cov(np.transpose(draws)), np.cov(grid, aweights=mass), atol=0.025)


def test_the_free_weights_are_drawn_from_their_normal_conditional():
    """The sweep redraws them index by index, which would hide a fault in this step."""
    part, rng = MODELS["mai"]().mean.weights, np.random.default_rng(0)
    root, slope = rng.standard_normal((4, 6)), rng.standard_normal(4)
    information, cells = root @ root.T, np.array([1.0, 2.0, 1.0, -1.0])
    draws = [(cells + part.draw_step(cells, information, slope, rng))[1::2] for _ in range(3000)]
    covariance = np.linalg.inv(information[1::2, 1::2] + np.eye(2) / 0.7**2)
    mean = covariance @ (slope[1::2] + information[1::2, 1::2] @ cells[1::2] + 0.5 / 0.7**2)
    np.testing.assert_allclose(np.mean(draws, axis=0), mean, atol=0.03)
    np.testing.assert_allclose(np.cov(np.transpose(draws)), covariance, atol=0.02)
