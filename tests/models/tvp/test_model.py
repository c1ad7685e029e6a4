"""What the time-varying VARs and the benchmarks recover, and how they meet hard input."""

import numpy as np
import pytest

from svcli.errors import InputError
from svcli.models.core.system import propagate
from svcli.parts.training import estimate
from tests.building import identified, make_model, noise, posterior

RANKS = {"coefficients": 2, "impact": 1, "volatility": 1}
KINDS = [
    {},
    {"states": "ar1"},
    {"rank": RANKS | {"coefficients": 4, "volatility": 2}},
    {"rank": RANKS, "subspace": "estimated"},
]


def drifting_data(rows, own, impact, log_sd):
    """Two series. The first's own lag, the second's row of B0 and both log sds follow the paths."""
    shocks, values = noise(rows, 2, seed=3) * np.exp(log_sd), np.zeros((rows, 2))
    shocks[:, 1] -= impact * shocks[:, 0]
    for t in range(1, rows):
        values[t] = [own[t] * values[t - 1, 0], 0.5 * values[t - 1, 1]] + shocks[t]
    return values


def mean_path(model, draws, what, label):
    view = model.paths()[what]
    return view.read(draws).mean(axis=0)[:, list(view.labels).index(label)]


def error(estimate, truth):
    """Relative to that of the best constant."""
    truth = truth[-len(estimate) :]
    return np.sqrt(np.mean((estimate - truth) ** 2)) / truth.std()


@pytest.mark.parametrize("options", KINDS)
def test_drifting_paths_are_recovered(options):
    wave = np.sin(np.linspace(0, 2 * np.pi, 500))
    own, impact, log_sd = 0.3 + 0.6 * wave, np.linspace(-1, 1, 500), np.outer(wave, [0.6, 0.4])
    values = drifting_data(500, own, impact, log_sd) * [1.0, 10.0] + 5.0
    law = {"persistence_mean": 0.99, "persistence_sd": 0.01}
    priors = {"coefficients": {"drift": 0.2, "degrees": 8, **law}, "impact": law, "volatility": law}
    model = make_model({"type": "tvp-var-sv", **options}, values, standardize=True, priors=priors)
    draws = posterior(model, 300, 300)
    assert error(mean_path(model, draws, "coefficients", "a:a.l1"), own) < 0.5
    assert error(mean_path(model, draws, "impact", "b:a"), 10.0 * impact) < 0.5
    assert error(np.log(mean_path(model, draws, "shocks", "b") / 10.0), log_sd[:, 1]) < 0.5


@pytest.mark.parametrize("name", ["tvp-var", "bvar", "ar", "ar-sv", "cvar-sv"])
def test_constant_parameters_are_recovered(name):
    impact = 0.0 if name.startswith("ar") else -0.8
    values = drifting_data(600, np.full(600, 0.7), impact, np.log([2.0, 1.5]))
    model = make_model(name, values, standardize=True)
    draws, view = posterior(model, 100, 200), model.parameters()["coefficients"]
    found = dict(zip(view.labels, view.read(draws).T, strict=True))
    for label, truth in (("a:a.l1", 0.7), ("b:b.l1", 0.5)):
        assert abs(found[label].mean() - truth) < 3.0 * found[label].std() < 0.25
    assert ("a:b.l1" in found) == bool(impact)
    covariance = model.paths()["covariance"].read(draws).mean(axis=(0, 1))
    assert covariance == pytest.approx([4.0, -4.0 * impact, 4.0 * impact**2 + 2.25], rel=0.15)


def test_at_full_rank_the_reduced_rank_code_gives_the_full_posterior():
    wave = np.sin(np.linspace(0, 4, 70))
    values = np.column_stack([drifting_data(70, 0.5 * wave, wave, wave[:, None]), noise(70, 1)])
    priors = {"coefficients": {"drift": 0.2, "degrees": 20}, "volatility": {"drift": 0.1}}

    def batch_means(rank, chain):
        options = {"type": "tvp-var-sv", "training": 25, "rank": rank}
        model = make_model(options, values, priors=priors)
        draws = posterior(model, 100, 1500, chain=chain)
        paths = [model.paths()[what].read(draws)[:, ::10] for what in ("coefficients", "impact")]
        paths.append(np.log(model.paths()["sd"].read(draws)[:, ::10]))
        both = np.concatenate(paths, axis=2)
        both = np.concatenate([both, np.abs(np.diff(both, axis=1))], axis=1)
        return both.reshape(30, 50, -1).mean(axis=1)

    def largest_z(one, other):
        spread = np.sqrt((one.var(axis=0, ddof=1) + other.var(axis=0, ddof=1)) / len(one))
        return np.abs((one.mean(axis=0) - other.mean(axis=0)) / spread).max()

    full = batch_means({}, 0)
    assert largest_z(full, batch_means({"coefficients": 12, "impact": 3, "volatility": 3}, 1)) < 4.5
    assert largest_z(full, batch_means({"coefficients": 6}, 1)) > 4.5


