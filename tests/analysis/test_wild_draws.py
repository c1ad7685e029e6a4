"""Means where a few draws are explosive."""

import shutil

import h5py
import numpy as np
import pytest

import svcli
from svcli.analysis import bands
from svcli.models.futures.wild_draws import BAND, tamed_means
from svcli.output import plots
from svcli.runs.backtests.scoring import point_forecasts
from svcli.runs.run import Run
from tests.building import noise
from tests.small_specs import small_spec


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A run whose draws are all stable, and a copy in which two of the hundred explode."""
    folder = tmp_path_factory.mktemp("wild")
    spec = small_spec("bvar", sampler={"chains": 1, "warmup": 30, "draws": 100, "thin": 1})
    spec["variables"]["long"] = {"column": "GS10", "transform": "diff"}
    calm = svcli.fit(spec, folder / "calm.h5", jobs=1)
    with h5py.File(shutil.copy(calm.path, folder / "wild.h5"), "r+") as file:
        for draw in (7, 60):
            file["posterior/coefficients"][0, draw, 0, 1] = 1.5
    return calm, svcli.open_run(folder / "wild.h5")


@pytest.mark.parametrize(
    "ask",
    [
        lambda run: run.decompose("history"),
        lambda run: run.forecast(40),
        lambda run: run.forecast(12, levels=True),
        lambda run: run.irf(40, cumulate=True),
    ],
    ids=["history", "forecast", "levels", "irf"],
)
def test_means_stay_in_their_bands_and_say_what_is_left_out(runs, ask):
    calm, wild = map(ask, runs)
    assert not calm.attrs.get("notes") and list(wild) == list(calm)
    assert "output" in wild.attrs["notes"][0] and "leaves out" in wild.attrs["notes"][0]
    assert wild["mean"].between(wild["q16"] - 1e-9, wild["q84"] + 1e-9).all()
    assert ((wild["mean"] - calm["mean"]).abs() <= 0.5 * (calm["q84"] - calm["q16"]) + 1e-9).all()


@pytest.mark.parametrize("in_memory", [10**9, 0])
def test_parts_and_shares_still_add_up(runs, monkeypatch, in_memory):
    monkeypatch.setattr(bands, "_MEMORY_NUMBERS", in_memory)
    monkeypatch.setattr(bands, "_BLOCK_NUMBERS", 30_100)
    wild = runs[1]
    with Run(wild.path) as run:
        data = run.sample.values[2:]
    table = wild.decompose("history", quantiles=())
    np.testing.assert_allclose(table["mean"].to_numpy().reshape(-1, 4, 5).sum(2), data, atol=1e-5)
    np.testing.assert_array_equal(table["mean"], wild.decompose("history")["mean"])
    for shares in (wild.decompose("history", shares=True), wild.fevd(40)):
        keys = [key for key in ("date", "variable", "response", "horizon") if key in shares]
        np.testing.assert_allclose(shares.groupby(keys, observed=True)["mean"].sum(), 1)


def test_a_stack_says_what_its_means_leave_out(runs):
    for run, said in zip(runs, (False, True), strict=True):
        table = run.decompose("history", variable="output")
        figure = plots.stacked_panels(table, "date", "variable", "component")
        assert any("leave out" in text.get_text() for text in figure.texts) == said


def test_skew_and_fat_tails_alone_leave_a_mean_untouched():
    rng = np.random.default_rng(0)
    draws = np.array([rng.lognormal(0, 1, 2000), rng.standard_t(2.5, 2000), np.full(2000, 0.1)])
    means, left_out = tamed_means(draws[:, None], np.percentile(draws[:, None], BAND, axis=2))
    np.testing.assert_array_equal(means[:, 0], draws.mean(axis=1))
    assert not left_out.any()


def test_overflowing_draws_are_left_out():
    draws = noise(1, 100)[None]
    expected, band = draws[..., 2:].mean(), np.percentile(draws, BAND, axis=2)
    draws[..., :2] = np.inf, np.nan
    means, left_out = tamed_means(draws, band)
    assert (means.item(), left_out.item()) == (pytest.approx(expected), 2)


def test_a_backtests_forecast_is_the_mean_unless_one_draw_owns_it():
    values = noise(2, 500)
    values[1, 0] = 1e6
    found = point_forecasts(np.array([0.01, 2000.0]), values)
    np.testing.assert_allclose(found, [0.01, values[1, 1:].mean()])


def test_a_slowly_exploding_draw_makes_no_step_in_a_stack():
    draws = np.tile(noise(2, 1000), (500, 1, 1))
    draws[:, 0, 0] = 1.02 ** np.arange(500)
    means, _ = tamed_means(draws, np.percentile(draws, BAND, axis=2))
    assert np.abs(np.diff(means, axis=0)).max() < 0.05
