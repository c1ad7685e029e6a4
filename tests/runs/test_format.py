"""The run file as a contract: with later releases, and with xarray and ArviZ."""

import shutil
import warnings
from pathlib import Path

import arviz
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray

import svcli
from svcli.models.registry import FAMILIES
from svcli.runs.backtests.file import PENDING, Backtest
from svcli.runs.hdf5 import FORMAT_VERSION
from svcli.runs.run import Run
from tests.runs.make_fixtures import BACKTEST, FOLDER, IRREGULAR, SPECS, backtest_cells, run_cells
from tests.small_specs import small_spec, small_yaml

KEPT = sorted(FOLDER.glob("v*/*.h5"))
QUIET = pytest.mark.filterwarnings("ignore::svcli.errors.SvcliWarning")


def test_every_model_has_a_file_in_the_current_format():
    assert {path.stem for path in KEPT if path.parent.name == f"v{FORMAT_VERSION}"} >= set(FAMILIES)


def kept_name(path):
    return "-".join(path.relative_to(FOLDER).with_suffix("").parts)


def assert_cells(tables, path):
    expected = pd.read_csv(path.with_suffix(".csv"), header=None, index_col=0)[1]
    found = pd.concat(tables)[expected.index]
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-8)


@QUIET
@pytest.mark.parametrize("path", KEPT, ids=kept_name)
def test_a_kept_file_gives_the_results_it_gave(path):
    assert_cells(run_cells(path), path)


@QUIET
def test_flipped_signs_would_be_seen():
    tables = [-t if t.index[0].startswith("irf") else t for t in run_cells(KEPT[0])]
    with pytest.raises(AssertionError):
        assert_cells(tables, KEPT[0])


@QUIET
@pytest.mark.parametrize("path", [p for p in KEPT if p.parent.name == "v1"], ids=kept_name)
def test_a_format_1_run_goes_on_under_its_priors(path, tmp_path):
    copy = shutil.copy(path, tmp_path)
    for draws in (4, 6, 7):  # in place, into format 2, and from there
        with pytest.warns(svcli.SvcliWarning, match="earlier release's default priors"):
            svcli.fit(SPECS[path.stem], copy, overrides=[f"sampler.draws={draws}"], resume=True)
    with Run(path) as old, Run(copy) as new:
        assert new.counts == [7, 7]
        assert (new.spec.priors, new.spec.data.center) == (old.spec.priors, True)
        assert not new.model.covariance.volatility.floor.any()
        assert not new.model.panel.exogenous_center.any()
        assert getattr(getattr(new.spec.priors, "impact", None), "units", "series") == "series"
        for key, values in old.file["posterior"].items():
            if values.ndim > 1:
                np.testing.assert_array_equal(new.file["posterior"][key][:, :4], values)


def test_a_format_1_run_is_not_resumed_under_a_new_prior(tmp_path):
    copy = shutil.copy(FOLDER / "v1" / "oi-var-sv.h5", tmp_path)
    with pytest.raises(svcli.InputError, match=r"priors\.volatility\.floor = 0\.0"):
        svcli.fit(SPECS["oi-var-sv"], copy, overrides=["priors.volatility.floor=0.01"], resume=True)


@QUIET
@pytest.mark.parametrize("path", sorted(FOLDER.glob("v*/backtests/*.h5")), ids=kept_name)
def test_a_kept_backtest_gives_its_scores_and_resumes(path, svcli):
    assert_cells(backtest_cells(path), path)
    copy = Path(shutil.copy(path, "copy.h5"))
    with h5py.File(copy, "r+") as file:
        file["forecasts/status"][-1] = PENDING
    Path("spec.yaml").write_text(small_yaml())
    assert svcli("backtest", "spec.yaml", *BACKTEST, "-o", copy, "--resume").status == 0
    assert Backtest.read(copy).finished.all()


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    with pytest.warns(svcli.SvcliWarning, match="missing cells"):
        return svcli.fit(small_spec(**IRREGULAR), tmp_path_factory.mktemp("run") / "run.h5").path


@QUIET
def test_arviz_cannot_take_the_total_log_likelihood_for_a_pointwise_one(fresh, tmp_path):
    old = FOLDER / "v1" / "bvar.h5"
    extended = shutil.copy(old, tmp_path)
    svcli.fit(SPECS["bvar"], extended, overrides=["sampler.draws=5"], resume=True, jobs=1)
    for path in (fresh, extended):
        with pytest.raises(TypeError, match="log likelihood not found"):
            arviz.loo(arviz.from_netcdf(path))
    with Run(old) as before, Run(extended) as after:
        totals = [next(run.batches())["log_likelihood"][:4] for run in (before, after)]
    assert np.isfinite(totals).all() and np.array_equal(*totals)


def test_xarray_and_arviz_open_it_without_a_warning(fresh):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for path in KEPT:
            xarray.open_datatree(path, engine="h5netcdf").close()
        tree, data = xarray.open_datatree(fresh, engine="h5netcdf"), arviz.from_netcdf(fresh)
    assert tree["posterior"]["log_variance"].dims == ("chain", "draw", "date", "shock")
    assert data.posterior["impact"].sel(shock="rate", variable="long").shape == (2, 10)
    assert data.sample_stats["total_log_likelihood"].notnull().all()
    assert 0.5 < data.sample_stats["acceptance_volatility_paths"].mean() <= 1
    assert {"spec", "seed", "data_sha256", "format_version", "versions"} <= set(tree.attrs)
