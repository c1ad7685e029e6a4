"""How often `diagnose` is right, on simulated data whose faults are known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from replications.workshop import Workshop
from svcli.analysis.diagnostics.checks import OK, check_run
from svcli.arrays import Array
from svcli.data.sample import Sample
from svcli.models.registry import build_model, validate_spec
from svcli.runs.fit import fit
from svcli.runs.run import Run
from svcli.runs.workers.execution import Execution

_PERIODS, _BURN = 500, 100
_SAMPLES, _FIRST_SEED = 20, 1000
_SAMPLER = {"chains": 1, "warmup": 400, "draws": 200, "thin": 2}
_RESIDUAL_CHECKS = ("autocorrelation", "heteroskedasticity", "tails")
_BLOCKS = {"blocks": {"macro": ["a", "b"], "financial": ["c"]}}
_ENDOGENOUS = {"type": "endogenous", "uncertainty": "c"}


def _log_variance(rng: Generator, innovations: float) -> Array:
    path = rng.normal(0.0, innovations**0.5, _PERIODS + _BURN)
    for t in range(1, len(path)):
        path[t] += 0.95 * path[t - 1]
    return path


@dataclass(frozen=True)
class Design:
    """`paths` has a letter for each shock's variance path, or a dash for a constant."""

    model: str | dict[str, Any]
    paths: str
    unidentified: str | None = None  # the shocks, if the model rests on heteroskedasticity
    fault: str = ""  # the residual check that should fail
    innovations: float = 0.05  # of the log-variances, as in Chan, Koop and Yu's section 5
    degrees: float | None = None  # of Student-t shocks
    second_lag: float = 0.0  # which the model leaves out
    keys: dict[str, Any] = field(default_factory=dict)

    def sample(self, seed: int) -> Sample:
        rng, size = np.random.default_rng(seed), len(self.paths)
        paths = {
            letter: _log_variance(rng, self.innovations) * (letter != "-")
            for letter in sorted({*self.paths})
        }
        shape = (_PERIODS + _BURN, size)
        shocks = rng.standard_t(self.degrees, shape) if self.degrees else rng.normal(size=shape)
        shocks *= np.exp(np.column_stack([paths[letter] for letter in self.paths]) / 2)
        mixing = np.eye(size) + rng.uniform(-0.6, 0.6, (size, size)) / size**0.5
        if self.model == _ENDOGENOUS:
            mixing[0, 1], mixing[-1] = 0.0, 0.1 * mixing[-1]
        values = shocks @ mixing.T
        for t in range(2, len(values)):
            values[t] += 0.5 * values[t - 1] + self.second_lag * values[t - 2]
        return Sample.from_array(values[_BURN:], list("abcdefghijklmnopqrst"[:size]))

    def diagnose(self, seed: int, path: Path, execution: Execution) -> pd.DataFrame:
        keys = {"model": self.model, "data": "none", "lags": 1, "sampler": _SAMPLER, **self.keys}
        fit(build_model(validate_spec(keys), self.sample(seed)), path, execution)
        with Run(path) as run:
            return check_run(run).table()


def flagged(table: pd.DataFrame, check: str) -> str:
    """The subjects that fail a check, run together."""
    return "".join(table[(table["check"] == check) & (table["verdict"] != OK)]["subject"])


DESIGNS = {
    "constant variances": Design("oi-var-sv", "---", "abc"),
    "one common volatility": Design("oi-var-sv", "xxx", "abc"),
    "distinct volatilities": Design("oi-var-sv", "xyz", ""),
    "distinct and stronger": Design("oi-var-sv", "xyz", "", innovations=0.1),
    "one constant variance": Design("oi-var-sv", "xy-", ""),
    "two of three proportional": Design("oi-var-sv", "xyy", "bc"),
    "ten constant variances": Design("oi-var-sv", "-" * 10, "abcdefghij"),
    "constant, Student-t shocks": Design(
        "oi-var-sv", "---", "abc", degrees=4, keys={"errors": "student-t"}
    ),
    "one volatility allowed": Design({"type": "oi-var-sv", "volatilities": 1}, "x--", "bc"),
    "drifting impact, constant": Design("oi-tvp-var-sv", "---", "abc"),
    "drifting impact, distinct": Design("oi-tvp-var-sv", "xyz", ""),
    "in mean, constant": Design("svm-var", "---", "abc", keys=_BLOCKS),
    "in mean, distinct": Design("svm-var", "xyz", "", keys=_BLOCKS),
    "endogenous, constant": Design(_ENDOGENOUS, "---", "abc"),
    "endogenous, distinct": Design(_ENDOGENOUS, "xy-", ""),
    "a right constant covariance": Design("bvar", "---"),
    "a missing lag": Design("oi-var-sv", "xyz", fault="autocorrelation", second_lag=-0.3),
    "missing volatility": Design("bvar", "xyz", fault="heteroskedasticity"),
    "missing tails": Design("bvar", "---", fault="tails", degrees=5),
}


def _row(name: str, design: Design, tables: list[pd.DataFrame]) -> dict[str, Any]:
    def count(holds: Callable[[pd.DataFrame], object]) -> int:
        return sum(bool(holds(table)) for table in tables)

    right = count(lambda table: flagged(table, "identification") == design.unidentified)
    return {
        "design": name,
        "model": design.model if isinstance(design.model, str) else design.model["type"],
        "not identified": "" if design.unidentified is None else design.unidentified or "none",
        f"exactly so, of {len(tables)}": "" if design.unidentified is None else right,
        "true fault": design.fault,
        **{check: count(lambda table, c=check: flagged(table, c)) for check in _RESIDUAL_CHECKS},
    }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for number, (name, design) in enumerate(DESIGNS.items()):
        first = _FIRST_SEED + number * _SAMPLES
        tables = [
            design.diagnose(seed, workshop.folder / f"diagnose-{seed}.h5", workshop.execution)
            for seed in range(first, first + _SAMPLES)
        ]
        yield _row(name, design, tables)
