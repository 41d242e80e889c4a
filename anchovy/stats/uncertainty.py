"""Estimates with variances, and the delta method that combines them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import NormalDist

import numpy as np
from scipy import special

from anchovy import checks
from anchovy._keywords import names_its_keywords
from anchovy.errors import InputError
from anchovy.formatting import as_plain_text, markdown_table

__all__ = ["Estimate", "ProductEstimate", "delta_product", "proportion"]

Covariances = Mapping[tuple[str, str], float]


@dataclass(frozen=True, init=False)
class Estimate:
    """A value and its error: a ``variance``, an ``se`` or a ``cv``. With none it is exact.

    >>> Estimate(2, se=0.5) == Estimate(2, cv=0.25) == Estimate(2, 0.25)
    True

    A variance from a jackknife or from trawls has its degrees of freedom, ``df``. The intervals
    then use Student's t, and take the CV as the standard error of the logarithm.
    """

    value: float
    variance: float = 0.0
    df: float | None = field(default=None, kw_only=True)

    @names_its_keywords
    def __init__(
        self,
        value: float,
        variance: float = 0.0,
        *,
        se: float = 0.0,
        cv: float = 0.0,
        df: float | None = None,
    ) -> None:
        if se != 0 or cv != 0:
            if np.count_nonzero(checks.non_negative("an error", [variance, se, cv])) > 1:
                raise InputError("give an estimate only one of variance, se and cv")
            se = se or cv * float(checks.finite("an estimate", value))
            variance = se * se
        vars(self).update(value=value, variance=variance, df=df)
        self.__post_init__()

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", float(checks.finite("an estimate", self.value)))
        variance = checks.non_negative("a variance", self.variance)
        object.__setattr__(self, "variance", float(variance))
        if self.df is not None:
            object.__setattr__(self, "df", float(checks.positive("df", self.df)))

    @property
    def se(self) -> float:
        """Standard error, in the units of the value."""
        return math.sqrt(self.variance)

    @property
    def cv(self) -> float:
        """Coefficient of variation, the standard error over the size of the value."""
        if self.value == 0:
            raise InputError("an estimate of 0 has no coefficient of variation")
        return self.se / abs(self.value)

    def scaled(self, factor: float) -> "Estimate":
        """The same estimate in other units."""
        return Estimate(self.value * factor, self.variance * factor**2, df=self.df)

    def widened(self, variance: float) -> "Estimate":
        """With an independent error added, whose size is known."""
        total = self.variance + variance
        df = self.df and self.df * (total / self.variance) ** 2  # Satterthwaite's rule
        return replace(self, variance=total, df=df)

    def normal_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The symmetric interval, value ± z SE. It can reach below zero."""
        half_width = _quantile(level, self.df) * self.se
        return self.value - half_width, self.value + half_width

    def lognormal_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The interval from value / C to value × C, with C = exp(z √ln(1 + CV²)).

        With degrees of freedom, C = exp(t CV).
        """
        checks.positive("the value of a log-normal interval", self.value)
        log_se = self.cv if self.df else math.sqrt(math.log1p(self.cv**2))
        factor = math.exp(min(_quantile(level, self.df) * log_se, 300))  # more would overflow
        return self.value / factor, self.value * factor

    def _repr_markdown_(self) -> str:
        return estimates_table("", {"Estimate": self})


@dataclass(frozen=True)
class ProductEstimate(Estimate):
    """An estimate with its variance budget.

    ``budget`` holds the terms that add up to CV²: one for each factor, under its name, and one
    for each covariance, under ``"first × second"``. Covariance terms can be negative.
    """

    budget: Mapping[str, float] = field(default_factory=dict)

    @property
    def shares(self) -> dict[str, float]:
        """Each uncertain factor's share of the variance, and one share for all the covariances."""
        shares: dict[str, float] = {}
        for name, term in self.budget.items():
            if term and self.variance:
                key = "covariances" if " × " in name else name
                shares[key] = shares.get(key, 0.0) + term / self.cv**2
        return shares

    __str__ = as_plain_text

    def _repr_markdown_(self) -> str:
        shares = [(name, f"{share:.1%}") for name, share in self.shares.items()]
        budget = markdown_table(["Source", "Share of the variance"], shares) if shares else ""
        return f"{super()._repr_markdown_()}\n{budget}"


def as_estimate(name: str, value: object) -> Estimate:
    """An estimate, a (value, variance) pair, or a plain number, which is taken as exact."""
    if isinstance(value, Estimate):
        return value
    parts = checks.finite(name, value)  # type: ignore[arg-type]
    if parts.ndim and not (isinstance(value, tuple) and parts.shape == (2,)):
        raise InputError(f"{name} must be an Estimate or one number; got {parts.size} numbers")
    return Estimate(*parts.ravel())


def estimates_table(title: str, estimates: Mapping[str, Estimate | None]) -> str:
    """Estimates as a Markdown table, less any that are None."""
    rows = [
        (name, x.value, x.se if x.variance else "exact", x.cv if x.value and x.variance else "–")
        for name, x in estimates.items()
        if x is not None
    ]
    return markdown_table([title, "Value", "Standard error", "CV"], rows)


