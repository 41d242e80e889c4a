"""Lo, Hunter and Hewitt's Tables 6 and 7 and their three regressions, from any Tables 4 and 5.

Arrays follow the order of the printed rows, so they can be the paper's values or ours.
"""

from collections.abc import Sequence

import numpy as np

from anchovy.checks import FloatArray
from anchovy.larvae import planning
from anchovy.papers.checks import Printed

CV_TERMS = ("cv_scale", "cv_exponent")
SE_TERMS = ("se_scale", "se_exponent", "se_beta")
TOWS_TERMS = ("tows_intercept", "tows_beta", "tows_difference", "tows_log_cv")
REGRESSIONS = (CV_TERMS, SE_TERMS, TOWS_TERMS)


def labels(rows: Sequence[str]) -> FloatArray:
    """Row labels such as ``"1.5/50"`` as numbers, one array for each part."""
    return np.array([row.split("/") for row in rows], dtype=float).T


def table5_design(v: Printed) -> tuple[FloatArray, FloatArray]:
    """The true β and the nominal positive tows of each row."""
    beta, tows = labels(v.rows("table5", "se"))
    return beta, (tows * v["table5_positive_share"]).round()


def cv_curve(v: Printed, table4_cv: FloatArray) -> FloatArray:
    return planning.fit_cv_curve(v.column("table4", "positive_tows"), table4_cv)


def se_curve(v: Printed, table5_se: FloatArray) -> FloatArray:
    beta, tows = table5_design(v)
    return planning.fit_se_curve(tows, beta, table5_se)


def tows_line(v: Printed, table6_cv: FloatArray) -> FloatArray:
    larger, smaller, tows = labels(v.rows("table6", "cv"))
    return planning.fit_tows_line(tows, larger, larger - smaller, table6_cv)


def table6(v: Printed, table5_se: FloatArray) -> FloatArray:
    se = dict(zip(zip(*table5_design(v), strict=True), table5_se, strict=True))
    larger, smaller, tows = labels(v.rows("table6", "cv"))
    first, second = (
        [se[cell] for cell in zip(beta, tows, strict=True)] for beta in (smaller, larger)
    )
    return planning.difference_cv(first, second, larger - smaller)


def table7(rows: Sequence[str], se_coefficients: Sequence[float] | FloatArray) -> FloatArray:
    beta, tows, difference = labels(rows)
    first, second = (planning.se_curve(se_coefficients, tows, b) for b in (beta, beta + difference))
    return planning.detection_power(first, second, difference)


def everything(v: Printed, table4_cv: FloatArray, table5_se: FloatArray) -> dict[str, float]:
    """All of the above, by the address of the printed number."""
    rows6, rows7 = v.rows("table6", "cv"), v.rows("table7", "power")
    cvs, se_coefficients = table6(v, table5_se), se_curve(v, table5_se)
    addresses = [*CV_TERMS, *SE_TERMS, *TOWS_TERMS]
    addresses += [f"table6/{row}/cv" for row in rows6] + [f"table7/{row}/power" for row in rows7]
    values = [
        cv_curve(v, table4_cv),
        se_coefficients,
        tows_line(v, cvs),
        cvs,
        table7(rows7, se_coefficients),
    ]
    return dict(zip(addresses, np.concatenate(values), strict=True))