@pytest.mark.parametrize("options", KINDS)
def test_shocks_and_the_initial_condition_rebuild_the_data(options):
    priors = {"coefficients": {"drift": 0.3}}
    model = make_model({"type": "tvp-var-sv", **options}, noise(70, 2), lags=2, priors=priors)
    draws, panel = posterior(model, 5, 3), model.panel
    system = identified(model, draws, np.arange(panel.periods), "cholesky")
    shocks = system.recover(model.residuals(draws)[..., None]).swapaxes(2, 3)
    effects = propagate(system.lags, system.loading * shocks, panel.periods).sum(axis=-1)
    initial = panel.values[None, panel.first - 2 : panel.first, :, None]
    intercepts = model.mean.intercepts(draws)[..., None]
    baseline = propagate(system.lags, intercepts, panel.periods, initial)[..., 0]
    np.testing.assert_allclose(effects + baseline - panel.values[panel.first :], 0.0, atol=1e-9)
    fit = -0.5 * (shocks**2 + np.log(2 * np.pi)).sum(axis=(1, 2, 3))
    fit -= np.linalg.slogdet(system.loading)[1].sum(axis=1)
    np.testing.assert_allclose(fit, draws["log_likelihood"], rtol=1e-5)


@pytest.mark.parametrize("options", KINDS)
def test_the_states_drift_on_past_the_sample(options):
    model = make_model({"type": "tvp-var-sv", **options}, noise(60, 2))
    one = posterior(model, 5, 1)
    draws = {key: np.repeat(value, 4000, axis=0) for key, value in one.items()}
    for drift in (part.drift for part in model.parts):
        key = {name: slot.key for name, slot in drift.layout.slots.items()}
        future = drift.forward(draws, 6, np.random.default_rng(0))[:, -1]
        persistence = one[key["persistence"]][0] if drift.reverts else np.ones(drift.rank)
        loadings = one[key["loadings"]][0] if drift.reduced else np.eye(drift.rank)
        root = np.eye(drift.rank) if drift.estimated else one[key["root"]][0]
        mean = one[key["level"]][0] + loadings @ (persistence**6 * one[key["factors"]][0, -1])
        variance = sum(((loadings * persistence**h @ root) ** 2).sum(axis=1) for h in range(6))
        np.testing.assert_allclose((future.mean(axis=0) - mean) / np.sqrt(variance), 0, atol=0.07)
        np.testing.assert_allclose(future.var(axis=0), variance, rtol=0.1)


def test_a_long_training_sample_gives_least_squares():
    values = noise(100, 3)
    training = estimate(make_model("tvp-var", values).panel, 1, 40)
    design = np.column_stack([np.ones(40), values[:40]])
    coefficients = np.linalg.lstsq(design, values[1:41])[0]
    residuals = values[1:41] - design @ coefficients
    assert not training.regularized
    np.testing.assert_allclose(training.coefficients, coefficients.T)
    np.testing.assert_allclose(training.inverse_gram, np.linalg.inv(design.T @ design))
    slopes, squares = np.linalg.lstsq(residuals[:, :2], residuals[:, 2])[:2]
    impact, variances = training.triangular()
    np.testing.assert_allclose([*impact[2, :2], variances[2]], [*-slopes, squares[0] / 40])


@pytest.mark.parametrize("missing", [slice(20, 21), slice(0, 60)])
def test_the_prior_rests_on_complete_rows(missing):
    values = noise(100, 2)
    values[missing, 0] = np.nan
    model = make_model("tvp-var", values)
    rows = np.r_[1:20, 22:41] if missing.start else np.r_[61:81]
    design = np.column_stack([np.ones(len(rows)), values[rows - 1]])
    expected = np.linalg.lstsq(design, values[rows])[0].T.ravel()
    np.testing.assert_allclose(model.mean.drift.blocks[0].mean, expected)
    assert f"{len(rows)} complete rows" in model.notices[0]


def test_a_gap_in_the_training_rows_is_filled_from_its_neighbours():
    values = drifting_data(300, np.full(300, 0.95), 0.0, 0.0)
    middle, values[20, 0] = values[[19, 21], 0].mean(), np.nan
    drawn = posterior(make_model("tvp-var", values), 0, 100)["missing"]
    assert drawn.mean() == pytest.approx(middle, abs=0.25)
    assert drawn.std() == pytest.approx(1.9**-0.5, rel=0.3)


