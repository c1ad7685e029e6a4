import pytest

from svcli.parts.covariance import free_impact, scaled_impact, triangular_impact
from svcli.parts.mean import regression
from svcli.parts.volatility import ar1 as ar1_volatility
from tests.building import make_model, noise
from tests.joint_distribution import assert_right, assert_wrong

COEFFICIENTS = {"scale": 0.1, "intercept_variance": 0.5, "own_mean": 0.3}
VOLATILITY = {"persistence_mean": 0.6, "persistence_sd": 0.3, "max_persistence": 0.9}
VOLATILITY["variance_scale"] = 1.5  # wide enough for six dates to move the paths
PAPER = {"units": "series", "scale_variance": 0}
OUTLIERS = {"type": "outliers", "probability": 0.2, "weight": 10, "largest": 4}


def tiny(model, coefficients=COEFFICIENTS, volatility=VOLATILITY, **priors):
    priors |= {"coefficients": coefficients, "volatility": volatility}
    return make_model(model, noise(7, 3), priors=priors)


def order_invariant():
    return tiny("oi-var-sv", impact={"scale_variance": 0.5})


def as_in_the_paper():
    return tiny("oi-var-sv", volatility=VOLATILITY | {"floor": 0}, impact=PAPER)


def in_levels():
    coefficients = COEFFICIENTS | {"scale": 0.3, "own_mean": {"a": 1}}
    priors = {"coefficients": coefficients, "volatility": VOLATILITY}
    return make_model("cs-var-sv", noise(9, 2), lags=3, priors=priors)


def high_floor(model="oi-var-sv", errors="normal"):
    priors = {"coefficients": COEFFICIENTS, "volatility": VOLATILITY | {"floor": 0.4}}
    return make_model(model, noise(5, 2) * [1, 3], priors=priors, errors=errors)


def triangular():
    coefficients = COEFFICIENTS | {"scale": 0.5, "stationary": True}
    return tiny("cs-var-sv", coefficients, VOLATILITY | {"level_variance": 1})


def fewer_volatilities():
    coefficients = COEFFICIENTS | {"type": "minnesota", "own": "estimate"}
    impact = {"diagonal_variance": 0.3}
    volatility = VOLATILITY | {"likelihood": "mixture"}
    return tiny({"type": "oi-var-sv", "volatilities": 2}, coefficients, volatility, impact=impact)


@pytest.mark.parametrize(
    "build", [order_invariant, as_in_the_paper, triangular, fewer_volatilities, in_levels]
)
def test_the_sweep_keeps_the_joint_distribution(build):
    assert_right(build(), chains=100, length=15, reference=1000)


@pytest.mark.parametrize("model", ["oi-var-sv", "cs-var-sv"])
def test_it_holds_under_a_high_floor(model):
    assert_right(high_floor(model, OUTLIERS), chains=80, reference=500)


@pytest.mark.parametrize("term", ["offsets", "floor_precisions"])
def test_it_fails_without_a_term_of_the_floor(monkeypatch, term):
    model = high_floor()
    monkeypatch.setattr(model.covariance.impact, term, lambda _: 0.0)
    assert_wrong(model, chains=80)


def test_it_fails_if_changes_are_taken_for_lags(monkeypatch):
    model = in_levels()
    monkeypatch.setattr(model.mean.design, "on_changes", lambda coefficients: coefficients)
    assert_wrong(model)


def test_it_fails_without_the_prior_of_the_rows_scales(monkeypatch):
    exact = scaled_impact.draw_row_shifts
    monkeypatch.setattr(
        scaled_impact, "draw_row_shifts", lambda *known: exact(*known[:-1], -known[-1])
    )
    assert_wrong(order_invariant())


def test_it_fails_if_the_scaled_rows_ignore_the_level(monkeypatch):
    model = order_invariant()
    volatility = model.covariance.volatility
    exact = volatility.level_terms
    monkeypatch.setattr(volatility, "level_terms", lambda own: exact(own)._replace(slope=0.0))
    assert_wrong(model)


def test_it_holds_with_every_block_cut_to_pieces(monkeypatch):
    monkeypatch.setattr(regression, "largest_block", lambda information, variances: 1)
    model = tiny("oi-var-sv", COEFFICIENTS | {"scale": 0.5, "stationary": True})
    assert_right(model, chains=60, length=10, reference=600)


def test_it_fails_with_half_the_squares_in_the_hamiltonian_move(monkeypatch):
    exact = ar1_volatility.move_paths
    monkeypatch.setattr(
        ar1_volatility, "move_paths", lambda rng, squares, *rest: exact(rng, squares / 2, *rest)
    )
    assert_wrong(order_invariant())


def test_it_fails_without_the_mean_of_the_mixture(monkeypatch):
    exact = ar1_volatility.draw_mixture_paths
    monkeypatch.setattr(
        ar1_volatility,
        "draw_mixture_paths",
        lambda rng, logs, *rest: exact(rng, logs - 1.27, *rest),
    )
    assert_wrong(fewer_volatilities())


@pytest.mark.parametrize("power", [6, 2], ids=["determinant", "jacobian"])
def test_it_fails_without_a_power_of_a_rows_scale(monkeypatch, power):
    exact = free_impact.shear_rows
    monkeypatch.setattr(
        free_impact, "shear_rows", lambda rng, periods, *rest: exact(rng, periods - power, *rest)
    )
    assert_wrong(order_invariant())


def test_it_fails_without_the_prior_of_the_level_in_the_rescaling(monkeypatch):
    exact = free_impact.draw_row_shifts
    monkeypatch.setattr(
        free_impact, "draw_row_shifts", lambda *known: exact(*known[:-1], 0 * known[-1])
    )
    assert_wrong(as_in_the_paper())


def test_it_fails_without_the_prior_of_the_triangular_rows(monkeypatch):
    exact = triangular_impact.draw_triangular_rows
    monkeypatch.setattr(
        triangular_impact,
        "draw_triangular_rows",
        lambda rng, grams, variances, impact: exact(rng, grams, 100 * variances, impact),
    )
    assert_wrong(triangular())
