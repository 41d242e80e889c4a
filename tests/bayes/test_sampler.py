"""The sampler on models that are not the book's. Runs on PyMC 5 and again on PyMC 6."""

import multiprocessing
import subprocess
import sys

import numpy as np
import pymc as pm
import pymc.dims as pmd
import pytensor
import pytensor.tensor as pt
import pytest

from anchovy.bayes import Sampler, fraction, positive, with_priors
from anchovy.bayes._lean_model import LeanModel
from anchovy.bayes._report import Report
from anchovy.errors import FitError, InputError

pytestmark = pytest.mark.filterwarnings("error::anchovy.errors.ConvergenceWarning")


def transforms():
    pm.Dirichlet("shares", np.ones(3))
    pm.Normal("ranks", shape=3, transform=pm.distributions.transforms.ordered, initval=[-1, 0, 1.0])
    pm.Deterministic("constant", pt.ones(2))


def data_of_every_kind():
    scale = pm.Data("matrix", np.arange(1.0, 7).reshape(2, 3), shape=(2, 3))
    limit = pm.Uniform("limit", 0, pm.Data("scalar", 4.0) + positive("rate", 2, 0.5))
    pm.Normal("y", limit, scale, observed=np.ones((2, 3)))
    pm.Binomial("n", 9, fraction("share", 0.2, 1), observed=pm.Data("counts", [1, 4]))


def not_vectorisable():
    x = pm.Normal("x", shape=4)
    pm.Deterministic("positive_part", x[x > 0].sum())
    pm.Deterministic("either", pytensor.ifelse(x[0] > 0, x[1], x[2]))


def named_dimensions():
    pmd.Deterministic("product", pmd.Normal("x", dims="year") * pmd.HalfNormal("scale"))


@pytest.mark.parametrize(
    "build", [transforms, data_of_every_kind, not_vectorisable, named_dimensions]
)
def test_the_lean_model_and_the_report_agree_with_pymc(build):
    with pm.Model(coords={"year": [1980, 1981]}) as model:
        build()
    lean, rng = LeanModel(model).model, np.random.default_rng(1)
    draws = [rng.normal(size=(2, 5, *x.shape)) for x in lean.initial_point().values()]

    def point(of):
        return {value.name: x[1, 3] for value, x in zip(of.value_vars, draws, strict=True)}

    logp = [m.compile_logp(mode="FAST_COMPILE")(point(m)) for m in (lean, model)]
    assert logp[0] == pytest.approx(logp[1])

    report, variables = Report(model)(draws, {}), model.free_RVs + model.deterministics
    evaluate = model.compile_fn(
        model.replace_rvs_by_values(variables), inputs=model.value_vars, mode="FAST_COMPILE"
    )
    for variable, expected in zip(variables, evaluate(point(model)), strict=True):
        np.testing.assert_allclose(report[variable.name].sel(chain=1, draw=3), expected)


def normal_means():
    with pm.Model(coords={"year": [1980, 1981]}) as model:
        size = positive("size", median=1.0, sd=0.5)
        mean = pm.Normal("mean", dims="year")
        pm.Normal("y", mean, 1, observed=pm.Data("observed", [[2.0, -4.0]]))
        pm.Deterministic("scaled", size * pm.Data("unit", 1.0) * pm.Data("lengths", [1.0]).sum())
    return model


def test_a_background_sampler_gives_the_conjugate_posterior_and_outlives_a_dead_worker():
    doomed = Sampler(normal_means(), background=True)
    for worker in multiprocessing.active_children():
        worker.kill()
    with pytest.raises(FitError, match="background process has stopped"):
        doomed.sample(1)

    sampler = Sampler(normal_means(), background=True)
    first = sampler.sample(1)
    assert first.draws["mean"].sel(year=1981).mean() == pytest.approx(-2, abs=0.05)
    assert first["mean"].std(axis=0) == pytest.approx([0.5**0.5] * 2, abs=0.05)

    data = {"observed": [[4.0, 0.0]] * 3, "unit": 10, "lengths": [1, 2]}
    refit = sampler.sample(2, data | with_priors(size=(5, 0.1)))
    assert refit["mean"].mean(axis=0) == pytest.approx([3, 0], abs=0.05)
    assert np.median(refit["scaled"]) == pytest.approx(150, rel=0.02)

    with pytest.raises(InputError, match="size_prior must have the shape"):
        sampler.sample(1, {"size_prior": 1.0})
    assert np.array_equal(sampler.sample(1)["mean"], first["mean"])


def test_a_killed_parent_leaves_no_worker():
    script = (
        "import os; from anchovy.bayes._background import _worker;"
        "print(_worker().submit(abs, -7).result(), flush=True); os._exit(0)"
    )
    # The worker inherits the pipe, so this returns only once the worker has ended too.
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=300)
    assert result.stdout.split() == [b"7"]
