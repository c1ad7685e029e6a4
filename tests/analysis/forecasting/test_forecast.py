from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.building import noise

SPEC = """
model: cs-var-sv
data: {source: data.csv, end: 2009-12}
variables: {a: {transform: dlog, scale: 100}, b: diff}
ordering: reverse
lags: 2
sampler: {chains: 2, warmup: 50, draws: 100}
"""


def write_data(values):
    dates = pd.period_range("2000-01", periods=len(values), freq="M").astype(str)
    pd.DataFrame(values, pd.Index(dates, name="date"), list("abx")[: values.shape[1]]).to_csv(
        "data.csv"
    )
    Path("spec.yaml").write_text(SPEC)


@pytest.fixture
def levels(svcli):
    values = np.cumsum(noise(123, 3), axis=0) + 100
    write_data(values)
    return values


def test_a_var_with_tiny_noise_gives_the_exact_mean(svcli):
    """Two undamped cycles, which the sample pins down."""
    mixing = np.array([[1.0, 0.5], [-0.3, 1.0]])
    first = mixing @ np.diag(2 * np.cos([0.4, 1.3])) @ np.linalg.inv(mixing)
    values, errors = [np.array([1.0, 0.0]), np.array([0.5, 1.0])], 1e-5 * noise(144, 2)
    for row in range(2, 144):
        values.append([0.3, -0.2] + first @ values[-1] - values[-2] + errors[row] * (row < 120))
    write_data(np.array(values))
    keys = ["variables=[a, b]", "priors.volatility.level_variance=1000", "sampler.warmup=400"]
    keys += ["priors.coefficients={type: minnesota, own: 1e4, other: 1e4}", "sampler.chains=1"]
    svcli("fit", "spec.yaml", *(f"--set={key}" for key in keys))
    table = svcli("forecast", "spec.h5", "--horizon", 24).table
    np.testing.assert_allclose(table["mean"], np.array(values[120:]).T.ravel(), atol=3e-4)
    assert list(table["date"].iloc[[0, 23, 24]]) == ["2010-01", "2011-12", "2010-01"]


def test_bands_paths_and_levels_show_the_same_futures(svcli, levels):
    svcli("fit", "spec.yaml", "-j", 1)
    ask = ("forecast", "spec.h5", "--horizon", 4)
    bands, paths = svcli(*ask).table, svcli(*ask, "--paths").table
    assert list(bands) == ["date", "variable", "horizon", "mean", "q16", "q50", "q84"]
    assert svcli(*ask).table.equals(bands) and not svcli(*ask, "--seed", 2).table.equals(bands)
    assert svcli(*ask, "--variable", "b").table.equals(bands[4:].reset_index(drop=True))
    changes = paths["value"].to_numpy().reshape(200, 2, 4)
    np.testing.assert_allclose(np.percentile(changes, 84, axis=0).ravel(), bands["q84"])
    back = svcli(*ask, "--paths", "--levels").table["value"].to_numpy().reshape(200, 2, 4)
    np.testing.assert_allclose(back[:, 0], levels[119, 0] * np.exp(changes[:, 0].cumsum(1) / 100))
    np.testing.assert_allclose(back[:, 1], levels[119, 1] + changes[:, 1].cumsum(1))
    means = svcli(*ask, "--levels", "--plot", "fan.svg", "--format", "csv").table
    np.testing.assert_allclose(means["mean"][4:], levels[119, 1] + bands["mean"][4:].cumsum())
    np.testing.assert_allclose(means["mean"][:4], back[:, 0].mean(axis=0))
    assert list(means) == list(bands) and Path("fan.svg").stat().st_size
    for mistake in (("--horizon", 0), ("--horizon", 5000), ("--variable", "c")):
        assert svcli("forecast", "spec.h5", *mistake).status == 2


def test_exogenous_series_must_be_known_far_enough(svcli, levels):
    levels[1:, 1] = np.cumsum(0.01 * noise(122, 1)[:, 0] + 2 * levels[1:, 2]) + levels[0, 1]
    write_data(levels)
    svcli("fit", "spec.yaml", "-j", 1, "--set", "exogenous=[x]")
    table = svcli("forecast", "spec.h5", "--horizon", 3, "--variable", "b").table
    np.testing.assert_allclose(table["mean"], 2 * levels[120:, 2], atol=0.1)
    refused = svcli("forecast", "spec.h5", "--horizon", 4)
    assert refused.status == 2 and "2010-03" in refused.err and "--horizon 3" in refused.err