def proportion(successes: float, trials: float) -> Estimate:
    """A binomial proportion p, with variance p (1 − p) / trials."""
    checks.non_negative("successes", successes)
    checks.positive("trials", trials)
    if successes > trials:
        raise InputError(f"successes ({successes:g}) cannot exceed trials ({trials:g})")
    share = successes / trials
    return Estimate(share, share * (1 - share) / trials)


def delta_product(
    numerator: Mapping[str, Estimate],
    denominator: Mapping[str, Estimate],
    covariances: Covariances | None = None,
    constant: float = 1.0,
) -> ProductEstimate:
    """A product and quotient of positive estimates, with its delta-method variance.

    With sᵢ = +1 above the line and −1 below it, CV² = Σᵢ Σⱼ sᵢ sⱼ Cov(xᵢ, xⱼ) / (xᵢ xⱼ). This is
    equations 4 and 5 of Parker (1980) and equation 2 of Picquelle and Hewitt (1983). The factors'
    degrees of freedom pass to the product by Satterthwaite's rule.

    Parameters
    ----------
    numerator, denominator
        The factors, by name.
    covariances
        Covariances by pair of names, each pair once. Pairs left out are uncorrelated.
    constant
        An exact multiplier, such as a change of units.
    """
    if repeated := numerator.keys() & denominator.keys():
        raise InputError(f"{', '.join(sorted(repeated))} is in both numerator and denominator")
    numerator, denominator = (
        {name: as_estimate(name, factor) for name, factor in part.items()}
        for part in (numerator, denominator)
    )
    factors = {**numerator, **denominator}
    for name, factor in factors.items():
        checks.positive(name, factor.value)
    covariances = covariances or {}
    _check_covariances(factors, covariances)

    sign = {name: 1 if name in numerator else -1 for name in factors}
    value = constant * math.prod(factor.value for factor in numerator.values())
    value *= math.prod(1 / factor.value for factor in denominator.values())
    budget = {name: factor.cv**2 for name, factor in factors.items()}
    for (first, second), covariance in covariances.items():
        relative = covariance / (factors[first].value * factors[second].value)
        budget[f"{first} × {second}"] = 2 * sign[first] * sign[second] * relative
    if not 0 < abs(value) < 1e150:
        raise InputError(f"the factors multiply to {value:g}; check their units")
    # Perfectly correlated terms can cancel to a rounding error below zero.
    cv_squared = max(sum(budget.values()), 0.0)
    doubt = _doubt_in_cv_squared(factors, covariances, budget)
    df = max(cv_squared**2 / doubt, 1) if doubt > 0 else None
    return ProductEstimate(value, value**2 * cv_squared, budget, df=df)


def _doubt_in_cv_squared(
    factors: Mapping[str, Estimate], covariances: Covariances, budget: Mapping[str, float]
) -> float:
    """The denominator of Satterthwaite's rule, Σ term² / df.

    Factors with a covariance come from the same units, so their terms are added before squaring.
    """
    df = {name: factor.df or math.inf for name, factor in factors.items()}
    term = {name: budget[name] for name in factors}
    for pair in covariances:
        for name in pair:
            term[name] += budget[" × ".join(pair)] / 2
    alone = sum(term[name] ** 2 / df[name] for name in factors)
    return alone + sum(2 * term[a] * term[b] / max(df[a], df[b]) for a, b in covariances)


def _check_covariances(factors: Mapping[str, Estimate], covariances: Covariances) -> None:
    names = list(factors)
    relative = np.diag([factor.cv**2 for factor in factors.values()])
    for (first, second), covariance in covariances.items():
        pair = f"the covariance of {first} and {second}"
        if first == second or not {first, second} <= set(names):
            raise InputError(f"{pair} must name two different factors out of {', '.join(names)}")
        if (second, first) in covariances:
            raise InputError(f"{pair} is given twice")
        checks.finite(pair, covariance)
        i, j = names.index(first), names.index(second)
        relative[i, j] = relative[j, i] = covariance / factors[first].value / factors[second].value
    if covariances and np.linalg.eigvalsh(relative)[0] < -1e-9 * relative.trace():
        raise InputError("the covariances are too large for the variances: no data can give both")


def _quantile(level: float, df: float | None) -> float:
    if not 0 < level < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.95; got {level:g}")
    share = (1 + level) / 2
    return float(special.stdtrit(df, share)) if df else NormalDist().inv_cdf(share)


def log_covariance(estimates: Mapping[str, Estimate], covariances: Covariances) -> np.ndarray:
    """The covariance matrix of the estimates' logarithms, if they are jointly log-normal."""
    names = list(estimates)
    values = checks.positive("an estimate", [x.value for x in estimates.values()])
    matrix = np.diag([x.variance for x in estimates.values()])
    for (first, second), covariance in covariances.items():
        if {first, second} <= set(names):
            i, j = names.index(first), names.index(second)
            matrix[i, j] = matrix[j, i] = covariance
    return np.log1p(matrix / np.outer(values, values))
