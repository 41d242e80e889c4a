"""Doubts about a column that was passed over."""

import difflib
import re
from collections.abc import Collection, Mapping

from anchovy.checks.messages import warn

# The optional columns, whose absence changes a result without an error, and their other names.
_ALSO_CALLED = {
    "weight": r"(^|_)(weights?|weighting|wts?|wgt)(\d|_|$)|area_represented",
    "stratum": r"(^|_)e?strat",
    "fraction_sorted": r"fraction|sorted|subsample|aliquot|split",
    "spawning": r"follicle|^pof|^spawn",
    "batch_fecundity": r"fecund|^batch",
    "sample": r"^sampl(es?|ing)(_?(type|kind|method|mode|design|class|code))?$",
}


def resembles(plain_header: str, name: str) -> bool:
    """Whether a header could be a plural, a misspelling or a longer form of one of our names."""
    if name in _ALSO_CALLED and re.search(_ALSO_CALLED[name], plain_header):
        return True
    if name != "sample" and plain_header.startswith(f"{name}_"):
        return True
    close = difflib.SequenceMatcher(None, plain_header, name).ratio() >= 0.8
    return close and plain_header[0] == name[0] and not plain_header.startswith(f"{name}_")


def resembles_optional(plain_header: str, absent: Collection[str]) -> str | None:
    """The absent optional column that a header could be."""
    return next((x for x in _ALSO_CALLED if x in absent and resembles(plain_header, x)), None)


def passed_over(plain_headers: Mapping[str, str], absent: Collection[str]) -> None:
    """``plain_headers`` are the unused headers, each with its plain spelling."""
    for header, plain in plain_headers.items():
        if name := resembles_optional(plain, absent):
            warn(
                f"column {header!r} was passed over, and there is no column {name}. If that is "
                f"what it holds, rename it or map it (--column {name}=HEADER)"
            )


def holds_codes(header: str, name: str, codes: Collection[str]) -> None:
    """``codes`` are those of our column ``name`` that an unused column holds."""
    if codes and not resembles(header.lower(), name):
        warn(
            f"column {header!r} was passed over, but holds {min(codes)!r}, as a column {name} "
            f"does. If that is what it is, rename it or map it (--column {name}=HEADER)"
        )
