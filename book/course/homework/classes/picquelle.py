"""Class 3: strata, trawls and covariances."""

import numpy as np

from homework.sheet import Question, Sheet


def draw(rng: np.random.Generator) -> Sheet:
    """The summaries of a survey of two strata, and eight trawls."""
    p01 = round(rng.uniform(3, 15), 2)
    p01_se = round(p01 * rng.uniform(0.1, 0.3), 2)
    area = 100 * rng.integers(300, 1200, 2)
    tows = int(rng.integers(50, 95))  # Few enough for (n + 1)/n to matter.
    m = rng.integers(5, 26, 8)
    means = (rng.uniform(14, 24) * rng.lognormal(0, 0.2, 8)).round(1)
    W = m @ means / m.sum()
    W_se = np.sqrt(np.sum(m**2 * (means - W) ** 2) / (m.mean() ** 2 * 8 * 7))
    R, S = round(rng.uniform(0.42, 0.58), 3), round(rng.uniform(0.08, 0.17), 3)
    F = round(W * rng.uniform(450, 650))
    R_se, S_se = round(R * rng.uniform(0.04, 0.1), 3), round(S * rng.uniform(0.08, 0.18), 4)
    F_se = round(F * W_se / W * rng.uniform(1.05, 1.4))
    cov = round(rng.uniform(0.7, 0.92) * W_se * F_se, 1)

    u = area[0] / area.sum()
    p0, variance = 20 * u * p01, (tows + 1) / tows * (20 * u * p01_se) ** 2
    B = p0 * area.sum() * W / (R * F * S)
    squares = variance / p0**2 + sum(x**2 for x in [W_se / W, R_se / R, F_se / F, S_se / S])
    pair = 2 * cov / (W * F)
    return Sheet(
        "A whole survey",
        "Read *Picquelle and Hewitt 1983* first. The curve of egg mortality has been fitted in "
        "stratum 1, and stratum 0 had no eggs. Eight trawls caught adults. The areas are exact.",
        {
            "P01": (p01, "production in stratum 1, in eggs per 0.05 m² a day"),
            "P01_se": (p01_se, "its standard error, in the same unit"),
            "area_km2": (area, "of stratum 1, and of stratum 0"),
            "tows": (tows, "n, in both strata together"),
            "females": (m, "m, the mature females that were weighed in each trawl"),
            "mean_weight_g": (means, "their mean weight in each trawl"),
            "R": (R, "the female fraction by weight"),
            "F": (F, "eggs in a female's batch"),
            "S": (S, "the spawning fraction, per day"),
            "se": (np.array([R_se, F_se, S_se]), "the standard errors of R, F and S"),
            "cov_WF": (cov, "the covariance of the estimates of W and F, in g × eggs"),
        },
        [
            Question(
                "What is $P_0$ over the whole survey? Mind the unit.",
                "eggs per m² a day",
                p0,
                {"per 0.05 m²": p0 / 20, "u left out": p0 / u},
            ),
            Question(
                "What is the variance of that $P_0$? Use equation 5 with $u^2$ in place of the "
                "paper's $u$, and keep its factor $(n + 1)/n$.",
                "(eggs per m² a day)²",
                variance,
                {
                    "u for u²": variance / u,
                    "20 for 20²": variance / 20,
                    "(n + 1)/n left out": variance * tows / (tows + 1),
                },
            ),
            Question(
                "Equation 6 gives the mean weight $W$. What is its standard error, by equation 7?",
                "g",
                W_se,
                {
                    "trawls not weighted": means.std(ddof=1) / np.sqrt(8),
                    "fish in place of trawls": W_se * np.sqrt(8 * 7 / (m.sum() * (m.sum() - 1))),
                },
            ),
            Question(
                "What is the spawning biomass $B$?",
                "tonnes",
                B,
                {"u applied twice": B * u, "W not weighted": B * means.mean() / W},
            ),
            Question(
                "What is the CV of $B$, by equation 2? Use the errors of questions 2 and 3, with "
                "those of $R$, $F$ and $S$. Every covariance but `cov_WF` is zero.",
                "a fraction, not a percentage",
                np.sqrt(squares - pair),
                {
                    "the covariance left out": np.sqrt(squares),
                    "the covariance's sign": np.sqrt(squares + pair),
                    "u for u²": np.sqrt(squares - pair + variance / p0**2 * (1 / u - 1)),
                },
            ),
        ],
    )
