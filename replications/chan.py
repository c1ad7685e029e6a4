"""Chan's comparison of volatility models, and `compare` against the sum of one-step scores."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import svcli
from replications.workshop import ROOT, Workshop

_PUBLISHED = {
    "Constant": ("chan-constant", (), "-1587.4"),
    "Common": ("chan-common", (), "-1129.7"),
    "Triangular": ("chan-triangular", (), "-1018.7"),
    "Triangular, with outliers": ("chan-triangular", ("errors=outliers",), "-1008.8"),
}
_LAST, _ORIGINS, _SEEDS = "1999Q4", ("1994Q4", "1999Q3"), 4
# Nothing in this prior is taken from the data, so it is the same in each window of a backtest.
_FIXED = {
    "model": "oi-var-sv",
    "data": {"source": "applications/chan_5.csv", "start": "1975Q1", "standardize": False},
    "variables": {"UNRATE": "diff", "FEDFUNDS": "diff"},
    "lags": 2,
    "priors": {
        "coefficients": {"other": 1e-12, "intercept_variance": 0},
        "impact": {"units": "series"},
        "volatility": {"floor": 0},
    },
    "sampler": {"chains": 1, "warmup": 300, "draws": 500, "thin": 1},
}


def _compared(workshop: Workshop, name: str, spec: Any, *overrides: str) -> tuple[float, float]:
    keys = {"overrides": overrides, "data_dir": workshop.data_dir, "jobs": workshop.jobs}
    run = svcli.fit(spec, workshop.folder / f"{name}.h5", resume=True, **keys)
    return tuple(svcli.compare(run).loc[0, ["log_ml", "error"]])


def _scores(workshop: Workshop, seed: int) -> float:
    path = svcli.backtest(
        _FIXED, workshop.folder / f"chan-scores-{seed}.h5", first_origin=_ORIGINS[0],
        last_origin=_ORIGINS[1], rewarm=30, overrides=[f"sampler.seed={seed}"],
        data_dir=workshop.data_dir, jobs=workshop.jobs, resume=True,
    )  # fmt: skip
    table = svcli.score(path, by_origin=True)
    return float(table.loc[table["variable"] == "joint", "log_score"].sum())


def published_rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for number, (words, (spec, overrides, published)) in enumerate(_PUBLISHED.items()):
        path = ROOT / "specs" / "replication" / f"{spec}.yaml"
        value, error = _compared(workshop, f"chan-{number}", path, *overrides)
        yield {
            "volatility": words,
            "published": published,
            "ours": f"{value:.2f}",
            "error": f"{error:.2f}",
        }


def score_rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    (short, one), (whole, other) = (
        _compared(workshop, f"chan-to-{end}", _FIXED, f"data.end={end}")
        for end in (_ORIGINS[0], _LAST)
    )
    sums = [_scores(workshop, seed) for seed in range(_SEEDS)]
    for words, value, error in (
        ("`compare`, on the longer sample less the shorter", whole - short, np.hypot(one, other)),
        (
            "The sum of a backtest's one-step scores",
            np.mean(sums),
            np.std(sums, ddof=1) / _SEEDS**0.5,
        ),
    ):
        yield {
            "log density of 1995 to 1999": words,
            "value": f"{value:.2f}",
            "error": f"{error:.2f}",
        }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    yield from published_rows(workshop)
    yield from score_rows(workshop)
