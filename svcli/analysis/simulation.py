"""Artificial data from a model, with the parameters that made them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from svcli.analysis.bands import tidy
from svcli.data.dates import format_dates
from svcli.data.sample import Sample
from svcli.errors import InputError, RunError
from svcli.models.core.model import Model
from svcli.models.registry import build_model, validate_spec
from svcli.numerics.linalg.stability import growth_rate
from svcli.numerics.random.seeding import make_generator
from svcli.parts.draws import Draws
from svcli.parts.state import State
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan
from svcli.runs.workers.executors import one_blas_thread
from svcli.spec.document import Document

_ATTEMPTS = 200
_LARGEST = 1e6  # times the data's own size
_BURN_IN = 300
_PERIODS = 500


@dataclass(frozen=True)
class Simulation:
    data: pd.DataFrame  # `date`, then the series in their own units
    truth: pd.DataFrame  # parameter, index, date, value


def model_without_data(document: Document, periods: int | None) -> Model:
    """The spec's model on white noise, which gives its priors a scale of one."""
    document.tree["data"] = {"source": "none", "standardize": "false"}
    spec = validate_spec(document)
    if not spec.variables or spec.exogenous or spec.dummies:
        raise InputError(
            f"{document.name}: to simulate without data, list the `variables`, and no regressors."
        )
    shape = (periods or _PERIODS, len(spec.variables))
    noise = make_generator(spec.sampler.seed, 0, 1).standard_normal(shape)
    return build_model(spec, Sample.from_array(noise, tuple(spec.variables)))


def _as_batch(model: Model, state: State) -> Draws:
    return model.as_batch(model.covariance.labelled(state))


def _simulate_tamely(model: Model, state: State, rng: Generator) -> bool:
    """Simulate into the model's panel, unless the state is explosive."""
    panel, observed = model.panel, model.panel.values
    lags = model.mean.lag_matrices(_as_batch(model, state), np.array([panel.periods - 1]))
    if growth_rate(np.ascontiguousarray(lags[0, 0])) * panel.periods > 1.0:
        return False
    with np.errstate(all="ignore"):
        model.simulate(state, rng)
    if np.all(np.abs(panel.values) < _LARGEST * np.abs(observed).max(axis=0)):
        return True
    panel.replace(observed)
    return False


def simulate(model: Model, from_prior: bool) -> Simulation:
    """Parameters and volatility paths are one draw of the posterior, or of the prior."""
    panel, rng = model.panel, make_generator(model.spec.sampler.seed, 0, 0)
    chain, plan = Chain.start(model, 0), Plan.fixed(_BURN_IN + _ATTEMPTS)
    for attempt in range(_ATTEMPTS):
        if from_prior:
            state = model.draw_prior(rng)
            model.mean.stabilize(state[model.mean])
        else:
            with one_blas_thread():
                if failure := advance(model, chain, plan, _BURN_IN + attempt).failure:
                    raise RunError(f"The sampler failed {failure}.")
            state = model.parts.copy(model.parts.unpack(chain.state))
        if _simulate_tamely(model, state, rng):
            break
    else:
        raise RunError(
            f"All {_ATTEMPTS} draws of the parameters were explosive. Tighten the prior."
        )
    data = pd.DataFrame(panel.in_own_units(panel.values), columns=list(panel.names))
    data = data[list(model.sample.names)]
    data.insert(0, "date", format_dates(model.sample.dates))
    draws, tables = _as_batch(model, state), []
    for name, view in model.parameters().items():
        axes = {"parameter": [name], "index": view.labels, "date": [""]}
        tables.append(tidy(axes, {"value": view.read(draws)}))
    for name in ("sd", *model.convergence_paths):
        view = model.paths()[name]
        path = np.broadcast_to(view.read(draws)[0], (panel.periods, len(view.labels)))
        axes = {"parameter": [name], "index": view.labels, "date": panel.dates}
        tables.append(tidy(axes, {"value": path.T}))
    return Simulation(data, pd.concat(tables, ignore_index=True))
