import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from conftest import FIXTURES
from oracles import bootstrap_by_curve_fit
from scipy import optimize

from anchovy.eggs import (
    bootstrap_eggs,
    egg_age_days,
    egg_production,
    post_stratify,
    prepare_eggs,
    station_weights,
)
from anchovy.errors import AnchovyWarning, FitError, InputError
from anchovy.stats import Estimate

MODELS = ["nls", "quasipoisson", "negbin"]
R_FITS = pd.read_csv(FIXTURES / "r_fits.csv", index_col="model")


def rows(ages, counts):
    frame = pd.DataFrame({"age_days": ages, "eggs": counts, "sampled_area_m2": 0.05})
    return frame.assign(station=frame.index)


@pytest.fixture
def uneven(reference_eggs):
    """The reference survey with unequal weights and sampled areas."""
    station = pd.factorize(reference_eggs.station)[0]
    return reference_eggs.assign(weight=1.0 + station % 3, sampled_area_m2=0.05 * (1 + station % 2))


@pytest.mark.parametrize("model", MODELS)
def test_fits_match_r(reference_eggs, model):
    fit, r = egg_production(prepare_eggs(reference_eggs), model), R_FITS.loc[model]
    assert (fit.p0.value, fit.z.value) == pytest.approx((r.p0, r.z), rel=1e-5)
    assert (fit.p0.se, fit.z.se) == pytest.approx((r.p0_se, r.z_se), rel=1e-4)


def test_weighted_least_squares_matches_scipy(uneven):
    estimates, covariance = optimize.curve_fit(
        lambda t, p0, z: p0 * np.exp(-z * t),
        uneven.age_days,
        uneven.eggs / uneven.sampled_area_m2,
        [100, 0.2],
        sigma=uneven.weight**-0.5,
        ftol=1e-14,
    )
    fit = egg_production(prepare_eggs(uneven))
    assert (fit.p0.value, fit.z.value) == pytest.approx(estimates, rel=1e-5)
    assert [fit.p0.variance, fit.covariance, fit.z.variance] == pytest.approx(
        covariance[np.triu_indices(2)], rel=1e-4
    )


@pytest.mark.filterwarnings("ignore:cov_type not fully supported")
def test_clustered_variance_matches_statsmodels(uneven):
    glm = sm.GLM(
        uneven.eggs,
        sm.add_constant(-uneven.age_days),
        sm.families.Poisson(),
        exposure=uneven.sampled_area_m2.to_numpy(),
        var_weights=uneven.weight.to_numpy(),
    ).fit(
        cov_type="cluster",
        cov_kwds={"groups": pd.factorize(uneven.station)[0], "use_correction": False},
    )
    stations = uneven.station.nunique()
    fit = egg_production(prepare_eggs(uneven), "quasipoisson", "cluster")
    expected = glm.bse.to_numpy() * np.sqrt(stations / (stations - 1))
    assert (fit.p0.cv, fit.z.se) == pytest.approx(expected, rel=1e-5)


def test_bootstrap_gives_the_answers_of_a_loop_over_curve_fit(survey):
    fast = bootstrap_eggs(prepare_eggs(survey.eggs), replicates=80, seed=3)
    slow = bootstrap_by_curve_fit(survey.eggs, replicates=80, seed=3)
    np.testing.assert_allclose(fast.p0, slow.p0, rtol=1e-3)
    np.testing.assert_allclose(fast.z, slow.z, atol=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_bootstrap_agrees_with_the_sandwich(reference_eggs, model):
    samples = prepare_eggs(reference_eggs)
    boot, cluster = (egg_production(samples, model, kind) for kind in ("bootstrap", "cluster"))
    assert boot.p0.se == pytest.approx(cluster.p0.se, rel=0.1)
    assert boot == egg_production(samples, model, "bootstrap")
    assert boot != egg_production(samples, model, "bootstrap", seed=1)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(3))
def test_row_order_and_units_do_not_matter(uneven, model, seed):
    scale = 10 ** np.random.default_rng(seed).uniform(-4, 4)
    changed = uneven.sample(frac=1, random_state=seed)
    changed = changed.assign(
        weight=changed.weight * scale, sampled_area_m2=changed.sampled_area_m2 * scale
    )
    before, after = (egg_production(prepare_eggs(x), model, "cluster") for x in (uneven, changed))
    assert (after.p0.value * scale, after.p0.cv) == pytest.approx((before.p0.value, before.p0.cv))


