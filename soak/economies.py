"""Data for the soak: the bundled US series, and artificial weeks. `rate` is the policy rate."""

import numpy as np
import pandas as pd

from svcli.data.loading import read_table
from svcli.spec.data import Source

_US = {
    "output": "INDPRO", "jobs": "PAYEMS", "income": "RPI", "prices": "PCEPI", "money": "M2SL",
    "oil": "OILPRICEx", "jobless": "UNRATE", "bond": "GS10", "rate": "FEDFUNDS",
}  # fmt: skip
TRENDING = tuple(_US)[:6]


def united_states() -> pd.DataFrame:
    """Monthly. `risk` is the log of the bond yield's mean squared change over the last year."""
    frame = read_table(Source(path="builtin:fred-md"), []).frame[list(_US.values())]
    frame = frame.set_axis(list(_US), axis=1)
    return frame.assign(risk=np.log((frame["bond"].diff() ** 2).rolling(12).mean()))


def artificial_weeks(rng: np.random.Generator) -> pd.DataFrame:
    """Twenty years with a common volatility, a business cycle, and a crash in March 2020."""
    dates = pd.date_range("2006-01-06", periods=1040, freq="W-FRI", name="date")
    risk, cycle, rate = np.zeros((3, len(dates)))
    for t in range(1, len(dates)):
        risk[t] = 0.97 * risk[t - 1] + 0.15 * rng.standard_normal()
        cycle[t] = 0.99 * cycle[t - 1] + 0.14 * np.exp(risk[t] / 2) * rng.standard_normal()
        rate[t] = 0.98 * rate[t - 1] + 0.03 * cycle[t] + 0.04 * rng.standard_normal()
    shocks = rng.standard_normal((len(dates), 8)) * np.exp(risk / 2)[:, None]
    shocks[dates.searchsorted("2020-03-20") + np.arange(2), :2] = [[-15.0], [6.0]]
    growth = 0.0004 + 0.002 * (shocks[:, :6] + 0.2 * cycle[:, None])
    frame = pd.DataFrame(100 * np.exp(growth.cumsum(axis=0)), dates, TRENDING)
    rates = {"jobless": 6 - cycle + 0.05 * shocks[:, 6], "bond": 4 + rate / 2 + 0.1 * shocks[:, 7]}
    return frame.assign(**rates, rate=3 + rate, risk=risk)


def in_steps(rate: pd.Series, lowest: float) -> pd.Series:
    """A euro-style rate: quarter-point steps, and at its `lowest` for a third of the time."""
    above = (rate - rate.quantile(1 / 3)).clip(lower=0.0)
    return lowest + (4 * above).round() / 4
