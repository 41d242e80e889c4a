"""The chapter `bayes_real`: its functions, its stored page, and its stored study."""

import ast
import builtins
import io
import socket
import types

import nbformat
import numpy as np
import pandas as pd
import pymc as pm
import pytest
import staged_study
import stored_pages
from bookbuild.stored import stored_path, with_stored_outputs
from chapter_cells import defined_in
from conftest import ROOT, samples
from scipy import integrate, spatial, stats

from anchovy.eggs import egg_production, stage_ages
from anchovy.papers import load_table
from anchovy.studies.mackerel.results import worley
from anchovy.studies.posteriors import monte_carlo_moves

PAGE = ROOT / "book" / "bayes_real.md"
SETTINGS = {"COLORS", "P0_PRIOR", "Z_PRIOR_SCALE", "FACTOR_SD"}


@pytest.fixture(scope="module")
def book():
    return defined_in("bayes_real")


@pytest.fixture
def tows():
    return staged_study.simulated(0)[0]


def test_the_stored_page_is_from_todays_code_and_only_the_short_run_fails_its_checks():
    outputs = [
        str(cell.get("outputs")) for cell in with_stored_outputs(PAGE, "book/bayes_real").cells
    ]
    assert sum("Do not trust" in text for text in outputs) == 1


def test_no_function_reads_a_variable_from_outside_itself(book):
    cells = nbformat.read(stored_path(PAGE), 4).cells
    functions = [
        x for c in cells for x in ast.parse(c.source).body if isinstance(x, ast.FunctionDef)
    ]
    imported = {k for k, x in vars(book).items() if callable(x) or isinstance(x, types.ModuleType)}
    allowed = imported | {x.name for x in functions} | set(dir(builtins)) | SETTINGS
    for function in (x for x in functions if x.name != "_glue"):
        nodes = list(ast.walk(function))
        names = [x for x in nodes if isinstance(x, ast.Name)]
        own = {x.id for x in names if isinstance(x.ctx, ast.Store)}
        own |= {x.arg for x in nodes if isinstance(x, ast.arg)}
        own |= {x.name for x in nodes if isinstance(x, ast.FunctionDef)}
        assert {x.id for x in names} - own - allowed == set(), function.name


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.assign(stage_2=x.stage_2 / 7), "not densities"),
        (lambda x: x.assign(stage_1=x.stage_1.mask(x.index == 3)), "blanks"),
        (lambda x: x.assign(stage_5=0), "stage_5"),
        (lambda x: x.assign(stage_4=0), "no eggs in any tow"),
        (lambda x: x.assign(stage_1=70, stage_2=10, stage_3=15, stage_4=5), "percentages"),
        (lambda x: x.assign(**x.filter(like="stage_").div(x.fraction_sorted, axis=0)), "raised"),
        (lambda x: x.assign(temperature_c=32 + 1.8 * x.temperature_c), "temperature_c"),
        (lambda x: x.drop(columns="area_km2"), "area_km2"),
        (lambda x: x.assign(lon=(x.lon + 359) % 360 - 180), "180°"),
        (lambda x: x.drop(columns="stage_2"), "from the first on"),
        (lambda x: x.assign(fraction_sorted=100 * x.fraction_sorted), "fraction_sorted"),
        (lambda x: x.assign(volume_m3=x.volume_m3.mask(x.index == 3)), "volume_m3"),
        (lambda x: x.assign(lat=x.lat.mask(x.index == 3)), "lat"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(book, tows, change, message):
    with pytest.raises(ValueError, match=message):
        book.spatial_arrays(change(tows), worley())


def test_the_classical_fits_take_a_table_without_its_oldest_stage(book, tows):
    ours = book.classical_fits(tows.drop(columns="stage_4"), worley())["Jackknife"]
    younger = stage_ages(tows, worley()).query("stage != '4'")
    assert ours.p0.value == pytest.approx(egg_production(younger, "density").p0.value)


def test_the_likelihood_is_scipys(book, tows):
    tows = tows.assign(area_km2=np.linspace(500, 1500, len(tows)))
    arrays, p0, z, variance, scatter = book.as_arrays(tows, worley()), 90, 0.4, 3, 0.2
    ends = np.c_[np.zeros(len(tows)), worley().end_days(tows.temperature_c)]
    ages = np.linspace(ends[:, :-1], ends[:, 1:], 101)
    alive = integrate.simpson(np.exp(-z * ages), x=ages, axis=0)
    counts = tows.filter(like="stage_").to_numpy()
    mean = p0 * alive.sum(1) * tows.volume_m3 / tows.depth_m * tows.fraction_sorted
    catch = stats.nbinom.logpmf(counts.sum(1), 1 / variance, 1 / (1 + variance * mean))
    middle, caught = ages.mean(0), counts.any(1)
    mean_age = np.average(middle[caught], axis=1, weights=counts[caught])
    sd = middle[caught].std(1) * (scatter + 1 / counts[caught].sum(1)) ** 0.5
    age = stats.norm.logpdf(mean_age, np.average(middle, axis=1, weights=alive)[caught], sd)

    model = book.staged_model(arrays)
    point = {"p0": p0, "z": z, "variance": variance, "scatter": scatter}
    ours = model.potentiallogp.eval(
        {model.rvs_to_values[model[k]]: np.log(x) for k, x in point.items()}, mode="FAST_COMPILE"
    )
    assert ours == pytest.approx(
        arrays["catch_weight"] @ catch + arrays["age_weight"][caught] @ age
    )
    assert arrays["catch_weight"].sum() == pytest.approx(
        len(tows) / (1 + stats.variation(tows.area_km2) ** 2)
    )


def test_the_waves_have_the_matern_covariance(book, tows):
    km, length = book.in_km(tows, tows.lon, tows.lat), 0.4
    spectrum = pm.gp.cov.Matern32(2, ls=length).power_spectral_density(book.frequencies())
    waves = book.waves(tows, km)
    apart = 3**0.5 * spatial.distance.cdist(km, km) / (length * np.abs(km).max())
    centring = np.eye(len(km)) - 1 / len(km)
    exact = centring @ ((1 + apart) * np.exp(-apart)) @ centring
    assert np.abs(waves * spectrum.eval(mode="FAST_COMPILE") @ waves.T - exact).max() < 0.03


def test_with_no_files_and_no_network_the_notebook_says_so_in_one_line(book, monkeypatch, tmp_path):
    def no_network(*_, **__):
        raise OSError("no network")

    monkeypatch.setattr(socket, "getaddrinfo", no_network)
    monkeypatch.setattr(socket.socket, "connect", no_network)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("ANCHOVY_RECORDS", str(tmp_path))
    with pytest.raises(book.NoFiles) as raised:
        book.agency_files()
    (line,) = raised.value._render_traceback_()
    assert "ANCHOVY_RECORDS" in line and "\n" not in line


def assert_same_fits(stored, fresh):
    """Rows of P₀ and Z with their limits. The first two are classical, and the rest are sampled."""
    stored, fresh = (np.asarray(x, dtype=float).reshape(-1, 2, 3) for x in (stored, fresh))
    np.testing.assert_allclose(fresh[:2], stored[:2], rtol=1e-3)
    assert np.abs(monte_carlo_moves(stored[2:], fresh[2:])).max() < 4


@pytest.mark.sampling
def test_the_stored_page_is_what_its_cells_give(records):
    records("dfo_mackerel_eggs/source")
    stored, fresh = nbformat.read(stored_path(PAGE), 4).cells, stored_pages.run(PAGE).cells
    sampled = False
    for old, new in zip(stored, fresh, strict=True):
        sampled |= "Sampler(" in old.source
        if not sampled or '"staged_study"' in old.source:
            tables = [
                [x.get("data", {}).get("text/markdown") for x in y.outputs] for y in (old, new)
            ]
            assert tables[0] == tables[1], "run `make stored-pages`"
    assert_same_fits(
        *(
            pd.read_json(io.StringIO(cell.outputs[0].text), orient="split")
            for cell in [*stored, *fresh]
            if "to_json" in cell.source
        )
    )


@samples("staged")
def test_the_first_simulated_survey_of_the_study_is_as_stored():
    stored = load_table("staged_study", "simulated_fits").query(
        "survey == 0 and case == 'right table'"
    )
    fresh = staged_study.fits(staged_study.simulated(0)[0], worley(), ["first model"], 500)
    assert_same_fits(stored.loc[:, "p0":"z_high"][:3], [row[1:-1] for row in fresh])


@samples("staged")
def test_the_ices_eggs_are_refused_as_raised_and_fitted_when_rounded(book, records):
    tows = staged_study.ices(records("ices_mackerel_depm/eggs_by_stage_2019.csv"))["period 4"]
    with pytest.raises(ValueError, match="whole eggs"):
        book.as_arrays(tows, worley())
    whole = tows.assign(**tows.filter(like="stage_").round())
    fresh = staged_study.fits(whole, worley(), ["first model"], 500)
    stored = load_table("staged_study", "real_fits").query("survey == 'period 4'")
    assert_same_fits(stored.loc[:, "p0":"z_high"][:3], [row[1:-1] for row in fresh])
