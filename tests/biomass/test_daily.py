import pytest

from anchovy.biomass import daily_fecundity, direct_biomass, spawning_biomass
from anchovy.eggs import stratified_production
from anchovy.errors import InputError
from anchovy.stats import Estimate

ADULTS_1982 = {
    "weight": Estimate(18.8, 0.132),
    "sex_ratio": Estimate(0.472, 4.9e-4),
    "fecundity": Estimate(10845, 171730),
    "spawning_fraction": Estimate(0.12, 9.47e-5),
}


def test_parker_equation_4_written_out():
    p, a, b, c, d = 2.321e13, 3.96e8, 0.159, 0.55, 1.08
    result = direct_biomass(
        eggs_per_day=Estimate(p, 1.825e26),
        eggs_per_gram=Estimate(396, 886),
        spawning_fraction=Estimate(b, 4.561e-4),
        sex_ratio=Estimate(c, 0.001),
        misclassification=Estimate(d, 0.016),
    )
    adults = 886e12 / a**2 + 4.561e-4 / b**2 + 0.001 / c**2
    variance = (d**2 * 1.825e26 + p**2 * 0.016 + (p * d) ** 2 * adults) / (a * b * c) ** 2
    assert result.value == pytest.approx(723_800, abs=50)
    assert result.variance == pytest.approx(variance)


def test_biomass_is_production_over_daily_fecundity():
    result = spawning_biomass(p0=Estimate(60.0), area=Estimate(2e11), **ADULTS_1982)
    assert result.value == pytest.approx(60 * 2e11 / daily_fecundity(**ADULTS_1982).value)


def test_a_percentage_is_refused():
    adults = ADULTS_1982 | {"spawning_fraction": Estimate(12)}
    with pytest.raises(InputError, match=r"spawning_fraction .* not a percentage"):
        spawning_biomass(p0=Estimate(60.0), area=Estimate(2e11), **adults)


def test_picquelle_equation_5_in_both_forms():
    share, positive = 24190 / 59229, Estimate(7.40, 1.25)
    printed = stratified_production(positive, share, 992, "printed")
    textbook = stratified_production(positive, share, 992, "textbook")
    assert printed.variance == pytest.approx(0.5119, abs=0.002)
    assert textbook.cv == pytest.approx(positive.cv * (1 + 1 / 992) ** 0.5)
