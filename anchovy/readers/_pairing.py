"""Which tow each catch is from, and which tows caught nothing. Only the names are looked at."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from anchovy import checks
from anchovy.checks import _join_doubts, _names, columns
from anchovy.errors import InputError
from anchovy.readers._choice import Choice

# In a single table, these tell apart two tows that were given one name.
_OF_ONE_TOW = ["volume_m3", "sampled_area_m2", "tow_hour"]
_NAMED = 8


@dataclass(frozen=True)
class Texts:
    """A table's columns of names. ``left_out`` gathers a description of the rows not kept."""

    names: pd.DataFrame
    file: str | None = None
    left_out: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Pairs:
    """For each row of the joined table, its position among the catches and among the tows.

    An empty tow's ``catch`` is −1. ``species`` has the columns of species that name a survey,
    and ``part`` numbers the species that are pooled within one.
    """

    catch: np.ndarray
    tow: np.ndarray
    species: pd.DataFrame
    part: np.ndarray


def columns_needed(choice: Choice, by: Sequence[str], shared: Sequence[str]) -> list[str]:
    """``shared`` are the unused columns that both tables have."""
    return list(dict.fromkeys(["station", "layer", *by, *choice.columns, *_OF_ONE_TOW, *shared]))


def paired(catches: Texts, tows: Texts | None, choice: Choice, by: Sequence[str]) -> Pairs:
    """Without ``tows``, the tows are those that the catches name, for any species."""
    species = [x.column for x in choice.species]
    surveys = [x for x in by if x not in species]
    with checks.labelled(catches.file):
        for condition in (x for x in choice.species if x.column not in catches.names):
            raise InputError(f"there is no column {condition.header} to choose the species by")
        chosen = choice.rows(catches.names, choice.conditions, catches.left_out)
    if tows is None:
        tow_of, is_kept = _own_tows(catches, choice, surveys)
    else:
        tow_of, is_kept = _listed_tows(catches, tows, choice, surveys, chosen)
    rows = np.flatnonzero(chosen & is_kept[tow_of])
    if not rows.size:
        raise InputError(f"{catches.file or 'the catches'}: none is from the tows that were kept")

    # Each species of a series gets every tow.
    labels = catches.names.iloc[rows][[x for x in by if x in species]]
    kind = _names.numbered(labels)
    parts = []
    for each in np.unique(kind):
        caught = rows[kind == each]
        empty = np.setdiff1d(np.flatnonzero(is_kept), tow_of[caught])
        catch, tow = np.r_[caught, -np.ones_like(empty)], np.r_[tow_of[caught], empty]
        order = np.argsort(tow, kind="stable")
        parts.append([catch[order], tow[order], np.full(tow.size, np.argmax(kind == each))])
    catch, tow, label = np.hstack(parts)
    if tows is None:  # a catch's own row describes its tow
        tow[catch >= 0] = catch[catch >= 0]
    pooled = _names.numbered(catches.names[[x for x in species if x not in by]])[catch]
    return Pairs(catch, tow, labels.iloc[label], np.where(catch < 0, pooled[catch >= 0][0], pooled))


def _own_tows(catches: Texts, choice: Choice, surveys: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The row that stands for each row's tow, and which rows stand for a tow that is kept."""
    names, kept = catches.names, choice.rows(catches.names, choice.where, [])
    with checks.labelled(catches.file):
        _join_doubts.about_lost_tows(names, kept)
        _join_doubts.about_lost_nets(names, kept, surveys)
    if not choice.species:
        return np.arange(len(names)), kept
    of_a_tow = ["station", "layer", *surveys, *(x.column for x in choice.where), *_OF_ONE_TOW]
    tow = _names.numbered(names.filter(dict.fromkeys(of_a_tow)))
    first = np.unique(tow, return_index=True)[1][tow]
    return first, kept & (first == np.arange(len(names)))


def _listed_tows(
    catches: Texts, tows: Texts, choice: Choice, surveys: list[str], chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The position of each ``chosen`` catch's tow, and which tows are kept."""
    dividing = [*surveys, *(x.column for x in choice.where)]
    for name in (x for x in dividing if x in catches.names and x not in tows.names):
        raise InputError(
            f"column {name} is only among the catches, so nothing says which empty tows go with "
            "each of its values. If it describes a tow, add it to the tows. If it is a kind of "
            "catch, name the kinds that you want as species (--species), which keeps every tow"
        )
    key = list(dict.fromkeys(["station", "layer", *dividing]))
    key = [x for x in key if x in catches.names and x in tows.names]
    numbers = _names.numbered(pd.concat([tows.names[key], catches.names[key]]))
    tow, catch = numbers[: len(tows.names)], numbers[len(tows.names) :]
    with checks.labelled(tows.file):
        is_kept = choice.rows(tows.names, choice.where, tows.left_out)
        twice = pd.Series(tow).duplicated(keep=False).to_numpy() & np.isin(tow, tow[is_kept])
        advice = f"{columns.TWO_TOWS}. Both tables need any such column"
        _refuse(tows.names[key][twice], "a tow is listed twice", advice)
        _join_doubts.about_lost_nets(tows.names, is_kept, surveys)
    position = np.zeros(numbers.max() + 1, dtype=int)
    position[tow] = np.arange(tow.size)
    tow_of, is_lost = position[catch], ~np.isin(catch, tow)
    with checks.labelled(catches.file):
        among = f"in {tows.file}" if tows.file else "among the tows"
        lost = catches.names[key][chosen & is_lost]
        _refuse(lost, f"a catch has no tow {among}", "Is its name spelt the same in both?")
        strays = choice.rows(catches.names, choice.species, []) & is_lost
        _join_doubts.about_strays(
            catches.names[key][strays], tows.names[key][is_kept], choice.columns
        )
        others = [x for x in catches.names if x in tows.names and x not in [*key, *_OF_ONE_TOW]]
        for name in (x for x in others if x not in choice.columns):
            _join_doubts.about_unlike(
                catches.names[name][chosen], tows.names[name].iloc[tow_of[chosen]]
            )
    if dropped := np.sum(chosen & ~is_kept[tow_of]):
        catches.left_out.append(f"those of the tows that were not kept ({dropped})")
    return tow_of, is_kept


def _refuse(names: pd.DataFrame, fault: str, advice: str) -> None:
    if not len(names):
        return
    distinct = names.drop_duplicates().replace("", "a blank")
    listed = ", ".join(" / ".join(row) for row in distinct.to_numpy()[:_NAMED])
    listed += f" and {len(distinct) - _NAMED} more" * (len(distinct) > _NAMED)
    lines = names.assign(station=None)
    cause = f"{fault}: {listed}. {advice}"
    raise InputError(checks.where(lines, np.ones(len(names)), "station", cause))
