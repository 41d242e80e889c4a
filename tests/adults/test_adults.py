from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from anchovy.adults import adult_parameters, bootstrap_adults, prepare_adults
from anchovy.errors import AnchovyWarning, InputError
from anchovy.readers import FileOptions, read_adults
from anchovy.simulate import simulate_adults
from anchovy.studies.survey1982 import adult_truth


@pytest.fixture
def fish():
    """Two trawls, small enough to work on paper. Weight is 1.1 times the ovary-free weight."""
    columns = (
        "trawl sample sex mature hydrated spawning weight_g ovary_free_weight_g batch_fecundity"
    )
    return pd.DataFrame(
        [
            ("A", "random", "female", "yes", "no", "day1", 11, 10, None),
            ("A", "random", "female", "yes", "yes", "day0", 30, 20, 9000),
            ("A", "random", "female", "yes", "no", "day0", 33, 30, None),
            ("A", "random", "male", None, None, None, 14, None, None),
            ("B", "random", "female", "yes", "no", "no", 44, 40, None),
            ("B", "random", "female", "no", "no", None, 6, None, None),
            ("B", "random", "male", None, None, None, 25, None, None),
            ("B", "random", "male", None, None, None, None, None, None),
            ("B", "directed", "female", "yes", "yes", "day0", 15, 10, 5500),
            ("B", "directed", "female", "yes", "yes", "day0", 45, 30, 15500),
        ],
        columns=columns.split(),
    )


def test_equations_6_to_10_on_a_worked_example(fish):
    result = adult_parameters(prepare_adults(fish))
    # Trawl means 22 g (3 females, one corrected from 30 to 22) and 44 g (1 female).
    assert result.weight.value == pytest.approx(27.5)
    assert result.weight.variance == pytest.approx((1.5**2 * 5.5**2 + 0.5**2 * 16.5**2) / 2)
    assert result.sex_ratio.value == pytest.approx((66 + 50) / (80 + 100))
    assert result.spawning_fraction.value == pytest.approx(1 / 4)
    # The line is 500 eggs/g through 0, with residuals 500, −1000 and 500.
    assert result.fecundity.value == pytest.approx(12_500)
    residual, slope_variance = 1.5e6, 1.5e6 / 200
    first = 1.5**2 * (2500**2 + residual / 3)
    second = 0.5**2 * (7500**2 + residual / 3 + 20**2 * slope_variance)
    assert result.fecundity.variance == pytest.approx((first + second) / 2)
    covariance = result.covariances["weight", "fecundity"]
    assert covariance == pytest.approx(result.weight.variance * 500 / 1.1)


def test_day0_adjustment_counts_as_many_day0_as_day1(fish):
    adjusted = adult_parameters(prepare_adults(fish), adjust_day0=True)
    assert adjusted.spawning_fraction.value == pytest.approx(1 / 3)


def test_extra_females_stay_out_of_the_sex_ratio(fish):
    extra = fish.iloc[[4]].assign(sample="extra")
    before, after = (adult_parameters(prepare_adults(x)) for x in (fish, pd.concat([fish, extra])))
    assert after.sex_ratio == before.sex_ratio
    assert after.weight.value == pytest.approx(154 / 5)


def test_fish_that_are_left_out_or_filled_in_are_counted(fish):
    assert prepare_adults(fish).notes == (
        "directed fish, used only in the regressions: 2",
        "sexed fish with no usable weight, given their sex's mean in R: 1",
    )


@pytest.mark.slow
def test_estimates_are_unbiased_and_their_variances_honest():
    truth = replace(adult_truth(), trawls=40)
    fits = [adult_parameters(prepare_adults(simulate_adults(truth, seed))) for seed in range(100)]
    true_values = {
        "weight": truth.weight_g,
        "sex_ratio": truth.sex_ratio,
        "fecundity": truth.fecundity,
        "spawning_fraction": truth.spawning_fraction,
    }
    for name, true_value in true_values.items():
        values, errors = np.transpose([(getattr(x, name).value, getattr(x, name).se) for x in fits])
        assert abs(values.mean() - true_value) < 3.5 * values.std() / 10
        assert errors.mean() == pytest.approx(values.std(), rel=0.25)


def test_bootstrap_agrees_with_equation_7(survey):
    samples = prepare_adults(survey.adults)
    draws, formulas = bootstrap_adults(samples, replicates=2000), adult_parameters(samples)
    for name in ("weight", "sex_ratio", "spawning_fraction"):
        assert draws[name].std() == pytest.approx(getattr(formulas, name).se, rel=0.06)
    assert draws.fecundity.mean() == pytest.approx(formulas.fecundity.value, rel=0.005)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"trawl": "A"}, "single trawl"),
        ({"sex": "2"}, "column sex, row 0, .*must be one of"),
        ({"spawning": "no"}, "no female is day1"),
        ({"batch_fecundity": None}, "column batch_fecundity: its regression"),
        ({"weight_g": -1}, "must not be negative"),
        ({"weight_g": 12}, "more than the whole weight"),
    ],
)
def test_bad_input_is_named(fish, change, message):
    with pytest.raises(InputError, match=message):
        adult_parameters(prepare_adults(fish.assign(**change)))


def test_real_uncleaned_mackerel(records, tmp_path):
    raw = pd.read_csv(records("ices_mackerel_depm/adults_2022.csv"), dtype={"Haul": str})
    raw["Batch"] = raw.Ncent * raw.Wov / raw.Wcent
    options = FileOptions(
        columns={
            "trawl": ["Country", "Haul"],
            "sex": "Sex",
            "mature": "Mat",
            "hydrated": "Mat",
            "spawning": "POFage",
            "sample": "Sampling",
            "weight_g": "Wt",
            "ovary_weight_g": "Wov",
            "batch_fecundity": "Batch",
        },
        codes={
            "sex": {"1": "male", "2": "female", "3": "unknown"},
            "mature": {"1": "no"} | dict.fromkeys("23456", "yes"),
            "hydrated": {"4": "yes"} | dict.fromkeys("12356", "no"),
            "spawning": {"0": "day0", "1": "day1", "2": "no", "3": "no", "-9": "no"},
            "sample": {"R": "random", "D": "directed"},
        },
    )

    def prepare(frame):
        frame.to_csv(tmp_path / "mackerel.csv", index=False)
        return prepare_adults(read_adults(tmp_path / "mackerel.csv", options))

    with pytest.raises(InputError, match=r"mackerel.csv: column ovary_weight_g, line \d+, "):
        prepare(raw)
    possible = raw[~(raw.Wov >= raw.Wt)]
    with pytest.warns(AnchovyWarning, match="trawl MI / 4.*check the units"):
        samples = prepare(possible)
    assert len(samples.trawls) == len(raw.groupby(["Country", "Haul"]))

    read = possible.query("Sampling == 'R' and Sex == 2 and Mat >= 2").POFage.dropna()
    assert adult_parameters(samples).spawning_fraction.value == pytest.approx((read == 1).mean())
