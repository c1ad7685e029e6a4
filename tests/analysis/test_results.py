"""Responses, decompositions, bands and diagnostics against plain versions."""

import h5py
import numpy as np
import pytest
from arviz_stats.base import array_stats
from statsmodels.tsa.vector_ar.var_model import VARProcess

import svcli
from svcli.analysis import bands
from svcli.models.core.system import Future
from svcli.models.futures.scenario import Scenario
from svcli.runs.mixing import ess_and_rhat
from svcli.runs.run import Run
from tests.building import noise
from tests.small_specs import small_spec

NAMES = ["output", "jobless", "rate", "long"]


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    """A run of one draw, so that every mean is that draw's value; and the draw in own units."""
    spec = small_spec(sampler={"chains": 1, "warmup": 50, "draws": 1})
    results = svcli.fit(spec, tmp_path_factory.mktemp("run") / "run.h5")
    coefficients = results.summary("coefficients")["mean"].to_numpy().reshape(4, 9)
    impact = results.summary("impact")["mean"].to_numpy().reshape(4, 4)
    with h5py.File(results.path) as file:
        sds, data = (
            np.exp(file["posterior/log_variance"][0, 0].astype(float) / 2),
            file["observed_data/y"][:],
        )
    return results, coefficients, np.linalg.inv(impact) * sds[:, None], data


def process(coefficients, loading):
    lags = coefficients[:, 1:].reshape(4, 2, 4).swapaxes(0, 1)
    return VARProcess(lags, None, loading @ loading.T)


def by_horizon(table, shocks=4):
    return table["mean"].to_numpy().reshape(shocks, 4, -1).T


def test_responses_and_variance_shares_match_statsmodels(single):
    results, coefficients, loadings, _ = single
    oracle = process(coefficients, loadings[10])
    np.testing.assert_allclose(
        by_horizon(results.irf(6, date="2015-01")), oracle.ma_rep(6) @ loadings[10]
    )
    recursive = oracle.orth_ma_rep(6)
    found = by_horizon(results.irf(6, date="2015-01", identify="cholesky"))
    np.testing.assert_allclose(found, recursive, atol=1e-12)
    shares = (recursive**2).cumsum(axis=0) / oracle.mse(7).diagonal(0, 1, 2)[:, :, None]
    found = by_horizon(results.fevd(6, date="2015-01", identify="cholesky"))
    np.testing.assert_allclose(found, shares, atol=1e-12)
    np.testing.assert_allclose(results.vol()["mean"], np.linalg.norm(loadings, axis=2).ravel())


def test_order_size_and_cumulation(single):
    results = single[0]
    impact = results.irf(0, order=NAMES[::-1], size="unit").pivot(
        index="response", columns="shock", values="mean"
    )
    np.testing.assert_allclose(np.tril(impact.loc[NAMES, NAMES]), np.eye(4), atol=1e-12)
    plain, summed = by_horizon(results.irf(5)), by_horizon(results.irf(5, cumulate=True))
    np.testing.assert_allclose(summed[:, :3], plain[:, :3].cumsum(axis=0))
    np.testing.assert_allclose(summed[:, 3], plain[:, 3])  # already a log level
    dated = [
        by_horizon(results.irf(5, date=date))
        for date in ("2016-01", "2016-02", "x=2016-01..2016-02")
    ]
    np.testing.assert_allclose(dated[2], (dated[0] + dated[1]) / 2)
    joined = results.irf(5, date=["x=2016-01", "x=2016-02..2016-02"])
    np.testing.assert_allclose(by_horizon(joined), dated[2])


