"""One model's log marginal likelihood, in the data's own units."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.analysis.evidence.bridge import FittedDensity, bridge
from svcli.analysis.evidence.likelihood import log_floor_constant
from svcli.analysis.evidence.targets import ConjugateTarget, Draw, GridTarget, Target
from svcli.arrays import Array
from svcli.errors import RunError
from svcli.models.core.model import Model
from svcli.numerics.random.seeding import make_generator
from svcli.parts.mean.conjugate import ConjugateMean
from svcli.parts.mean.lags import LagMean
from svcli.parts.state import State
from svcli.runs.chain import FUTURES_STREAM, Chain, advance
from svcli.runs.mixing import ess_and_rhat
from svcli.runs.plan import Plan

MODELS = ("bvar", "ar", "rw", "ar-sv", "common-sv-var", "cs-var-sv", "oi-var-sv")
STEPS_A_DRAW = 5  # of the progress that is reported
_MOST_COEFFICIENTS, _MOST_FREE_ROWS, _MOST_CELLS = 1200, 12, 1000
_FEW_COEFFICIENTS = 400
_CHAINS, _LEARNING, _STREAM = 2, 2, 19  # twice as many draws shape the proposal as weigh it
_LEAST_OVERLAP, _LARGEST_ERROR, _LARGEST_RHAT = 10.0, 0.5, 1.1


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float
    doubt: str | None = None


def _collapsed(model: Model) -> ConjugateMean | None:
    """The mean, if it is integrated out. In a small system a volatility is the better choice."""
    if not isinstance(model.mean, ConjugateMean) or model.tails or model.gaps:
        return None
    return model.mean if model.direct or model.mean.prior.mean.size > _FEW_COEFFICIENTS else None


def obstacle(model: Model) -> str | None:
    """Why the model's marginal likelihood is not computed, if it is not."""
    spec, panel, mean, gaps = model.spec, model.panel, model.mean, model.gaps
    keys = spec.priors.model_dump()
    if spec.model.type not in MODELS:
        return f"it is a {spec.model.type} run, and only {', '.join(MODELS)} have one"
    if spec.model.mean != "intercept":
        return f"it has `mean: {spec.model.mean}`"
    if spec.exogenous_blocks and spec.model.type == "oi-var-sv":
        return "oi-var-sv has none with `exogenous_blocks`, though cs-var-sv and bvar do"
    if keys["coefficients"]["stationary"] and spec.model.type != "rw":
        return "its prior is cut by `stationary: true`"
    if (
        keys.get("volatility", {}).get("offset")
        or keys.get("volatility", {}).get("likelihood") == "mixture"
    ):
        return "`volatility.offset` and `likelihood: mixture` only approximate a likelihood"
    if (getattr(spec.model, "volatilities", None) or panel.size) < panel.size:
        return "`volatilities` leaves some shocks without one"
    if spec.model.type == "oi-var-sv" and panel.size > _MOST_FREE_ROWS:
        return f"oi-var-sv is limited to {_MOST_FREE_ROWS} variables here; use common-sv-var"
    if gaps and len(gaps.rows) > _MOST_CELLS:
        return f"it has over {_MOST_CELLS:,} missing cells; choose a fuller sample"
    if gaps and gaps.weights[:, gaps.rows < panel.first].any():
        return "a gap in a differenced series reaches its initial rows; move `data.start`"
    count = mean.prior.mean.size if isinstance(mean, ConjugateMean) else 0
    count = mean.prior.free.sum() if isinstance(mean, LagMean) else count
    if count > _MOST_COEFFICIENTS and not _collapsed(model):
        return (
            f"it has {count:,} coefficients, and only the conjugate prior, with normal errors and "
            f"no gaps, may have over {_MOST_COEFFICIENTS:,}"
        )
    return None


def _log_units(model: Model) -> float:
    """The Jacobian of the standardization, for each value or sum that is observed."""
    panel, gaps = model.panel, model.gaps
    total = (~panel.missing[panel.first :]).sum(axis=0) @ np.log(panel.scale)
    if gaps:
        total += np.log(panel.scale[gaps.variables[np.abs(gaps.weights).argmax(axis=1)]]).sum()
    return -float(total)


