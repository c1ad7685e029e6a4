"""Small models and chains for tests."""

import numpy as np

from svcli.data.sample import Sample
from svcli.identification.registry import SCHEMES
from svcli.identification.scheme import ReducedForm
from svcli.models.registry import build_model, validate_spec
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan


def make_model(model, values, lags=1, standardize=False, names=None, exogenous=None, **keys):
    """A model of `values` (rows, n), whose series are called a, b, c, ... by default."""
    names = names or list("abcdefghijklmnopqrstuvwxyz"[: values.shape[1]])
    data = {"source": "none", "standardize": standardize}
    spec = validate_spec({"model": model, "data": data, "lags": lags, **keys})
    return build_model(spec, Sample.from_array(values, names, exogenous=exogenous))


def noise(rows, size, seed=0):
    return np.random.default_rng(seed).standard_normal((rows, size))


def posterior(model, warmup=300, draws=500, thin=1, chain=0):
    """One chain's stored draws, made in this process."""
    plan = Plan.fixed(warmup, draws, thin)
    stretch = advance(model, Chain.start(model, chain), plan, plan.sweeps)
    assert stretch.failure is None, stretch.failure
    return {k: v.astype(float) if v.dtype.kind == "f" else v for k, v in stretch.draws.items()}


def identified(model, draws, dates, scheme, order=()):
    return SCHEMES[scheme](order).identify(ReducedForm(model, draws, dates)).system
