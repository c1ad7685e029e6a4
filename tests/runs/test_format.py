"""The run file as a contract: with later releases, and with xarray and ArviZ."""

import warnings

import arviz
import pandas as pd
import pytest
import xarray

import svcli
from svcli.models.registry import FAMILIES
from svcli.runs.hdf5 import FORMAT_VERSION
from tests.runs.make_fixtures import FOLDER, IRREGULAR, landmarks
from tests.small_specs import small_spec

KEPT = sorted(FOLDER.glob("v*/*.h5"))


def test_every_model_has_a_file_in_the_current_format():
    assert {path.stem for path in KEPT if path.parent.name == f"v{FORMAT_VERSION}"} >= set(FAMILIES)


@pytest.mark.filterwarnings("ignore::svcli.errors.SvcliWarning")
@pytest.mark.parametrize("path", KEPT, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_kept_file_gives_the_results_it_gave(path):
    expected = pd.read_json(path.with_suffix(".json"), typ="series")
    pd.testing.assert_series_equal(landmarks(svcli.open_run(path)), expected, rtol=1e-5)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    with pytest.warns(svcli.SvcliWarning, match="missing cells"):
        return svcli.fit(small_spec(**IRREGULAR), tmp_path_factory.mktemp("run") / "run.h5").path


def test_xarray_and_arviz_open_it_without_a_warning(fresh):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for path in KEPT:
            xarray.open_datatree(path, engine="h5netcdf").close()
        tree, data = xarray.open_datatree(fresh, engine="h5netcdf"), arviz.from_netcdf(fresh)
    assert tree["posterior"]["log_variance"].dims == ("chain", "draw", "date", "shock")
    assert data.posterior["impact"].sel(shock="rate", variable="long").shape == (2, 10)
    assert data.sample_stats["log_likelihood"].notnull().all()
    assert {"spec", "seed", "data_sha256", "format_version", "versions"} <= set(tree.attrs)
