import numpy as np
import pytest

from anchovy.errors import InputError
from anchovy.stats import Estimate, delta_product, proportion


def test_quotient_matches_the_closed_form():
    result = delta_product({"x": Estimate(6, 0.36)}, {"y": Estimate(3, 0.04)}, {("x", "y"): 0.05})
    assert result.value == pytest.approx(2)
    assert result.variance == pytest.approx(0.36 / 9 + 36 * 0.04 / 81 - 2 * 6 * 0.05 / 27)
    assert sum(result.budget.values()) == pytest.approx(result.cv**2)


@pytest.mark.parametrize("seed", range(5))
def test_delta_variance_matches_monte_carlo_when_errors_are_small(seed):
    rng = np.random.default_rng(seed)
    means = rng.uniform(1, 50, 3)
    root = 0.01 * means[:, None] * rng.normal(size=(3, 3))
    covariance = root @ root.T
    x, y, z = map(Estimate, means, np.diag(covariance))
    pairs = {
        ("x", "y"): covariance[0, 1],
        ("x", "z"): covariance[0, 2],
        ("y", "z"): covariance[1, 2],
    }
    draws = rng.multivariate_normal(means, covariance, 100_000)
    result = delta_product({"x": x, "y": y}, {"z": z}, pairs)
    assert result.variance == pytest.approx(
        np.var(draws[:, 0] * draws[:, 1] / draws[:, 2]), rel=0.03
    )


def test_intervals():
    estimate = Estimate(10, 36)
    assert estimate.normal_interval() == pytest.approx((-1.75978, 21.75978), abs=1e-4)
    low, high = estimate.lognormal_interval()
    assert low * high == pytest.approx(100)
    assert np.log(high / 10) == pytest.approx(1.959964 * np.sqrt(np.log(1.36)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Estimate(1, -1), "not be negative"),
        (lambda: Estimate(float("nan")), "finite"),
        (lambda: Estimate(1, 1).normal_interval(95), "between 0 and 1"),
        (lambda: proportion(5, 4), "cannot exceed"),
        (lambda: delta_product({"x": Estimate(1)}, {"y": Estimate(0)}), "y must be above 0"),
        (lambda: delta_product({"x": Estimate(1)}, {"x": Estimate(1)}), "in both"),
        (lambda: delta_product({"x": Estimate(1)}, {}, {("x", "q"): 1}), "two different factors"),
        (
            lambda: delta_product({"x": Estimate(1, 1)}, {"y": Estimate(1, 1)}, {("x", "y"): 2}),
            "too large",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
