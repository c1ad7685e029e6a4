"""Giannone, Lenza and Primiceri's (2015) small VAR: its marginal likelihoods and tightness."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from replications.workshop import Workshop
from svcli.analysis.summary import summary

_SPEC, _KEY = "replication/glp-small", "priors.coefficients."


def _with(tightness: object, dummies: object) -> list[str]:
    keys = {"tightness": tightness, "sum_of_coefficients": dummies, "initial_observation": dummies}
    return [f"{_KEY}{key}={value}" for key, value in keys.items()]


def _mode(workshop: Workshop) -> float:
    """Of the tightness itself, and not of its logarithm."""
    mean = workshop.model(_SPEC, *_with("estimate", "")).mean

    def loss(log: float) -> float:
        tightness = mean.prior.with_logs(np.array([log]))
        fit = mean.prior.log_marginal(mean.gram(), mean.panel.periods, tightness)
        return log - fit - mean.prior.log_hyperprior(tightness)

    return float(np.exp(minimize_scalar(loss, bounds=(-5, 2)).x))


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    def row(figure: str, reference: str, ours: str) -> dict[str, Any]:
        return {"figure": figure, "reference": reference, "ours": ours}

    for words, dummies, reference in (
        ("", "", 1558.759),
        (", with both dummies at 1", 1, 1591.799),
    ):
        mean = workshop.model(_SPEC, *_with(0.2, dummies)).mean
        ours = mean.prior.log_marginal(mean.gram(), mean.panel.periods, mean.prior.usual)
        yield row(
            f"Log marginal likelihood at a tightness of 0.2{words}", f"{reference}", f"{ours:.3f}"
        )
    yield row(
        "Mode of the tightness, without dummies",
        "0.417; published, about 0.43",
        f"{_mode(workshop):.3f}",
    )
    with workshop.run("glp-small", _SPEC) as run:
        for each in summary(run, ["tightness", "dummy_tightness"]).itertuples():
            band = f"{each.q50:.2f} [{each.q16:.2f}, {each.q84:.2f}]"
            yield row(f"All three estimated: `{each.index}`, median and 68% band", "", band)