def test_supplied_z_has_a_closed_form_and_carries_its_error(reference_eggs):
    samples = prepare_eggs(reference_eggs)

    def fit(z):
        return egg_production(samples, "quasipoisson", z_per_day=z).p0

    exposure = reference_eggs.sampled_area_m2 * np.exp(-0.3 * reference_eggs.age_days)
    assert fit(0.3).value == pytest.approx(reference_eggs.eggs.sum() / exposure.sum())
    slope = (fit(0.3001).value - fit(0.2999).value) / 0.0002
    added = fit(Estimate(0.3, 0.01)).variance - fit(0.3).variance
    assert added == pytest.approx(slope**2 * 0.01, rel=1e-4)
    boot = egg_production(samples, "quasipoisson", "bootstrap", z_per_day=Estimate(0.3, 0.01))
    assert boot.p0.se == pytest.approx(fit(Estimate(0.3, 0.01)).se, rel=0.15)


def test_a_single_age_is_enough_when_z_is_supplied():
    fit = egg_production(prepare_eggs(rows([1.0] * 4, [2, 4, 6, 8])), z_per_day=0.2)
    assert fit.p0.value == pytest.approx(100 * np.exp(0.2))


def test_stratum_0_only_dilutes(reference_eggs):
    inside = reference_eggs.assign(stratum=1, weight=1.0)
    outside = inside.assign(station=inside.station + "x", stratum=0, eggs=0, weight=3.0)
    both = prepare_eggs(pd.concat([inside, outside]))
    fit, printed = egg_production(both), egg_production(both, stratum_variance="printed")
    assert fit.p0.value == pytest.approx(R_FITS.p0["nls"] / 4, rel=1e-5)
    assert printed.p0.variance == pytest.approx(4 * fit.p0.variance)


def test_age_window(reference_eggs):
    samples = prepare_eggs(reference_eggs, min_age_days=0.2, max_age_days=2.5)
    kept = reference_eggs.query("0.2 <= age_days < 2.5")
    assert samples.rows_outside_window == len(reference_eggs) - len(kept) > 0
    assert egg_production(samples).p0 == egg_production(prepare_eggs(kept)).p0


def test_age_counts_from_the_spawning_hour():
    assert egg_age_days([0, 0, 1, 2], [22, 4, 21, 23]) == pytest.approx([0, 0.25, 47 / 24, 49 / 24])
    assert egg_age_days(0, 0, spawning_hour=18) == pytest.approx(0.25)
    with pytest.raises(InputError, match="not 2230"):
        egg_age_days(0, 2230)


def test_boundary_rule_keeps_embedded_zeros():
    strata = post_stratify(list("aaaaabb"), [5, 4, 3, 2, 1, 1, 2], [0, 7, 0, 2, 0, 0, 0])
    assert strata.tolist() == [0, 1, 1, 1, 1, 0, 0]
    assert station_weights([40, 80, 120]) == pytest.approx([0.5, 1, 1.5])


def test_negative_z_warns_and_says_what_to_do():
    with pytest.warns(AnchovyWarning, match="negative.*supply Z"):
        assert egg_production(prepare_eggs(rows([0.5, 1.5, 2.5], [2, 5, 7]))).z.value < 0


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("counts", [[9, 0, 0, 0], [0, 0, 0, 9]])
def test_a_fit_with_no_finite_answer_is_an_error(model, counts):
    with pytest.raises(FitError, match="could not be fitted"):
        egg_production(prepare_eggs(rows([0.5, 1.0, 1.5, 2.5], counts)), model)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (rows([0.5, 1.5, 2.5], [3, -1, 2]), "column eggs, row 1: must not be negative"),
        (rows([0.5, 1.5, 2.5], [3, None, 2]), "column eggs, row 1: .* never a zero"),
        (rows([0.5, 1.5, 2.5], [0, 0, 0]), "every count is 0"),
        (rows([1.5, 1.5, 1.5], [3, 1, 2]), "single age"),
        (rows([0.5, 1.5], [3, 1]), "3 rows or more"),
        (rows([0.5, 1.5, 2.5], [3, 1, 2]).assign(stratum=[1, 1, 0]), "stratum 0 holds no eggs"),
        (rows([0.5, 1.5, 2.5], [3, 1, 2]).assign(stratum=[1, None, 1]), "column stratum, row 1"),
        (rows([0.5, 1.5, 2.5], [3, 1, 2]).assign(station=1, weight=[1, 1, 2]), "differs between"),
        (rows([0.5, 1.5, 2.5], [3, 1, 2]).drop(columns="eggs"), "missing column eggs"),
    ],
)
def test_bad_input_is_named(frame, message):
    with pytest.raises(InputError, match=message):
        egg_production(prepare_eggs(frame))
