import numpy as np
import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def frame():
    dates = pd.period_range("2000Q1", periods=40, freq="Q")
    return pd.DataFrame(np.random.default_rng(0).normal(size=(40, 2)), dates, ["a", "b"])


@pytest.fixture
def spec():
    """Quick to fit, and without data."""
    return {
        "model": "bvar",
        "lags": 1,
        "sampler": {"chains": 1, "warmup": 0, "draws": 10, "thin": 1},
    }