def _states(model: Model, plan: Plan, rng: Generator) -> Iterator[State]:
    """One chain's, each of which is changed by the next."""
    chain = Chain(model.parts.pack(model.start(rng)), rng)
    if failure := advance(model, chain, plan, plan.warmup).failure:
        raise ArithmeticError(failure)
    model.refresh(state := model.parts.unpack(chain.state))
    for _ in range(plan.draws):
        for _ in range(plan.thin):
            model.iterate(state, rng)
        yield state


def _posterior(
    model: Model, plan: Plan, seed: int, tick: Callable[[], None]
) -> tuple[Target, Array, list[Draw]]:
    """The coordinates of the draws that shape the proposal, and the draws that weigh it."""
    mean, learnt, weighing = _collapsed(model), [], []
    target: Target | None = ConjugateTarget(model, mean) if mean else None
    for chain in range(_CHAINS):
        for number, state in enumerate(
            _states(model, plan, make_generator(seed, chain, 0, _STREAM))
        ):
            target = target or GridTarget(model, state)
            if number < plan.draws * _LEARNING // (_LEARNING + 1):
                learnt.append(target.take(state, True)[0])
            else:
                weighing.append(target.take(state, False))
            tick()
    assert target
    return target, np.array(learnt), weighing


def _by_bridge(model: Model, plan: Plan, seed: int, tick: Callable[[], None]) -> Estimate:
    rng = make_generator(seed, FUTURES_STREAM, 0, _STREAM)
    target, learnt, posterior = _posterior(model, plan, seed, tick)
    density = FittedDensity(learnt)

    def log_ratios(draws: list[Draw]) -> Array:
        found = np.full(len(draws), -np.inf)
        for number, draw in enumerate(draws):
            with suppress(ArithmeticError, ValueError):  # far in the proposal's tails
                found[number] = target.log_density(draw, rng)
            tick()
        found -= density.log_density(np.array([draw[0] for draw in draws]))
        return np.where(np.isfinite(found), found, -np.inf)

    own = log_ratios(posterior)
    others = log_ratios([(values, None) for values in density.draw(len(own), rng)])
    if not (np.isfinite(own).all() and np.isfinite(others).any()):
        raise ArithmeticError("the density is not finite at some posterior draws")
    found, (floor, floor_error) = bridge(own, others), log_floor_constant(model, 2 * len(own), rng)
    error, doubt = math.hypot(found.error, floor_error), None
    if ess_and_rhat(own.reshape(1, _CHAINS, -1))[1][0] > _LARGEST_RHAT:
        doubt = "Its chains disagree: see `svcli summary --convergence`, or raise --draws."
    elif found.overlap < _LEAST_OVERLAP or found.error > _LARGEST_ERROR:
        doubt = (
            "Few importance draws reach its posterior: raise --draws, or use fewer variables or "
            "lags, or the minnesota or conjugate prior."
        )
    elif floor_error > _LARGEST_ERROR:
        doubt = "Few draws of its prior are above the floor: lower `priors.volatility.floor`."
    return Estimate(float(found.log_integral - floor + _log_units(model)), error, doubt)


def log_marginal_likelihood(
    model: Model, fitted: Plan, draws: int, seed: int, tick: Callable[[], None] = lambda: None
) -> Estimate:
    """From `draws` of the posterior and as many of a proposal, where there is no closed form.

    The chains are run anew, for at least twice as long as those that were `fitted`.
    """
    mean, panel = _collapsed(model), model.panel
    if mean and model.direct and not len(mean.prior.estimated):
        value = mean.prior.log_marginal(mean.gram(), panel.periods, mean.prior.usual)
        return Estimate(value + _log_units(model), 0.0)
    each = (_LEARNING + 1) * -(-draws // _CHAINS)
    warmup = max(fitted.warmup, min(each // 3, 1000))
    plan = Plan.fixed(warmup, each, -(-2 * fitted.draws * fitted.thin // each))
    try:
        with np.errstate(all="ignore"):
            return _by_bridge(model, plan, seed, tick)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise RunError(f"the marginal likelihood could not be computed: {error}.") from None
