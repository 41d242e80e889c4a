import numpy as np
import pytest
import statsmodels.api as sm
from scipy import integrate, optimize

from anchovy.errors import AnchovyWarning, InputError
from anchovy.larvae import fit_pareto, pareto_production, standing_stock
from anchovy.papers import load_table

TABLE2 = load_table("picquelle1983", "table2")


def test_picquelle_table_2_gives_the_printed_beta():
    fit = fit_pareto(TABLE2.age_days, TABLE2.production, 2.91)
    _, covariance = optimize.curve_fit(
        lambda t, p, b: p * (t / 2.91) ** -b, TABLE2.age_days, TABLE2.production, [40, 2]
    )
    assert fit.beta.value == pytest.approx(1.7085, abs=1e-3)
    assert fit.beta.variance == pytest.approx(covariance[1, 1], rel=1e-3)


def test_log_fit_matches_statsmodels():
    design = sm.add_constant(-np.log(TABLE2.age_days.to_numpy() / 2.91))
    ols = sm.OLS(np.log(TABLE2.production.to_numpy()), design).fit()
    fit = fit_pareto(TABLE2.age_days, TABLE2.production, 2.91, "log")
    assert (np.log(fit.p_h.value), fit.beta.value) == pytest.approx(ols.params)
    assert (fit.p_h.cv, fit.beta.se) == pytest.approx(ols.bse)
    assert fit.covariance / fit.p_h.value == pytest.approx(ols.cov_params()[0, 1])


@pytest.mark.parametrize("beta", [0, 0.05, 1 - 1e-12, 1, 1.7, 3])
def test_standing_stock_is_the_area_under_the_curve(beta):
    area, _ = integrate.quad(lambda t: pareto_production(t, 40, beta, 2.9), 2.9, 30)
    assert standing_stock(40, beta, 2.9, 30) == pytest.approx(area)


@pytest.mark.parametrize("method", ["nls", "log"])
@pytest.mark.parametrize("seed", range(5))
def test_an_exact_curve_is_recovered_in_any_units(method, seed):
    rng = np.random.default_rng(seed)
    p_h, beta, ages = 10 ** rng.uniform(-6, 13), rng.uniform(0.2, 3), rng.uniform(3, 30, 8)
    fit = fit_pareto(ages, pareto_production(ages, p_h, beta, 3), 3, method)
    assert (fit.p_h.value, fit.beta.value) == pytest.approx((p_h, beta))


@pytest.mark.parametrize(
    ("ages", "production", "method", "message"),
    [
        ([4, 8], [5, 2], "nls", "3 rows"),
        ([1, 4, 8], [9, 5, 2], "nls", "from fertilisation"),
        ([4, 8, 9], [0, 0, 0], "nls", "above 0"),
        ([4, 4, 4], [1, 2, 3], "nls", "different values"),
        ([4, 8, 9], [5, 2, 0], "log", "no logarithm"),
        ([4, 8, 9], [5, np.nan, 1], "nls", "never missing"),
    ],
)
def test_bad_input_is_named(ages, production, method, message):
    with pytest.raises(InputError, match=message):
        fit_pareto(ages, production, 3, method)


def test_rising_production_warns():
    with pytest.warns(AnchovyWarning, match="rises with age"):
        fit_pareto([4, 8, 12], [1, 2, 4], 3)
