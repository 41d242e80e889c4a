"""The likelihood of egg counts, with the effect that a tow's counts share integrated out.

Given the tow's effect u, each count is negative binomial with mean u μ and shape k, and u is gamma
with mean 1 and shape a. The integral over u has no closed form. It is a sum over a few nodes in
log u, placed about each tow's own peak, so that the sampler moves four parameters and not one more
for every tow. The sum is a Numba kernel, because as a PyTensor graph it takes a minute to compile.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import pytensor
import pytensor.tensor as pt
from pytensor.gradient import grad_not_implemented
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch import numba_funcify
from pytensor.tensor import TensorVariable

from anchovy._validate import FloatArray

# A trapezoid rule, stretched by sinh to reach the long tail toward u = 0. Nodes are in units of
# the peak's width.
_STEP, _STRETCH = 0.8, 2.5
_GRID = _STEP * np.arange(-7, 6)
_NODES = _STRETCH * np.sinh(_GRID / _STRETCH)
_WEIGHTS = _STEP * np.cosh(_GRID / _STRETCH)


def tows_log_likelihood(
    eggs: TensorVariable,
    mean: TensorVariable,
    tow_weight: TensorVariable,
    tow_variance: TensorVariable,
    night_variance: TensorVariable,
) -> TensorVariable:
    """The weighted sum of the tows' log-likelihoods, up to a term in the data alone.

    ``eggs`` and ``mean`` are tows × nights. A cell with mean 0 and no eggs is padding.
    """
    a, k = 1 / tow_variance, 1 / night_variance
    return pt.as_tensor(_Integral().make_node(a, k, mean, eggs, tow_weight).outputs[0])


class _Integral(Op):
    """Outputs the kernel's value and its gradients, which come from one pass."""

    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        outputs = [pt.dscalar(), pt.dscalar(), pt.dscalar(), pt.dmatrix()]
        return Apply(self, [pt.as_tensor(value) for value in inputs], outputs)

    def perform(self, node: Apply, inputs: Any, output_storage: Any) -> None:
        for storage, result in zip(output_storage, _integrate(*inputs), strict=True):
            storage[0] = result

    def pullback(self, inputs: Any, outputs: Any, cotangents: Any) -> list:
        data = [grad_not_implemented(self, index, inputs[index]) for index in (3, 4)]
        return [*(cotangents[0] * gradient for gradient in outputs[1:]), *data]

    # PyTensor 2 calls it by this name, and PyTensor 3 warns if the name is defined.
    if pytensor.__version__.startswith("2."):
        L_op = pullback  # type: ignore[assignment]


@numba_funcify.register(_Integral)
def _funcify(op: _Integral, **_: Any) -> Callable:
    return _integrate


@numba.njit(cache=True, error_model="numpy")
def _integrate(
    tow_shape: FloatArray,
    night_shape: FloatArray,
    mean: FloatArray,
    eggs: FloatArray,
    tow_weight: FloatArray,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The tows' log-likelihoods, weighted and summed, and then its gradients in a, k and ``mean``.

    A derivative of the log integral is the mean, over u given the counts, of the derivative of the
    log integrand.
    """
    a, k = tow_shape.item(), night_shape.item()
    tows, nights = eggs.shape
    gamma_term, gamma_term_by_a = a * math.log(a) - math.lgamma(a), math.log(a) + 1 - _digamma(a)
    log_gamma_k, digamma_k = math.lgamma(k), _digamma(k)
    value = value_by_a = value_by_k = 0.0
    value_by_mean = np.empty((tows, nights))
    ratio, share, mean_share = np.empty(nights), np.empty(nights), np.empty(nights)
    for tow in range(tows):
        y, total = eggs[tow], 0.0
        for j in range(nights):
            ratio[j], mean_share[j] = mean[tow, j] / k, 0.0
            total += y[j]
        peak, width = _peak(y, ratio, a, k)

        mass = by_a = by_k = top = 0.0
        # From the middle node outward, so that the first value can scale the rest.
        for step in range(_NODES.size):
            node = (step + _NODES.size // 2 + 1) % _NODES.size
            log_u = peak + width * _NODES[node]
            u = math.exp(min(log_u, 200.0))
            log_integrand, log_terms = (a + total) * log_u - a * u, 0.0
            for j in range(nights):
                spread = 1 + ratio[j] * u
                log_spread = math.log(spread)
                share[j] = 1 - 1 / spread
                log_integrand -= (y[j] + k) * log_spread
                log_terms += log_spread
            if step == 0:
                top = log_integrand
            weight = _WEIGHTS[node] * math.exp(log_integrand - top)
            mass += weight
            by_a += weight * (log_u - u)
            by_k -= weight * log_terms
            for j in range(nights):
                mean_share[j] += weight * share[j]

        w = tow_weight[tow]
        value += w * (top + math.log(width * mass) + gamma_term)
        value_by_a += w * (by_a / mass + gamma_term_by_a)
        value_by_k += w * by_k / mass
        for j in range(nights):
            by_log_ratio = y[j] - (y[j] + k) * mean_share[j] / mass
            value_by_k -= w * by_log_ratio / k
            value_by_mean[tow, j] = w * by_log_ratio / mean[tow, j] if ratio[j] > 0 else 0.0
            if y[j] > 0:
                value += w * (y[j] * math.log(ratio[j]) + math.lgamma(y[j] + k) - log_gamma_k)
                value_by_k += w * (_digamma(y[j] + k) - digamma_k)
    return np.array(value), np.array(value_by_a), np.array(value_by_k), value_by_mean


@numba.njit(cache=True, error_model="numpy")
def _peak(y: FloatArray, ratio: FloatArray, a: float, k: float) -> tuple[float, float]:
    """Where the log-concave integrand peaks in log u, and its width there, by Newton's method."""
    log_u, curvature, limit, previous = 0.0, a, 2.0, 0.0
    for _ in range(50):
        u = math.exp(log_u)
        slope, curvature = a - a * u, a * u
        for j in range(y.size):
            share = ratio[j] * u / (1 + ratio[j] * u)
            slope += y[j] - (y[j] + k) * share
            curvature += (y[j] + k) * share * (1 - share)
        if slope * previous < 0:
            limit /= 2
        previous = min(max(slope / curvature, -limit), limit)
        log_u += previous
        if slope * slope < 1e-3 * curvature:
            break
    return log_u, 1 / math.sqrt(curvature)


@numba.njit(cache=True, error_model="numpy")
def _digamma(x: float) -> float:
    """For x > 0, by recurrence and the asymptotic series. Numba cannot cache a call to SciPy's."""
    shift = 0.0
    while 0 < x < 10:
        shift, x = shift - 1 / x, x + 1
    r = 1 / (x * x)
    return shift + math.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)))
