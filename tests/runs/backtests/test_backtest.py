import time
from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy import stats

from svcli.errors import InputError, RunError, SvcliWarning
from svcli.runs.backtests import origin, warm_start
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import COLD, FAILED, WARM, Backtest
from svcli.runs.backtests.merge import merge
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.plan import Plan
from svcli.runs.workers.execution import Execution
from svcli.runs.writer import Writer
from tests.building import noise
from tests.runs.backtests.backtesting import SCHEDULE, assert_same, run, small_model
from tests.runs.processes import KILLS, PROCESSES


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return run(tmp_path_factory.mktemp("backtest") / "unbroken.h5")


def test_segments_start_cold_and_workers_change_nothing(unbroken, tmp_path):
    assert unbroken.status.tolist() == [COLD, WARM, WARM, WARM] * 3
    np.testing.assert_array_equal(unbroken.results["actual"][0], noise(54, 2)[[41, 43]])
    assert np.isnan(unbroken.results["log_score"]).sum() == 2  # three steps after the last origin
    assert_same(run(tmp_path / "three.h5", jobs=3), unbroken)


def test_the_file_opens_in_xarray(unbroken):
    import xarray

    with xarray.open_datatree(unbroken.path, engine="h5netcdf") as tree:
        cell = tree["forecasts"]["crps"].sel(origin="1963-06", horizon=3, variable="b")
        assert cell == unbroken.results["crps"][1, 1, 1]


@pytest.mark.parametrize("window", [None, 30])
def test_nothing_after_an_origin_reaches_its_forecast(tmp_path, window):
    schedule, values = replace(SCHEDULE, last_origin=44, window=window), noise(54, 3)
    changed = values.copy()
    changed[43:, :2] = 5 + 9 * noise(11, 2, seed=1)
    changed[46:, 2] = 7  # the exogenous series, past the longest horizon
    if window:
        changed[:11] *= 3
    one, other, short = (
        run(tmp_path / f"{number}.h5", small_model(v[:, :2], exogenous=v[:, 2]), schedule).results
        for number, v in enumerate((values, changed, values[:45]))
    )
    for key in ("forecast", "quantiles"):
        np.testing.assert_array_equal(one[key][:3], other[key][:3])
        assert (one[key][3:] != other[key][3:]).all()
        np.testing.assert_array_equal(one[key][:4, 0], short[key][:4, 0])
        assert np.isnan(short[key][2:, 1]).all()  # where the exogenous series is not known


def test_a_missing_actual_is_skipped_and_then_filled_in(tmp_path):
    values = noise(54, 2)
    values[42, 0] = values[-1, 1] = np.nan
    schedule = replace(SCHEDULE, last_origin=43, window=35)
    result = run(tmp_path / "b.h5", small_model(values), schedule)
    scores = result.results["log_score"][1, 0]
    assert result.finished.all() and np.isnan(scores[0])
    assert result.results["joint_log_score"][1, 0] == pytest.approx(scores[1])
    values[-1, 1] = 0.0
    assert_same(run(tmp_path / "c.h5", small_model(values), schedule), result)


def test_a_state_is_shifted_and_padded_along_time_only():
    model = small_model(noise(13, 2), lags=4)
    assert model.panel.periods == len(model.mean.design.labels)
    assert model.parts.dated == {"log_variance", "residuals"}
    old = {"path": np.array([[1.0, 2, 3]]), "fixed": np.arange(3.0), "odd": np.ones(2)}
    fresh = {"path": np.zeros((1, 4)), "fixed": np.zeros(3), "odd": np.zeros(5)}
    carried = warm_start.carry(old, fresh, {"path"}, dropped=1)
    assert [v.tolist() for v in carried.values()] == [[[2, 3, 3, 3]], [0, 1, 2], [0] * 5]


def test_an_extreme_outlier_starts_the_chains_afresh(tmp_path):
    values = noise(54, 2)
    values[42, 0] = 30
    result = run(tmp_path / "b.h5", small_model(values), replace(SCHEDULE, last_origin=42))
    assert result.status.tolist() == [COLD, WARM, COLD]


def volatile_var(rows):
    shocks, values, log_variance = noise(rows, 4, seed=5), np.zeros((rows, 2)), np.zeros(2)
    for t in range(1, rows):
        log_variance = 0.95 * log_variance + 0.25 * shocks[t, 2:]
        errors = [[1, 0], [0.6, 1]] @ (np.exp(log_variance / 2) * shocks[t, :2])
        values[t] = [1, 0] + [[0.7, 0.1], [-0.2, 0.5]] @ values[t - 1] + errors
    return values * [0.01, 20]


def test_pits_are_uniform_and_warm_starts_score_as_cold_ones(tmp_path):
    sampler = {"chains": 1, "warmup": 80, "draws": 15}
    values = volatile_var(254)
    model = small_model(values, "cs-var-sv", sampler=sampler)
    schedule = Schedule(101, 250, (1, 3), segment=150, rewarm=5)
    warm = run(tmp_path / "warm.h5", model, schedule)
    assert np.mean(warm.status == WARM) > 0.95
    for pits in (*warm.results["pit"][:, 0].T, *warm.results["pit"][::3, 1].T):
        assert stats.kstest(pits, "uniform").pvalue > 0.01
    sparse = replace(schedule, first_origin=110, every=10, segment=1)
    models = [small_model(values, "cs-var-sv", sampler=sampler | {"seed": seed}) for seed in (2, 3)]
    colds = [run(tmp_path / f"{i}.h5", each, sparse) for i, each in enumerate(models)]
    ours = warm.results["joint_log_score"][9::10, 0]
    one, other = (cold.results["joint_log_score"][:, 0] for cold in colds)
    assert stats.ttest_rel(ours, (one + other) / 2).pvalue > 0.01
    noise_ratio = np.mean((ours - one) ** 2) / np.mean((other - one) ** 2)
    assert noise_ratio < stats.f.ppf(0.99, len(ours), len(ours))


