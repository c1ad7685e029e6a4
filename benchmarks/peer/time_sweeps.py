"""Print srvar-toolkit's seconds a sweep: DATA.npy LAGS SWEEPS. Runs in the peer's environment."""

import sys
import time

import numpy as np
from srvar import Dataset
from srvar.api import fit
from srvar.spec import ModelSpec, PriorSpec, SamplerConfig
from srvar.sv import VolatilitySpec

values, lags, sweeps = np.load(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
data = Dataset.from_arrays(values=values, variables=[f"y{i}" for i in range(values.shape[1])])
model = ModelSpec(p=lags, volatility=VolatilitySpec(dynamics="ar1", covariance="triangular"))
prior = PriorSpec.niw_minnesota_canonical(p=lags, y=values)


def seconds(count: int) -> float:
    started = time.perf_counter()
    fit(data, model, prior, SamplerConfig(draws=count, burn_in=0), rng=np.random.default_rng(1))
    return time.perf_counter() - started


seconds(2)  # compiles
print((seconds(sweeps + 2) - seconds(2)) / sweeps)  # less its set-up
