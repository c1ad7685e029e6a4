"""Print the CPU seconds of bvar's fit and forecast: DATA.csv LAGS DRAWS STEPS.

Runs in the peer's environment. The first round compiles, and the best of the others counts.
"""

import sys
import time

import pandas as pd
from bvar import BVAR, NaturalConjugate

data = pd.read_csv(sys.argv[1], index_col=0)
data.index = pd.PeriodIndex(data.index, freq="Q")
lags, draws, steps = map(int, sys.argv[2:])


def seconds(count: int) -> tuple[float, float, float]:
    """Of the hyperparameters' mode, the draws and the forecast."""
    model = BVAR(lags, NaturalConjugate(), stationary=False, random_state=1)
    times = [time.process_time()]
    model.optimise_hyperparameters(data)
    times.append(time.process_time())
    model.sample(data, N_draws=count, progressbar=False)
    times.append(time.process_time())
    model.forecast(steps, N_draws=count, N_burn=0)
    times.append(time.process_time())
    return times[1] - times[0], times[2] - times[1], times[3] - times[2]


seconds(10)
print(*min((seconds(draws) for _ in range(2)), key=sum))
