"""Spec number N, and its data. The families take turns, and all else is drawn from N."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from soak.economies import TRENDING, artificial_weeks, in_steps, united_states
from svcli.models.registry import FAMILIES

_LAGS = {"annual": [1, 2], "quarterly": [2, 4], "monthly": [3, 6, 12], "weekly": [2, 4]}
_ESTIMATED = {"sum_of_coefficients": "estimate", "initial_observation": "estimate"}
_PLAIN = 64  # later specs each have one of these options, in one of these families
_OPTIONS = ("dummy priors", "steady-state", "local", "local with an anchor", "exogenous block")
_TAKE_OPTIONS = ("oi-var-sv", "cs-var-sv", "bvar")


@dataclass(frozen=True)
class Case:
    spec: dict[str, Any]
    data: pd.DataFrame
    frequency: str
    label: str


def _own_keys(family: str, names: list[str], frequency: str) -> dict[str, Any]:
    real, rates = ([n for n in names if (n in ("rate", "bond")) == side] for side in (False, True))
    if family == "svm-var":
        impact = "unit-diagonal" if frequency == "quarterly" else "unrestricted"
        model = {"type": family, "impact": impact, "mean_factor": len(real) > 3}
        return {"model": model, "blocks": {"macro": real, "financial": rates}}
    if family.startswith("mai"):
        return {"blocks": {"real": real, "financial": rates[::-1]}}
    if family == "factor-sv-var":
        return {"model": {"type": family, "factors": (len(names) - 1) // 2}}
    if family == "endogenous":
        return {"model": {"type": family, "uncertainty": "risk"}}
    if family.startswith("tvp"):
        return {"model": {"type": family, "training": 15 if frequency == "annual" else 40}}
    return {}


def _option_keys(
    option: str, variables: dict[str, Any], frame: pd.DataFrame, spec: dict[str, Any]
) -> None:
    """Add one of the `_OPTIONS` to `spec`, and to `frame` the series that it needs."""
    family, priors, first = spec["model"], spec["priors"], next(iter(variables))
    if option == "dummy priors":
        priors["coefficients"] |= _ESTIMATED if family == "bvar" else dict.fromkeys(_ESTIMATED, 1)
    elif option == "exogenous block":
        spec |= {"blocks": {"abroad": [first]}, "exogenous_blocks": ["abroad"]}
    else:
        spec["model"] = {"type": family, "mean": option.removesuffix(" with an anchor")}
    if option == "steady-state":
        priors["steady_state"] = {"rate": frame["rate"].quantile([0.4, 0.8]).add([0, 0.5]).tolist()}
    if option.endswith("anchor"):
        frame["survey"] = frame["rate"].ewm(halflife=len(frame) / 10).mean()[len(frame) // 2 :]
        spec["anchors"] = {"rate": "survey"}


def make_case(number: int) -> Case:
    rng = np.random.default_rng(number)

    def pick(options: Any) -> Any:
        return options[rng.integers(len(options))]

    family = list(FAMILIES)[number % len(FAMILIES)]
    option = _OPTIONS[(number - _PLAIN) % len(_OPTIONS)] if number >= _PLAIN else None
    family = _TAKE_OPTIONS[number % len(_TAKE_OPTIONS)] if option else family
    drifts, frequency = family.startswith("tvp"), pick(list(_LAGS))
    frame = artificial_weeks(rng) if frequency == "weekly" else united_states()
    start = pick(["1961"] if frequency == "annual" else ["1961", "1975", "1990"])
    end = pick(["2015", "2019", "2021", "2024"])
    frame = frame.loc[start:end].copy()
    lowest = pick([None, None, 0.0, -0.5])
    if lowest is not None:
        frame["rate"] = in_steps(frame["rate"], lowest)
    # An index of lags, or a variance in the mean, is no model of a trending level.
    levels = rng.random() < 0.3 and family not in ("svm-var", "mai", "mai-sv", "mai-svcv")
    levels = option == "dummy priors" or (levels and option in (None, "exogenous block"))
    trend = {"transform": "log" if levels else "dlog", "scale": 100}
    count = 2 if drifts else rng.integers(3, 5)
    variables: dict[str, Any] = {str(name): trend for name in rng.permutation(TRENDING)[:count]}
    variables |= dict.fromkeys([*pick([[], ["jobless"], ["bond"]]), "rate"], "level")
    variables |= {"risk": "level"} if family == "endogenous" else {}
    errors = "outliers" if end > "2020" else pick(["normal", "student-t"])
    spec = {
        "model": family,
        "data": {"source": "given apart", "frequency": frequency},
        "variables": variables,
        "lags": pick([1, 2] if drifts else _LAGS[frequency]),
        "errors": errors,
        "sampler": {"seed": number},
    }
    if not drifts:
        own_mean = {name: 1 for name, how in variables.items() if levels or how == "level"}
        spec["priors"] = {"coefficients": {"own_mean": own_mean}}
    words = [family, frequency, f"to {end}", "levels" if levels else "growth", spec["errors"]]
    if option:
        _option_keys(option, variables, frame, spec)
        words.append(option)
    elif family in ("bvar", "common-sv-var") and rng.random() < 0.7:
        spec["priors"]["coefficients"] |= {"type": "conjugate"} | (_ESTIMATED if levels else {})
        words.append("conjugate")
    words += [] if lowest is None else [f"steps down to {lowest:g}"]
    return Case(
        spec | _own_keys(family, list(variables), frequency), frame, frequency, ", ".join(words)
    )
