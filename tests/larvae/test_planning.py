import numpy as np
import pytest

from anchovy.errors import AnchovyWarning, InputError
from anchovy.larvae import detection_power
from anchovy.papers.lo1989 import printed_planner

PLANNER = printed_planner()


@pytest.mark.filterwarnings("error")
def test_lo_worked_examples():
    assert PLANNER.tows_for_difference_cv(2.0, 3.0, cv=0.15) == 67
    assert PLANNER.cv(60) == pytest.approx(0.06, abs=0.005)
    assert PLANNER.power(1.0, 1.5, 30) == pytest.approx(0.96, abs=0.005)


def test_power_matches_a_simulated_test():
    rng = np.random.default_rng(0)
    differences = rng.normal(0.3, 0.12, 200_000) - rng.normal(0, 0.1, 200_000)
    assert detection_power(0.1, 0.12, 0.3) == pytest.approx(
        np.mean(differences > 0.2 * 2**0.5), abs=0.005
    )


@pytest.mark.filterwarnings("ignore::anchovy.errors.AnchovyWarning")
@pytest.mark.parametrize("seed", range(10))
def test_the_tows_asked_for_are_the_fewest_that_suffice(seed):
    rng = np.random.default_rng(seed)
    first, target, cv = rng.uniform(1.5, 2.5), rng.uniform(0.6, 0.99), rng.uniform(0.03, 0.1)
    second = first + rng.choice([-0.5, 0.5])
    tows = PLANNER.tows_for_power(first, second, target)
    assert PLANNER.power(first, second, tows - 1) < target <= PLANNER.power(first, second, tows)
    assert PLANNER.cv(PLANNER.tows_for_cv(cv)) <= cv < PLANNER.cv(PLANNER.tows_for_cv(cv) - 1)


@pytest.mark.parametrize(
    ("call", "what"),
    [
        (lambda: PLANNER.tows_for_cv(0.01), "positive tows"),
        (lambda: PLANNER.power(3.0, 3.5, 60), "beta, 3.5"),
        (lambda: PLANNER.power(2.0, 2.2, 60), "difference in beta"),
    ],
)
def test_extrapolation_warns(call, what):
    with pytest.warns(AnchovyWarning, match=f"{what}.*outside the range"):
        call()


def test_impossible_requests_are_refused():
    with pytest.raises(InputError, match="power must lie"):
        PLANNER.tows_for_power(1, 2, 80)
    with pytest.raises(InputError, match="beyond the regression"):
        PLANNER.tows_for_difference_cv(1, 3, cv=0.5)
