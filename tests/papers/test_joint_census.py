import numpy as np
import pytest

from anchovy.eggs import egg_production, prepare_eggs
from anchovy.larvae import standing_stock
from anchovy.papers import Printed, picquelle1983
from anchovy.papers.picquelle1983.joint import census_by_delta, egg_fit_correlation, joint_inputs

V = Printed.load("picquelle1983")


def test_the_implied_correlation_is_that_of_a_fit_to_the_synthetic_survey(survey):
    fit = egg_production(prepare_eggs(survey.eggs))
    assert egg_fit_correlation(V) == pytest.approx(fit.covariance / fit.p0.se / fit.z.se, abs=0.02)


def test_the_census_variance_matches_monte_carlo():
    x, beta, rng = joint_inputs(V), picquelle1983.pareto_fit(V).beta, np.random.default_rng(0)
    errors = rng.multivariate_normal(
        [0, 0], [[1, x["correlation"]], [x["correlation"], 1]], 50_000
    ).T
    log_hatching = x["p0"].cv * errors[0] - x["z"].se * errors[1] * x["hatch_age_days"]
    stock = standing_stock(np.exp(log_hatching), rng.normal(beta.value, beta.se, 50_000), 2.91, 30)
    census, ratio = census_by_delta(V)
    assert census.cv == pytest.approx(np.log(stock).std(), rel=0.02)
    assert census.value == pytest.approx(1.946e6, rel=0.002)
    assert ratio.value == pytest.approx(census.value / picquelle1983.biomass(V, "textbook").value)
