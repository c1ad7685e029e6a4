"""Geweke's (2004) joint-distribution test of a model's whole sweep.

Each of many short chains starts at an exact draw of the prior, then alternates simulating data
and one sweep. If the sweep is right, every state on the way is a draw of the joint distribution.
The chains are independent, so their means give z-tests that allow for autocorrelation.
"""

import numpy as np

from svcli.models.endogenous.covariance import FeedbackCovariance
from svcli.models.factor.covariance import FactorCovariance
from svcli.models.svm.model import UncertaintyVar
from svcli.numerics.random.seeding import make_generator
from svcli.parts.covariance.drifting_impact import DriftingImpact
from svcli.parts.whitening import apply_impact

LIMIT = 4.5  # on the largest |z| of a few hundred
_ELEMENTS = 8


def standardized_shocks(model, state):
    impact, precision = model.covariance.whitening(state)
    return apply_impact(impact, state.residuals) * np.sqrt(precision)


def _features(model, state, extra):
    """Some elements of each stored quantity and of its steps, and the standardized shocks."""
    arrays = model.parts.pack(state)
    values = {key: arrays[key] for key in model.parts.stored}
    for key, dims in model.parts.stored.items():
        if "date" in dims:
            values[f"{key} steps"] = np.diff(arrays[key], axis=-1)
            paths = arrays[key], values[f"{key} steps"]
            values[f"{key} overall"] = np.array(
                [np.tanh(x**k).mean() for x in paths for k in (1, 2)]
            )
    values |= extra(model, state) if extra else {}
    values["floor"] = np.log1p(floor_penalty(model, state))
    values["shocks"] = standardized_shocks(model, state)
    values["shocks' size"] = np.tanh(values["shocks"] ** 2).mean(axis=-1)
    values["shocks' size overall"] = values["shocks' size"].mean()
    return {
        key: np.ravel(value)[:: -(-value.size // _ELEMENTS) | 1] for key, value in values.items()
    }


def floor_penalty(model, state):
    """Minus the log of the factor that the floor puts on the prior, from the covariances."""
    covariance, floor = model.covariance, np.zeros(model.panel.size)
    if isinstance(covariance, FactorCovariance):
        return 0.5 * covariance.volatility.floor @ covariance.precision(state).sum(axis=1)
    (impact, precision), own = covariance.whitening(state), covariance.volatility.floor
    floor[: len(own)] = own
    if isinstance(covariance, FeedbackCovariance) or isinstance(covariance.impact, DriftingImpact):
        impact = np.eye(model.panel.size)[:, :, None]
    return 0.5 * np.sum(impact**2 * precision[:, None] * floor[:, None]) + _level(model, state)


def _level(model, state):
    """The same for the factor that holds the indexes of uncertainty near zero."""
    if not isinstance(model, UncertaintyVar):
        return 0.0
    means = state[model.common].paths.mean(axis=1)
    return 0.5 * model.panel.periods * model.common.level_weights @ means**2


def _simulate_within_bounds(model, state, rng, largest, penalty=0.0):
    """Heavy-tailed priors can make data that overflow. Cutting those off favours no sampler.

    The floor's factor is an acceptance probability, against the `penalty` of the state before.
    """
    before = model.panel.values.copy(), model.parts.copy(state)
    with np.errstate(all="ignore"):
        model.simulate(state, rng)
        loss = floor_penalty(model, state) - penalty
    if np.all(np.abs(model.panel.values) < largest) and loss < rng.standard_exponential():
        return True
    model.panel.replace(before[0])
    for part in model.parts:
        state[part] = before[1][part]
    model.refresh(state)
    return False


def z_scores(model, chains=150, length=20, reference=1500, largest=1e3, extra=None, seed=0):
    """By feature: the largest |z| of bounded functions of its location and of its spread.

    `extra(model, state)` gives more features, by name.
    """
    rng = make_generator(seed)
    observed = model.panel.values.copy()

    def fresh():
        while True:
            model.panel.replace(observed.copy())
            state = model.draw_prior(rng)
            if _simulate_within_bounds(model, state, rng, largest):
                return state

    def row(state):
        return np.concatenate(list(_features(model, state, extra).values()))

    names = [key for key, value in _features(model, fresh(), extra).items() for _ in value]
    prior = np.array([row(fresh()) for _ in range(reference)])
    low, center, high = np.percentile(prior, [25, 50, 75], axis=0)
    spread = np.where(high > low, high - low, 1.0)

    def bounded(rows):
        location = np.tanh((rows - center) / spread)
        return np.concatenate([location, location**2], axis=-1)

    means = []
    for _ in range(chains):
        state, rows = fresh(), []
        for _ in range(length):
            model.iterate(state, rng)
            rows.append(row(state))
            _simulate_within_bounds(model, state, rng, largest, floor_penalty(model, state))
        means.append(bounded(np.array(rows)).mean(axis=0))
    means, prior = np.array(means), bounded(prior)
    error = np.sqrt(means.var(axis=0) / chains + prior.var(axis=0) / reference) + 1e-9
    scores = np.abs(means.mean(axis=0) - prior.mean(axis=0)) / error
    assert np.isfinite(scores).all()
    return {key: round(float(scores[np.array(names * 2) == key].max()), 1) for key in set(names)}


def assert_right(model, **settings):
    scores = z_scores(model, **settings)
    assert max(scores.values()) < LIMIT, scores


def assert_wrong(model, chains=50, reference=500, **settings):
    """For a sweep with a term dropped: the test must notice."""
    scores = z_scores(model, chains=chains, reference=reference, **settings)
    assert max(scores.values()) > LIMIT, scores
