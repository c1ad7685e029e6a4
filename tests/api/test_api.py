import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray

import svcli


def test_the_worked_example_of_the_manual_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["peak"]["q50"] > 0
    assert 0 < names["rises"].mean() < 1 and Path("responses.pdf").exists()


def test_a_data_frame_is_fitted_and_a_mistake_is_an_input_error(tmp_path):
    dates = pd.period_range("2000Q1", periods=40, freq="Q")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 2)), dates, ["a", "b"])
    spec = {"model": "bvar", "lags": 1, "sampler": {"warmup": 0, "draws": 20}}
    results = svcli.fit(spec, tmp_path / "run.h5", data=frame)
    assert list(results.forecast(1)["date"]) == ["2010Q1", "2010Q1"]
    assert results == svcli.open_run(tmp_path / "run.h5")
    few = svcli.open_run(tmp_path / "run.h5", draws=4)
    assert few.forecast(1, paths=True, seed=3)["draw"].nunique() == 4
    assert list(few.fevd(3, shock="a", response="b", only_horizon=True)["horizon"]) == [3]
    with xarray.open_dataset(tmp_path / "run.h5", group="posterior", engine="h5netcdf") as draws:
        assert draws.sizes["draw"] == 20
        assert len(results.forecast(1)) == 2  # while both have the file open
    with pytest.raises(svcli.InputError, match="exists"):
        svcli.fit(spec, tmp_path / "run.h5", data=frame)
    assert all(hasattr(svcli, name) for name in svcli.__all__)
