"""A few of the soak's specs, and that its checks can fail."""

import pytest

from soak.checks import faults
from soak.specs import make_case


@pytest.mark.parametrize("number", [0, 1, 7, 11, 13], ids=lambda number: make_case(number).label)
def test_an_ordinary_spec_converges_and_makes_sense(number, tmp_path):
    assert faults(make_case(number), tmp_path) == []


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_resting_rate_is_absurd_without_the_floor(tmp_path):
    case = make_case(1)
    case.spec["priors"]["volatility"] = {"floor": 0}
    case.spec["sampler"] |= {"warmup": 1000, "draws": 200, "thin": 1}
    assert set(faults(case, tmp_path)) - {"not converged"}
