"""Adults that were not sampled as in the paper, and factors that come from elsewhere."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from conftest import TEMPLATES

from anchovy import bootstrap_survey, egg_production, prepare_eggs, read_summary, survey_biomass
from anchovy.adults import adult_parameters, bootstrap_adults, prepare_adults
from anchovy.errors import AnchovyWarning, InputError
from anchovy.simulate import simulate_adults
from anchovy.studies.survey1982 import adult_truth

SUMMARY = read_summary(TEMPLATES / "summary_1982.csv")


@pytest.fixture
def fish():
    return pd.read_csv(TEMPLATES / "simulated_adults.csv")


def test_trawl_means_give_what_their_fish_give(fish):
    trawls = pd.read_csv(TEMPLATES / "simulated_trawls.csv")
    by_trawl, by_fish = adult_parameters(trawls), adult_parameters(fish)
    for name in ("weight", "sex_ratio", "spawning_fraction", "fecundity"):
        ours, theirs = getattr(by_trawl, name), getattr(by_fish, name)
        assert ours.value == pytest.approx(theirs.value, rel=2e-3)
        assert name == "fecundity" or ours.se == pytest.approx(theirs.se, rel=2e-3)
    assert bootstrap_adults(trawls).weight.std() == pytest.approx(by_trawl.weight.se, rel=0.1)


@pytest.mark.filterwarnings("ignore::anchovy.errors.AnchovyWarning")
@pytest.mark.parametrize("species", ["mackerel", "horse_mackerel"])
def test_the_working_groups_means_and_variances(records, species):
    names = {
        "n.Females.R": "females",
        "Wh": "weight_g",
        "Rh": "sex_ratio",
        "Fh": "batch_fecundity",
        "Sh": "spawning_fraction",
    }
    hauls = pd.read_csv(records(f"ices_hauls/{species}_by_haul.csv")).rename(columns=names)
    ours = adult_parameters(hauls.assign(trawl=hauls.index))
    theirs = pd.read_csv(records("ices_hauls/group_results.csv"), index_col=[0, 1]).loc[species]
    for symbol, estimate in {
        "W": ours.weight,
        "F": ours.fecundity,
        "S": ours.spawning_fraction,
    }.items():
        assert estimate.value == pytest.approx(theirs.loc[symbol, "mean"], rel=2e-3)
        assert estimate.variance == pytest.approx(theirs.loc[symbol, "var"], rel=2e-2)


def test_follicles_are_divided_by_the_days_that_they_last(fish):
    one_day = adult_parameters(fish).spawning_fraction
    day1 = fish.index[fish.spawning == "day1"]
    fish.loc[day1[::2], "spawning"] = "day2"
    two_days = adult_parameters(fish).spawning_fraction
    assert (two_days.value, two_days.se) == pytest.approx((one_day.value / 2, one_day.se / 2))
    fish.loc[day1, "spawning"] = "follicles"
    stated = prepare_adults(fish, follicle_days=2.5)
    assert adult_parameters(stated).spawning_fraction.value == pytest.approx(one_day.value / 2.5)
    assert bootstrap_adults(stated).spawning_fraction.std() == pytest.approx(
        one_day.se / 2.5, rel=0.12
    )
    with pytest.raises(InputError, match="--follicle-days"):
        prepare_adults(fish)


def test_the_power_curve_is_statsmodels_gamma_regression(fish):
    samples = prepare_adults(fish, fecundity="power")
    x, y = samples.fecundity_sample[["ovary_free_weight_g", "batch_fecundity"]].to_numpy().T
    family = sm.families.Gamma(sm.families.links.Log())
    glm = sm.GLM(y, sm.add_constant(np.log(x)), family).fit(tol=1e-12)
    curve = samples.fecundity_power
    assert (curve.exponent, curve.exponent_variance) == pytest.approx(
        (glm.params[1], glm.bse[1] ** 2), rel=1e-5
    )
    each = glm.predict(sm.add_constant(np.log(samples.females.ovary_free_weight_g)))
    assert adult_parameters(samples).fecundity.value == pytest.approx(each.mean(), rel=1e-6)


@pytest.mark.slow
def test_the_power_curve_recovers_a_curved_truth_with_an_honest_variance():
    truth, fits = replace(adult_truth(), trawls=30, hydrated_females=60), []
    for seed in range(80):
        fish = simulate_adults(truth, seed)
        scatter = np.random.default_rng(seed).gamma(16, 1 / 16, len(fish))
        curved = (30 * fish.ovary_free_weight_g**2 * scatter).where(fish.batch_fecundity.notna())
        samples = prepare_adults(fish.assign(batch_fecundity=curved), fecundity="power")
        fits.append(adult_parameters(samples).fecundity)
    mean_square = (
        truth.ovary_free_weight_g**2 + truth.weight_trawl_sd_g**2 + truth.weight_fish_sd_g**2
    )
    values = pd.Series(fit.value for fit in fits)
    assert abs(values.mean() - 30 * mean_square) < 3.5 * values.sem()
    assert np.mean([fit.se for fit in fits]) == pytest.approx(values.std(), rel=0.25)
    assert bootstrap_adults(samples).fecundity.std() == pytest.approx(fits[-1].se, rel=0.2)


def test_raw_eggs_with_borrowed_adults_carry_every_error(survey):
    eggs = prepare_eggs(survey.eggs)
    production = egg_production(eggs, "density")
    mixed = survey_biomass(production, None, survey.area_m2, summary=SUMMARY)
    printed = survey_biomass(None, None, summary=SUMMARY)
    assert mixed.budget == pytest.approx(printed.budget | {"p0": production.p0.cv**2})
    draws = bootstrap_survey(
        eggs, None, survey.area_m2, "density", summary=SUMMARY, replicates=2000
    )
    assert draws.biomass_t.std() == pytest.approx(mixed.se, rel=0.12)
    assert draws.weight.cov(draws.fecundity) == pytest.approx(110, rel=0.15)


def test_adults_with_no_batch_counts_borrow_their_fecundity(fish):
    uncounted = fish.drop(columns="batch_fecundity")
    with pytest.raises(InputError, match="batch_fecundity"):
        prepare_adults(uncounted)
    adults, whole = (
        adult_parameters(prepare_adults(uncounted, partial=True)),
        adult_parameters(fish),
    )
    assert (adults.fecundity, adults.weight) == (None, whole.weight)
    with pytest.warns(AnchovyWarning, match="come from different fish"):
        no_weight = {name: x for name, x in SUMMARY[0].items() if name != "weight"}
        biomass = survey_biomass(None, adults, summary=(no_weight, SUMMARY[1]))
    both = survey_biomass(None, adults, summary=SUMMARY).budget
    assert "weight × fecundity" in both and "weight × sex_ratio" not in both
    assert "weight × fecundity" not in biomass.budget and "weight × sex_ratio" in biomass.budget
    with pytest.raises(InputError, match="nothing gives p0, fecundity"):
        survey_biomass(None, adults, 1e10)
