"""Fitted values, the largest roots, and the shares of `decompose`."""

import numpy as np
import pandas as pd
import pytest

import svcli
from svcli.analysis.persistence import draw_autoregressions, largest_roots
from svcli.runs.hdf5 import FORMAT_VERSION
from tests.building import noise
from tests.runs.make_fixtures import FOLDER

pytestmark = pytest.mark.filterwarnings("ignore::svcli.SvcliWarning")


def results(name):
    return svcli.open_run(FOLDER / f"v{FORMAT_VERSION}" / f"{name}.h5")


def each_draw(table):
    keys = [key for key in ("draw", "variable", "date") if key in table]
    return table.pivot(index=keys, columns="component", values="value")


def as_shares(parts):
    return parts.div(parts.sum(axis=1), axis=0)


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    """Roots of 0.9 and 0.3, in other units and another order than the model's."""
    shocks, values = noise(400, 2), np.zeros((400, 2))
    for t in range(1, 400):
        values[t] = [0.9, 0.3] * values[t - 1] + shocks[t]
    frame = pd.DataFrame(
        values * [10, 1] + [50, 0], pd.period_range("1900Q1", periods=400, freq="Q"), ["a", "b"]
    )
    frame.iloc[100, 1] = np.nan
    spec = {"model": "bvar", "lags": 1, "ordering": "reverse", "data": {"source": "given"}}
    spec |= {"priors": {"coefficients": {"own": 1}}}
    spec |= {"sampler": {"chains": 1, "warmup": 20, "draws": 200, "thin": 1}}
    path = tmp_path_factory.mktemp("known") / "run.h5"
    return svcli.fit(spec, path, data=frame, jobs=1), frame, shocks


def test_fitted_values_and_residuals_are_in_the_datas_units(known):
    run, frame, shocks = known
    fitted, residuals = run.fitted(variable="a"), run.fitted(variable="a", residuals=True)
    np.testing.assert_allclose(fitted["actual"], frame["a"][1:])
    np.testing.assert_allclose(fitted["mean"] + residuals["mean"], frame["a"][1:], atol=1e-4)
    assert np.std(residuals["mean"] - 10 * shocks[1:, 0]) < 1.5
    gap = run.fitted(by_draw=True).query("date == '1925Q1' and variable == 'b'")
    assert gap["actual"].isna().all() and gap["value"].notna().sum() == 200


def test_the_roots_bands_hold_the_truth(known):
    whole, each = known[0].roots(quantiles=(1, 99)), known[0].roots("series", quantiles=(1, 99))
    assert list(whole["date"]) == ["1999Q4"] and list(each["series"]) == ["b", "a"]
    for row, truth in ((whole.iloc[0], 0.9), (each.iloc[0], 0.3), (each.iloc[1], 0.9)):
        assert truth - 0.25 < row["q1"] < truth < row["q99"] < truth + 0.25


def test_an_autoregressions_draws_have_the_moments_of_least_squares():
    path = noise(120, 1)[:, 0].cumsum()
    design = np.column_stack([path[1:-1], path[:-2], np.ones(118)])
    estimate, squares = np.linalg.lstsq(design, path[2:])[:2]
    drawn = draw_autoregressions(np.tile(path, (5000, 1)), 2, np.random.default_rng(0))
    np.testing.assert_allclose(drawn.mean(axis=0), estimate[:2], atol=0.005)
    covariance = squares / 113 * np.linalg.inv(design.T @ design)[:2, :2]
    np.testing.assert_allclose(np.cov(drawn.T), covariance, rtol=0.06)
    assert largest_roots(np.array([[1.0, -0.5]])) == pytest.approx(0.5**0.5)


def test_roots_are_by_date_where_they_drift_and_by_part_where_there_are_indexes():
    drifting = results("tvp-var")
    assert list(drifting.roots()["date"]) == list(drifting.vol(series="rate")["date"])
    table = results("mai-ar-sv").roots("series", series=["rate", "real"], lags=1)
    assert list(table["series"]) == ["rate", "rate", "rate", "real"]
    assert list(table["component"]) == ["total", "common", "idiosyncratic", "total"]


def test_ratios_and_shares_follow_from_the_components_of_each_draw():
    def parts(*what, **flags):
        return each_draw(results("mai-sv").decompose(*what, by_draw=True, **flags))

    variances, levels, same = parts(by_shock=True), parts("levels"), np.testing.assert_allclose
    same(parts(by_shock=True, scale="sd"), as_shares(variances) ** 0.5)
    same(parts(within_common=True), as_shares(variances[["real", "rates"]]))
    by_variable = {"level": ["draw", "variable"], "observed": True}
    same(parts(by_shock=True, overall=True), as_shares(variances.groupby(**by_variable).mean()))
    same(parts("levels", overall=True), as_shares(levels.groupby(**by_variable).var()))


@pytest.mark.parametrize(
    ("name", "method", "flags", "message"),
    [
        ("mai", "decompose", {"scale": "log"}, "choose from variance, sd"),
        ("mai", "decompose", {"what": "history", "scale": "sd"}, "Add `overall=True`"),
        ("mai", "decompose", {"what": "levels", "within_common": True}, "two or more common"),
        ("bvar", "decompose", {"within_common": True}, "needs an idiosyncratic"),
        ("bvar", "roots", {"what": "all"}, "choose from var, series"),
        ("bvar", "roots", {"series": "rate"}, 'go with `what="series"`'),
        ("bvar", "roots", {"what": "series", "lags": 40}, "between 1 and 14"),
    ],
)
def test_flags_that_cannot_apply_are_refused(name, method, flags, message):
    with pytest.raises(svcli.InputError, match=message):
        getattr(results(name), method)(**flags)


@pytest.mark.parametrize(
    ("name", "method", "flags", "title"),
    [
        ("bvar", "fitted", {"variable": "rate"}, "Fitted values"),
        ("tvp-var", "roots", {}, "largest autoregressive root"),
        ("mai", "roots", {"what": "series"}, "largest autoregressive root"),
        ("mai", "decompose", {"scale": "sd", "variable": "rate"}, "over the total's"),
        ("mai", "decompose", {"what": "levels", "overall": True}, "variance over time"),
    ],
)
def test_each_has_its_figure(name, method, flags, title):
    figure = svcli.plot(getattr(results(name), method)(**flags))
    assert any(title in text.get_text() for text in figure.texts)
