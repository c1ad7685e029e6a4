"""Results that undo a transform: cumulated restrictions, and levels across a gap."""

import numpy as np
import pandas as pd
import pytest

import svcli

pytestmark = pytest.mark.filterwarnings("ignore::svcli.errors.SvcliWarning")
SAMPLER = {"chains": 1, "warmup": 20, "draws": 200, "thin": 1}


def fitted(path, variables, data=None, **span):
    spec = {"model": "bvar", "variables": variables, "lags": 2, "sampler": SAMPLER}
    spec |= {"data": {"source": "builtin:fred-md", **span}} if span else {}
    return svcli.fit(spec, path, data=data, jobs=1)


def test_a_cumulated_restriction_holds_for_the_cumulated_response(tmp_path):
    variables = {"INDPRO": "dlog", "PCEPI": "d2log", "FEDFUNDS": "level"}
    results = fitted(tmp_path / "run.h5", variables, start="1985-01", end="2019-12")

    def extremes(response, sign, **summing):
        rule = f"{response}: {{sign: {sign}, cumulated: true, horizons: 6}}"
        (path := tmp_path / "signs.yaml").write_text(f"shocks: {{m: {{INDPRO: +, {rule}}}}}")
        table = results.irf(6, response=response, restrictions=path, quantiles=[0, 100], **summing)
        return table[["q0", "q100"]].iloc[-1]

    assert (extremes("PCEPI", "-", cumulate=True) < 0).all()
    np.testing.assert_allclose(extremes("PCEPI", 0, cumulate=True), 0, atol=1e-12)
    np.testing.assert_allclose(extremes("FEDFUNDS", 0, sum="FEDFUNDS"), 0, atol=1e-12)


def test_dpct_forecasts_the_level_after_a_gap_as_d2log_does(tmp_path):
    """Apparel prices were not collected in 2025-10."""
    bands = {}
    for name in ("dpct", "d2log"):
        variables = {"CPIAPPSL": name, "INDPRO": "dlog"}
        results = fitted(tmp_path / f"{name}.h5", variables, start="2000-01", end="2025-11")
        assert list(results.impute()["date"]) == ["2025-10", "2025-11"]
        bands[name] = results.forecast(variable="CPIAPPSL", levels=True)[["q16", "q50", "q84"]]
    np.testing.assert_allclose(bands["dpct"], bands["d2log"], rtol=0.003)


def test_imputed_annual_rates_compound_to_the_known_level(tmp_path):
    levels = np.exp(np.random.default_rng(0).normal(0.01, 0.01, (80, 2)).cumsum(axis=0))
    frame = pd.DataFrame(levels, pd.period_range("2000Q1", periods=80, freq="Q"), ["a", "b"])
    change, frame.iloc[40, 0] = levels[44, 0] / levels[36, 0], np.nan
    table = fitted(tmp_path / "run.h5", {"a": "yoy", "b": "yoy"}, frame).impute()
    low, high = 1 + table["q16"] / 100, 1 + table["q84"] / 100
    assert high[0] - low[0] > 0.005
    np.testing.assert_allclose([low[0] * high[1], high[0] * low[1]], change, rtol=5e-4)
