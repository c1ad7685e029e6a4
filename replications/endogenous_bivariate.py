"""Carriero, Clark and Marcellino, section 4.1, and why the unrestricted estimates differ."""

import math
from collections.abc import Callable, Iterator
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy import optimize, stats

from replications.workshop import Workshop
from svcli.arrays import Array
from svcli.models.endogenous.kernels.ridge import ridge_through, set_ratios
from svcli.models.endogenous.model import EndogenousUncertainty
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan

SPEC = "replication/endogenous-bivariate-jln"
PAPER = ("-6.1 [-9.8, -3.1]", "-0.0036 [-0.0093, 0.0023]")
PAPER_CORRELATION = -0.1  # of the GDP shock with the uncertainty's residual: -0.0036 / 0.036

VARIANTS = {
    "the paper's prior on volatility as printed": (
        "priors.volatility.variance_shape=1.5", "priors.volatility.variance_scale=0.000025",
    ),
    "a feedback prior ten times wider": ("priors.uncertainty.feedback_variance=100",),
    "a feedback prior ten times narrower": ("priors.uncertainty.feedback_variance=0.01",),
    "the JLN index for 3 months ahead": ("variables.uncertainty.column=h=3",),
    "the log of the JLN index": ("variables.uncertainty.transform=log",),
    "the sample to 2007": ("data.end=2007Q4",),
    "the sample from 1985": ("data.start=1985Q1",),
}  # fmt: skip
_GRID = np.linspace(-3.5, 3.5, 57)  # of ln h around its level


def _model(workshop: Workshop, *overrides: str, spec: str = SPEC) -> EndogenousUncertainty:
    model = workshop.model(spec, *overrides)
    assert isinstance(model, EndogenousUncertainty)
    return model


def _held_at(model: EndogenousUncertainty, correlation: float, number: int) -> Chain:
    """A chain whose volatilities and coefficients have settled around one point of the ridge."""
    chain = Chain.start(model, number)
    ratios, state = (
        np.array([correlation / np.sqrt(1.0 - correlation**2)]),
        model.parts.unpack(chain.state),
    )
    for _ in range(100):
        model.iterate(state, chain.rng)
        volatility = state[model.volatility]
        links = state[model.links].links(volatility.level)
        ridge = ridge_through(links, model.covariance.inverse_sd(state))
        set_ratios(ridge, ratios, True, links)
        volatility.paths += (links.level - ridge.level)[:, None]
    return Chain(model.parts.pack(state), chain.rng)


def _estimates(
    model: EndogenousUncertainty, chain: Chain | None = None, draws: int = 1000
) -> Array:
    """Draws of effect and feedback, (2, draws)."""
    plan = Plan.fixed(200, draws)
    found = advance(model, chain or Chain.start(model, 0), plan, plan.sweeps).draws
    return np.array([found["effect"][:, 0] * model.panel.scale[0], found["feedback"][:, 0]])


def _row(figure: str, estimates: Array, paper: str = "") -> dict[str, Any]:
    cells = [
        "{:.{d}f} [{:.{d}f}, {:.{d}f}]".format(x.mean(), *np.percentile(x, [5, 95]), d=digits)
        for x, digits in zip(estimates, (1, 4), strict=True)
        if x.any()
    ]
    return {"figure": figure, "paper": paper, "ours": "; ".join(cells)}


def _least_squares(values: Array) -> tuple[Array, Array, Array]:
    """Regressors, coefficients and residuals of the VAR(1)."""
    past = np.column_stack([np.ones(len(values) - 1), values[:-1]])
    coefficients = np.linalg.lstsq(past, values[1:])[0]
    return past, coefficients, values[1:] - past @ coefficients