def test_history_is_each_shock_run_through_the_var(single):
    results, coefficients, loadings, data = single
    parts = results.decompose("history")["mean"].to_numpy().reshape(-1, 4, 5)
    baseline, effects = list(data[:2]), [np.zeros((4, 4))] * 2
    for t, loading in enumerate(loadings, 2):
        baseline.append(coefficients @ np.concatenate([[1], baseline[-1], baseline[-2]]))
        residual = data[t] - coefficients @ np.concatenate([[1], data[t - 1], data[t - 2]])
        past = coefficients[:, 1:] @ np.vstack([effects[-1], effects[-2]])
        effects.append(past + loading * np.linalg.solve(loading, residual))
    np.testing.assert_allclose(parts[:, :, 4], baseline[2:], atol=1e-5)
    np.testing.assert_allclose(parts[:, :, :4], effects[2:], atol=1e-5)


@pytest.mark.parametrize(("command", "what"), [("irf", 60), ("fevd", 60), ("decompose", "history")])
def test_single_precision_changes_a_large_table_in_its_sixth_digit(
    single, monkeypatch, command, what
):
    exact = getattr(single[0], command)(what)
    monkeypatch.setattr("svcli.analysis.bands._EXACT_NUMBERS", 0)
    error = (getattr(single[0], command)(what)["mean"] - exact["mean"]).abs().max()
    assert 0 < error < 1e-5 * exact["mean"].abs().max()


RESTRICTIONS = """\
horizons: 0..1
shocks:
  demand: {output: {sign: +, horizons: 0}, jobless: {sign: -, horizons: 0}}
  policy:
    rate: +
    output: 0
    long: {sign: +, horizons: 2, cumulated: true}
"""


def test_restrictions_hold_and_every_command_has_the_same_rotation(single, tmp_path):
    results, coefficients, loadings, data = single
    (path := tmp_path / "signs.yaml").write_text(RESTRICTIONS)
    table = results.irf(2, date="2014-03", restrictions=path)
    responses = by_horizon(table, 2)
    assert responses[0, 0, 0] > 0 > responses[0, 1, 0]
    assert (responses[:2, 2, 1] > 0).all() and responses[:, 3, 1].sum() > 0
    assert responses[0, 0, 1] == pytest.approx(0, abs=1e-12)
    assert "1 of 1 draws" in table.attrs["notes"][0]
    rotation = np.linalg.solve(loadings[0], responses[0])
    np.testing.assert_allclose(rotation.T @ rotation, np.eye(2), atol=1e-9)
    shares = by_horizon(results.fevd(0, date="2014-03", restrictions=path), 3)[0]
    np.testing.assert_allclose(
        shares[:, :2], responses[0] ** 2 / (loadings[0] ** 2).sum(axis=1)[:, None], atol=1e-12
    )
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    residual = data[2] - coefficients @ np.concatenate([[1], data[1], data[0]])
    first = results.decompose("history", restrictions=path)["mean"].to_numpy().reshape(-1, 4, 4)[0]
    expected = responses[0] * (rotation.T @ np.linalg.solve(loadings[0], residual))
    np.testing.assert_allclose(first[:, :2], expected, atol=1e-5)


def test_one_sign_leaves_the_rotation_uniform(tmp_path):
    """In four dimensions the mean of |cos| over the sphere is 4 / (3 pi)."""
    spec = small_spec("bvar", sampler={"chains": 1, "warmup": 0, "draws": 600})
    results = svcli.fit(spec, tmp_path / "run.h5")
    (path := tmp_path / "signs.yaml").write_text("shocks: {up: {rate: +}}")
    ratio = (
        results.irf(0, response="rate", restrictions=path)["mean"]
        / results.vol(series="rate")["mean"][0]
    )
    assert ratio[0] == pytest.approx(4 / (3 * np.pi), abs=0.035)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("shocks: {odd: {rate: [+, -]}}", svcli.RunError, "No draw has a rotation"),
        ("shocks: {odd: {rat: +}}", svcli.InputError, "line 1: .*Did you mean 'rate'"),
        ("shocks: {odd: {rate: 0}}", svcli.InputError, "needs a sign"),
        ("shocks: {odd: {rate: +, long: {sign: 0, horizons: 0..3}}}", svcli.InputError, "too many"),
    ],
)
def test_impossible_restrictions_stop_with_a_message(single, tmp_path, text, error, message):
    (tmp_path / "signs.yaml").write_text(text)
    with pytest.raises(error, match=message):
        single[0].decompose("history", restrictions=tmp_path / "signs.yaml")


