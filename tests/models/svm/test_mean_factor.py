"""A factor drives the means, and neither block's variance moves them."""

import warnings

import numpy as np
import pytest

import svcli
from replications.uncertainty_index import simulated
from svcli.errors import InputError
from tests.building import make_model, noise

DATA, FACTOR, TRUTH = simulated(2, spread=1.0)
FAINT = simulated(2)[0]  # its variances are too faint to hold the index, or to pin it closely


def fit(folder, data, **options):
    spec = {
        "model": {"type": "svm-var", "volatility_lags": 0, "state_lags": 1, **options},
        "blocks": {"macro": list(DATA)[:11], "financial": list(DATA)[11:]},
        "lags": 1,
        "sampler": {"chains": 1, "warmup": 300, "draws": 60, "thin": 3},
    }
    return svcli.fit(spec, folder / "run.h5", data=data, jobs=1)


def verdicts(run):
    table = run.diagnose().query("check == 'information from the mean'")
    return dict(zip(table["subject"], table["verdict"], strict=True))


def test_an_index_that_becomes_the_factor_is_warned_of(tmp_path):
    with pytest.warns(svcli.SvcliWarning, match="financial index does not measure.*mean_factor"):
        run = fit(tmp_path, FAINT)
    assert verdicts(run) == {"macro": "ok", "financial": "mostly the mean"}
    for ask in (lambda: run.vol("uncertainty"), lambda: run.irf(2)):
        with pytest.warns(svcli.SvcliWarning, match="does not measure uncertainty"):
            ask()


def test_with_a_factor_in_the_mean_the_index_follows_the_variances(tmp_path):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*does not measure")
        run = fit(tmp_path, DATA, mean_factor=True)
        index = run.vol("uncertainty", series="financial")["q50"]
    assert set(verdicts(run).values()) == {"ok"}
    assert np.corrcoef(np.log(index), TRUTH[1:])[0, 1] > 0.6
    assert np.corrcoef(run.vol("factor")["q50"], FACTOR[1:])[0, 1] > 0.85
    shares = run.fevd(4, response="y0", only_horizon=True).set_index("shock")["mean"]
    assert list(shares.index) == ["macro", "financial", "factor", "economic"]
    assert shares.sum() == pytest.approx(1)
    parts = run.decompose("history", variable="y0", quantiles=[]).groupby("date")["mean"].sum()
    np.testing.assert_allclose(parts, DATA["y0"][1:], atol=1e-3)
    path = run.forecast(2, condition={"y0": {"2021-09": 0.5, "2021-10": 0.5}}).query(
        "variable == 'y0'"
    )
    np.testing.assert_allclose(path["q50"], 0.5, atol=1e-3)


def test_it_keeps_even_a_faint_index_off_the_factor(tmp_path):
    index = fit(tmp_path, FAINT, mean_factor=True).vol("uncertainty", series="financial")["q50"]
    assert abs(np.corrcoef(np.log(index), FACTOR[1:])[0, 1]) < 0.3


def test_the_factors_name_is_its_own():
    with pytest.raises(InputError, match="rename that block"):
        options = {"type": "svm-var", "mean_factor": True}
        make_model(options, noise(20, 2), blocks={"factor": ["a", "b"]})