def _exact_loss(values: Array, correlation: float) -> Callable[[Array], float]:
    """Minus the log-likelihood, with ln h integrated out on a grid: no prior, and no sampler."""
    past, _, errors = _least_squares(values)
    basis, spread = np.linalg.qr(past)[0] * len(past) ** 0.5, errors.std(axis=0)
    log_m = values[1:, 1] - values[1:, 1].mean()

    def loss(point: Array) -> float:
        own, surprise = (errors / spread - basis @ point[:6].reshape(3, 2)).T
        slope, log_sd, level, root, log_step = point[6:]
        persistence, step = np.tanh(root), np.exp(log_step)
        surprise = surprise * np.exp(-log_sd)
        sds = np.exp(0.5 * (log_m[:, None] + level + _GRID))
        means = (slope + correlation * sds) * surprise[:, None]
        fits = stats.norm.pdf(own[:, None], means, sds * np.sqrt(1.0 - correlation**2)) + 1e-300
        moves = np.exp(-0.5 * ((_GRID - persistence * _GRID[:, None]) / step) ** 2)
        moves /= moves.sum(axis=1, keepdims=True)
        belief = np.exp(-0.5 * _GRID**2 * (1.0 - persistence**2) / step**2)
        belief /= belief.sum()
        total = 0.5 * surprise @ surprise + len(own) * log_sd
        for fit in fits:
            density = belief @ fit
            belief, total = (belief * fit / density) @ moves, total - math.log(density)
        return float(total)

    return loss


def _profile(values: Array) -> Iterator[dict[str, Any]]:
    errors = _least_squares(values)[2]
    slope, units = np.corrcoef(errors.T)[0, 1], np.divide(*errors.std(axis=0))
    fits = {}
    for correlation in (0.3, PAPER_CORRELATION, -0.4, -0.7, -0.85):
        start = [0.0] * 6 + [slope - 0.8 * correlation, 0.0, -0.3, 2.0, -1.7]
        bounds = [(-3.0, 3.0)] * 10 + [(-2.5, 0.0)]
        fits[correlation] = optimize.minimize(
            _exact_loss(values, correlation), start, method="L-BFGS-B", bounds=bounds, tol=1e-6
        )
    for correlation, fit in fits.items():
        gain, effect = fits[PAPER_CORRELATION].fun - fit.fun, fit.x[6] * np.exp(-fit.x[7]) * units
        yield {
            "figure": f"Highest log-likelihood at a correlation of {correlation}, less the paper's",
            "paper": "",
            "ours": f"{gain:+.1f}, with an effect of {effect:.1f}",
        }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    model = _model(workshop)
    restricted = _estimates(_model(workshop, "model.restrict=feedback"))
    yield _row("Effect, with zero feedback", restricted, "-7.8 [-10.4, -5.1]")
    free = _estimates(model, draws=5000)
    yield _row("Effect; feedback", free, "; ".join(PAPER))
    below = np.mean(free[0] < -3.1)
    yield {"figure": "Probability of an effect below -3.1", "paper": "0.95", "ours": f"{below:.3f}"}
    for number, correlation in enumerate((-0.95, PAPER_CORRELATION, 0.5, 0.95)):
        chain = _held_at(model, correlation, number)
        yield _row(f"Started at a correlation of {correlation}", _estimates(model, chain))
    chain = _held_at(model, PAPER_CORRELATION, 0)
    with patch("svcli.models.endogenous.links.slide"):
        plain = _estimates(model, chain, 3000)
    yield _row("Started at the paper's point, with no ridge move", plain)
    values = model.sample.values
    yield from _profile(values)
    errors, early = _least_squares(values)[2], model.sample.dates[1:].year < 1985
    slopes = [np.polyfit(*errors[part].T[::-1], 1)[0] for part in (early, ~early)]
    yield {
        "figure": "Least-squares slope of GDP's residual on uncertainty's, to 1984; from 1985",
        "paper": "",
        "ours": "{:.1f}; {:.1f}".format(*slopes),
    }
    for name, overrides in VARIANTS.items():
        yield _row(f"With {name}", _estimates(_model(workshop, *overrides)))
    vxo = "replication/endogenous-bivariate-vxo"
    yield _row("VXO", _estimates(_model(workshop, spec=vxo)), "an effect centred on zero")
    restricted = _estimates(_model(workshop, "model.restrict=feedback", spec=vxo))
    yield _row("VXO, with zero feedback", restricted, "further left, and narrower")