@pytest.mark.parametrize("drifting", [False, True])
def test_a_scenario_is_the_dense_conditional_normal(drifting):
    rng, count = np.random.default_rng(1), 4 * 3
    lags = 0.3 * rng.normal(size=(1, 4 if drifting else 1, 3, 6))
    known = (
        rng.normal(size=(1, 2, 3)),
        rng.normal(size=(1, 4, 3)),
        lags,
        rng.normal(size=(1, 4, 3, 3)),
    )

    def affine(transform):
        """The mean and covariance of the stacked path, from its response to each unit shock."""
        shocks = np.vstack([np.zeros(count), np.eye(count)]).reshape(-1, 1, 4, 3)
        paths = np.array([transform(Future(*known, each)).paths().ravel() for each in shocks])
        return paths[0], (paths[1:] - paths[0]).T @ (paths[1:] - paths[0])

    scenario, cells = (
        Scenario(np.array([0, 3, 3]), np.array([1, 0, 2]), np.array([1.0, -2.0, 0.5])),
        [1, 9, 11],
    )
    mean, covariance = affine(lambda future: future)
    gain = covariance[:, cells] @ np.linalg.inv(covariance[np.ix_(cells, cells)])
    found = affine(scenario.impose)
    np.testing.assert_allclose(found[0], mean + gain @ (scenario.values - mean[cells]), atol=1e-9)
    np.testing.assert_allclose(found[1], covariance - gain @ covariance[cells], atol=1e-9)


def test_a_scenario_file_is_met_in_the_variables_own_units(single, tmp_path):
    (path := tmp_path / "scenario.csv").write_text("date,rate,Output\n2019-01,0.25,\n2019-03,,-1\n")
    table = single[0].forecast(4, condition=path).set_index(["variable", "horizon"])
    np.testing.assert_allclose(
        table.loc[[("rate", 1), ("output", 3)], ["mean", "q16"]].T, [[0.25, -1]] * 2
    )
    with pytest.raises(svcli.InputError, match="raise `horizon=`"):
        single[0].forecast(2, condition=path)


@pytest.mark.parametrize("in_memory", [10**9, 0])
def test_bands_are_numpys_quantiles(tmp_path, monkeypatch, in_memory):
    monkeypatch.setattr(bands, "_MEMORY_NUMBERS", in_memory)
    monkeypatch.setattr(bands, "_BLOCK_NUMBERS", 1000)
    results = svcli.fit(small_spec(), tmp_path / "run.h5")
    with Run(results.path) as run:
        values = np.concatenate([run.model.paths()["sd"].read(draws) for draws in run.batches()])
    expected = np.percentile(values.reshape(20, -1), [2.5, 50, 100], axis=0)
    np.testing.assert_allclose(
        results.vol(quantiles=[2.5, 50, 100])[["q2.5", "q50", "q100"]].T, expected, rtol=1e-6
    )


def test_diagnostics_agree_with_arviz():
    values = noise(6 * 3, 801).reshape(6, 3, 801)
    for t in range(1, 801):
        values[:4, :, t] += 0.8 * values[:4, :, t - 1]
    values[0, 0] += 1.0
    values[1, 0] *= 3.0
    values[2], values[3] = np.exp(values[2]), np.round(values[3])
    ess, rhat = ess_and_rhat(values)
    np.testing.assert_allclose(rhat, array_stats.rhat(values, method="rank"), rtol=1e-4)
    np.testing.assert_allclose(ess, array_stats.ess(values, method="bulk"), rtol=0.03)
    assert np.isnan(ess_and_rhat(np.ones((1, 2, 50)))).all()
