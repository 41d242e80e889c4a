"""Which rows a user asked for, by ``species`` and by ``where``."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd

from anchovy.checks import _names
from anchovy.checks.columns import plain_name
from anchovy.errors import InputError

#: ``{"year": 2019}``, ``{"year": [2019, 2020]}``, or texts such as ``"year=2019|2020"``.
Wanted: TypeAlias = Mapping[str, Any] | Sequence[str] | str | None
_MOST_LISTED = 40


class Condition(NamedTuple):
    header: str
    values: list[str]

    @property
    def column(self) -> str:
        return plain_name(self.header)


class Choice:
    """Read a survey's files in its ``with`` block. That ends by refusing a value found in none."""

    def __init__(self, species: Wanted = None, where: Wanted = None) -> None:
        self.species, self.where = _conditions("species", species), _conditions("where", where)
        self.conditions = [*self.where, *self.species]
        self.columns = [x.column for x in self.conditions]
        self._found: dict[str, set[str]] = {}

    def rows(
        self, texts: pd.DataFrame, conditions: Iterable[Condition], left_out: list[str]
    ) -> np.ndarray:
        """The rows that meet each condition whose column is there. The rest go in ``left_out``."""
        kept = np.ones(len(texts), dtype=bool)
        for condition in (x for x in conditions if x.column in texts):
            values = texts[condition.column]
            self._found.setdefault(condition.column, set()).update(there := values.unique())
            wanted = set(map(_names.comparable, condition.values))
            meets = values.isin([x for x in there if _names.comparable(x) in wanted]).to_numpy()
            if not meets.any():
                raise _no_such_value(condition, condition.values[0], there)
            if (others := kept & ~meets).any():
                listed = _names.spelt_out(_names.tally(values[others]))
                left_out.append(f"those whose {condition.header} is {listed}")
            kept &= meets
        if len(texts) and not kept.any():
            raise InputError(
                "no row meets all the conditions at once. For either of two values, write A|B"
            )
        return kept

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        for condition in [] if error else self.conditions:
            if (there := self._found.get(condition.column)) is None:
                raise InputError(f"there is no column {condition.header} to choose rows by")
            known = set(map(_names.comparable, there))
            for value in (x for x in condition.values if _names.comparable(x) not in known):
                raise _no_such_value(condition, value, there)


def frame_texts(frame: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Those of the named columns that a frame has, as a file would hold them."""
    headers = {plain_name(str(header)): header for header in frame}
    found = {name: frame[headers[name]] for name in names if name in headers}
    texts = {name: x.astype(object).fillna("").map(str).to_numpy() for name, x in found.items()}
    return pd.DataFrame(texts, frame.index)


def _conditions(option: str, wanted: Wanted) -> list[Condition]:
    if isinstance(wanted, Mapping):
        return [Condition(str(header), _values(x)) for header, x in wanted.items()]
    if not isinstance(wanted, str | Sequence | None):
        raise InputError(f'{option} takes columns and their values, such as {{"year": 2019}}')
    conditions = []
    for text in filter(None, [wanted] if isinstance(wanted, str) else wanted or []):
        header, equals, values = str(text).partition("=")
        if not (equals and plain_name(header)):
            example = "taxon=anchovy" if option == "species" else "haul_valid=V"
            raise InputError(f"--{option} takes COLUMN=VALUE, such as {example}; got {text!r}")
        conditions.append(Condition(header.strip(), _values(values)))
    return conditions


def _values(given: Any) -> list[str]:
    if isinstance(given, str):
        return given.split("|")
    each = given if isinstance(given, Iterable) else [given]
    return ["" if pd.isna(x) else str(x) for x in each] or [""]


def _no_such_value(condition: Condition, value: str, there: Iterable[str]) -> InputError:
    names = [x or "blanks" for x in _names.in_order(there)]
    more = f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
    listed = ", ".join(names[:_MOST_LISTED])
    return InputError(f"column {condition.header}: no row has {value!r}. It holds {listed}{more}")