@pytest.mark.parametrize("options", KINDS[:2] + KINDS[3:])
def test_an_exogenous_effect_drifts_and_a_dummys_does_not(options):
    series, step = 20.0 * noise(403, 1, seed=1)[:, 0] + 7.0, 1.0 * (np.arange(403) >= 395)
    effect = np.linspace(0.05, 0.25, 403)
    values = (noise(403, 2) + np.outer(effect * series + 10.0 * step, [1, 0]))[:400]
    law = {"drift": 0.3, "persistence_mean": 0.99, "persistence_sd": 0.01}
    model = make_model(
        {"type": "tvp-var-sv", **options}, values, standardize=True, dummies={"x2": "1992-12"},
        exogenous=np.column_stack([series, step]), priors={"coefficients": law},
    )  # fmt: skip
    draws = posterior(model, 150, 150)
    assert error(mean_path(model, draws, "coefficients", "a:x1"), effect[:400]) < 0.4
    shift = mean_path(model, draws, "coefficients", "a:x2")
    assert shift.mean() == pytest.approx(10.0, abs=2.5) and np.ptp(shift) < 1e-3
    future = model.panel.in_own_units(model.future(draws, 3, np.random.default_rng(0)).paths())
    np.testing.assert_allclose(future.mean(axis=0)[:, 0], (effect * series + 10)[400:], atol=2.0)


def test_a_dummy_leaves_the_prior_of_the_drift_as_it_was():
    values, pulse = noise(80, 2), 1.0 * (np.arange(80) == 70)[:, None]
    plain = make_model("tvp-var", values).mean.drift.blocks[0]
    model = make_model("tvp-var", values, exogenous=pulse, dummies={"x1": "1965-11"})
    np.testing.assert_allclose(model.mean.drift.blocks[0].scale_root, plain.scale_root, atol=1e-10)


@pytest.mark.parametrize("name", ["tvp-var", "tvp-var-sv"])
def test_an_outlier_bends_neither_the_coefficients_nor_the_variances(name):
    shocks = np.zeros((200, 2))
    shocks[[180, 181], 0] = np.log(25.0)
    values = drifting_data(200, np.full(200, 0.7), 0.0, shocks)
    model = make_model(name, values, standardize=True, errors="outliers")
    draws = posterior(model, 200, 100)
    assert mean_path(model, draws, "error_scale", model.tails.labels[0])[[139, 140]].max() > 5
    assert mean_path(model, draws, "sd", "a")[-15:].mean() == pytest.approx(1.0, rel=0.25)
    assert mean_path(model, draws, "coefficients", "a:a.l1")[-1] == pytest.approx(0.7, abs=0.1)


def log_levels():
    return 9.0 + np.cumsum(0.008 + 0.005 * noise(90, 3) + 0.005 * noise(90, 1, 1), axis=0)


def pegged():
    values = noise(90, 3)
    values[:50, 2] = 0.25
    return values


@pytest.mark.parametrize("standardize", [False, True])
@pytest.mark.parametrize(
    ("values", "training"), [(log_levels(), 40), (log_levels(), 1), (pegged(), 40), (pegged(), 5)]
)
def test_a_weak_training_sample_still_gives_a_sound_fit(values, training, standardize):
    model = make_model({"type": "tvp-var-sv", "training": training}, values, 2, standardize)
    sd = model.paths()["sd"].read(posterior(model, 50, 20))[:, -20:, 0].mean()
    assert sd / np.sqrt(model.panel.ar_variances[0]) / model.panel.scale[0] == pytest.approx(1, 0.4)
    assert model.notices or standardize


@pytest.mark.parametrize("options", [{"training": 0}, {"rank": {"volatility": 1}}])
def test_one_variable_is_enough(options):
    model = make_model({"type": "tvp-var-sv", **options}, 3.0 * noise(200, 1))
    sd = model.paths()["sd"].read(posterior(model, 50, 50))
    assert sd.mean() == pytest.approx(3.0, rel=0.15)


@pytest.mark.parametrize(
    ("options", "keys", "message"),
    [
        ({"rank": {"impact": 4}}, {}, "impact states is 4, but there are 3"),
        ({"subspace": "estimated"}, {}, "needs a `rank`"),
        ({"training": 500}, {}, "needs at least 505"),
        ({"type": "tvp-var", "rank": {"impact": 1}}, {}, "unknown key"),
    ],
)
def test_what_cannot_be_fitted_is_refused(options, keys, message):
    with pytest.raises(InputError, match=message):
        make_model({"type": "tvp-var-sv", **options}, noise(450, 3), **keys)
