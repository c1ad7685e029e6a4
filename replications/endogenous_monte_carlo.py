"""Carriero, Clark and Marcellino, Tables 1 and 3: posterior means over simulated samples."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from replications.endogenous_bivariate import SPEC
from replications.workshop import ROOT, Workshop
from svcli.arrays import Array
from svcli.data.sample import Sample
from svcli.errors import RunError
from svcli.models.registry import build_model, validate_spec
from svcli.numerics.random.seeding import make_generator
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan
from svcli.spec.document import read_document
from svcli.spec.schema import Spec

REPLICATIONS = 200
PERIODS = 250

# By restriction: the panel, and the paper's mean and RMSE of each of its figures.
PANELS = {
    None: ("Table 1 A", {
        "effect": (-0.253, 0.077), "feedback": (-0.545, 0.028),
        "lagged uncertainty": (-0.195, 0.097), "uncertainty variance": (0.050, 0.007),
    }),
    "feedback": ("Table 1 B, zero feedback", {
        "effect": (-1.262, 1.070), "lagged uncertainty": (0.766, 1.021),
        "uncertainty variance": (0.312, 0.263),
    }),
    "effect": ("Table 3 B, zero effect", {
        "feedback": (-0.556, 0.029), "lagged uncertainty": (-0.420, 0.231),
        "uncertainty variance": (0.037, 0.014),
    }),
}  # fmt: skip
TRUTH = {
    "effect": -0.25,
    "feedback": -0.55,
    "lagged uncertainty": -0.2,
    "uncertainty variance": 0.05,
}


def artificial(number: int) -> Sample:
    """The design of section 4.2, from its own equations and not from the model's code."""
    values, log_h = np.zeros((PERIODS + 1, 2)), 0.0
    for t, (own, other, drift) in enumerate(make_generator(42, number).normal(size=(PERIODS, 3))):
        y, log_m = values[t]
        log_h = 0.999 * log_h + np.sqrt(0.005) * drift
        now = 0.1 * y + 0.95 * log_m - 0.55 * own + np.sqrt(0.05) * other
        mean = 0.1 + 0.25 * y - 0.2 * log_m - 0.25 * now
        values[t + 1] = mean + np.exp(0.5 * (now + log_h)) * own, now
    return Sample.from_array(values, ["GDP", "uncertainty"])


def posterior_means(spec: Spec, number: int) -> dict[str, float]:
    model = build_model(spec, artificial(number))
    plan = Plan.first(spec.sampler)
    stretch = advance(model, Chain.start(model, number), plan, plan.sweeps)
    if stretch.failure:
        raise RunError(f"Replication {number} failed {stretch.failure}.")
    draws, structural = stretch.draws, model.parameters()["structural_coefficients"]
    figures: dict[str, Array] = {
        "effect": draws["effect"] * model.panel.scale[0],
        "feedback": draws["feedback"],
        "lagged uncertainty": structural.read(draws)[:, -1],
        "uncertainty variance": draws["uncertainty_variance"],
    }
    return {name: float(values.mean()) for name, values in figures.items()}


def design(restrict: str | None) -> Spec:
    """The priors of the bivariate example. Chains are short: their error averages out."""
    document = read_document(ROOT / "specs" / f"{SPEC}.yaml")
    warmup, draws = (50, 40) if restrict else (100, 60)
    document.override([f"sampler={{warmup: {warmup}, draws: {draws}, thin: 3}}"])
    document.override([f"model.restrict={restrict}"] if restrict else [])
    return validate_spec(document)


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for restrict, (panel, figures) in PANELS.items():
        found = list(map(partial(posterior_means, design(restrict)), range(REPLICATIONS)))
        for name, (mean, rmse) in figures.items():
            ours = np.array([means[name] for means in found])
            error = np.sqrt(np.mean((ours - TRUTH[name]) ** 2))
            yield {
                "figure": f"{panel}: {name} (true {TRUTH[name]}), mean and RMSE",
                "paper": f"{mean:.3f}, {rmse:.3f}",
                "ours": f"{ours.mean():.3f} ± {ours.std() / len(ours) ** 0.5:.3f}, {error:.3f}",
            }