def test_a_failed_origin_loses_no_other(tmp_path):
    values = noise(54, 2)
    values[37:47, 1] = 2.0  # all of one rolling window
    schedule, path = replace(SCHEDULE, window=10, segment=12), tmp_path / "b.h5"
    for resume in (False, True):
        with pytest.raises(RunError, match=r"1 of 12 origins failed \(1963-11\).*'b'.* constant"):
            run(path, small_model(values), schedule, resume=resume)
    result = Backtest.read(path)
    assert result.status[6:8].tolist() == [FAILED, COLD] and result.finished.sum() == 11


def test_a_failed_warm_start_is_tried_again_cold():
    model, schedule = small_model(), SCHEDULE
    known, actuals = schedule.known_at(model.sample, 40), schedule.actuals(model.sample, 40)
    task = origin.Task(
        model.spec, Plan.first(model.spec.sampler), schedule, 40, known, actuals, None
    )
    cold = origin.run_origin(task)
    broken = [state | {"impact": state["impact"] * 0} for state in cold.states]
    again = origin.run_origin(replace(task, states=broken))
    assert not again.warm
    np.testing.assert_array_equal(again.results["crps"], cold.results["crps"])


def run_and_tell(schedule, path, moved):
    calls = iter(range(10**6))

    def progress(done, total, most):
        if next(calls) == 1 or done == total:
            moved.release()

    backtest(small_model(), schedule, path, Execution(jobs=2, resume=True, progress=progress))


def test_kills_at_random_moments_change_nothing(tmp_path):
    model, path = small_model(), tmp_path / "killed.h5"
    schedule = replace(SCHEDULE, first_origin=20, segment=8)
    started = time.monotonic()
    whole = run(tmp_path / "whole.h5", model, schedule)
    each = (time.monotonic() - started) / len(schedule.origins)
    rng, seen = np.random.default_rng(0), set()
    for kill in range(KILLS):
        moved = PROCESSES.Semaphore(0)
        writer = PROCESSES.Process(target=run_and_tell, args=(schedule, path, moved))
        writer.start()
        assert kill % 4 == 0 or moved.acquire(timeout=300)  # the rest fall in the start-up
        time.sleep(rng.uniform(0, each * (1 if kill % 4 else 5)))
        writer.kill()
        writer.join()
        if path.exists():
            partial = Backtest.read(path)
            done = partial.finished
            np.testing.assert_array_equal(
                partial.results["crps"][done], whole.results["crps"][done]
            )
            seen.add(done.sum())
    assert len(seen) > 3
    assert_same(run(path, model, schedule, resume=True), whole)


@pytest.mark.parametrize("torn", [False, True])
def test_a_resume_goes_on_from_the_saved_states_or_remakes_them(
    unbroken, tmp_path, monkeypatch, torn
):
    class Stop(Exception):
        pass

    def stop(done, total, most):
        if done == 7:
            raise Stop

    path, calls = tmp_path / "b.h5", []
    with pytest.raises(Stop):
        run(path, progress=stop)
    if torn:
        with h5py.File(path, "r+") as file:
            file["checkpoint/state"][:, 1, 100:200] = 1
    monkeypatch.setattr(Schedule, "actuals", counted(Schedule.actuals, calls))
    assert_same(run(path, resume=True), unbroken)
    assert len(calls) == (12 if torn else 5)


def counted(function, calls):
    return lambda *arguments: calls.append(arguments) or function(*arguments)


def test_another_writer_spec_schedule_or_data_is_refused(unbroken):
    path = unbroken.path
    with Writer(path), pytest.raises(InputError, match="another process"):
        run(path, resume=True)
    with pytest.raises(InputError, match="exists"):
        run(path)
    for model, schedule, message in (
        (small_model(lags=2), SCHEDULE, "lags = 1"),
        (small_model(noise(54, 2, seed=1)), SCHEDULE, "other data"),
        (None, replace(SCHEDULE, horizons=(1,)), "--horizons 1,3 against 1"),
        (None, replace(SCHEDULE, first_origin=41), "--first-origin 1963-05 against 1963-06"),
        (None, replace(SCHEDULE, first_origin=2), "later --first-origin"),
        (None, replace(SCHEDULE, window=42), "only 41 rows"),
    ):
        with pytest.raises(InputError, match=message):
            run(path, model, schedule, resume=True)
    assert_same(Backtest.read(path), unbroken)


def test_merged_shards_equal_one_run(unbroken, tmp_path):
    one, two = (run(tmp_path / f"{i}.h5", None, replace(SCHEDULE, shard=(i, 2))) for i in (1, 2))
    assert (one.finished.sum(), two.finished.sum()) == (8, 4)
    merge([two.path, one.path], tmp_path / "all.h5")
    assert_same(Backtest.read(tmp_path / "all.h5"), unbroken)
    with pytest.raises(InputError, match="shard 2/2 is missing"):
        merge([one.path, one.path], tmp_path / "part.h5")
    with pytest.warns(SvcliWarning, match="4 of 12 origins"):
        merge([one.path], tmp_path / "part.h5", partial=True)
    assert_same(run(tmp_path / "part.h5", resume=True), unbroken)
    foreign = run(tmp_path / "x.h5", small_model(lags=2), replace(SCHEDULE, shard=(2, 2)))
    with pytest.raises(InputError, match="another `lags`"):
        merge([one.path, foreign.path], tmp_path / "mixed.h5")
