"""What an analysis is given, and what it is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from anchovy import checks
from anchovy.adults.samples import Fecundity
from anchovy.checks import columns
from anchovy.eggs._options import EggOptions
from anchovy.eggs.production import FitOptions
from anchovy.errors import InputError
from anchovy.stats import resampling
from anchovy.survey import Summary


@dataclass(frozen=True)
class Tables:
    """A survey as it was read. ``read`` has the reader's record of each file."""

    eggs: pd.DataFrame | None = None
    adults: pd.DataFrame | None = None
    summary: Summary | None = None
    area_m2: float | None = None
    summary_name: str = "summary"
    read: tuple[dict[str, Any], ...] = ()

    def __post_init__(self) -> None:
        if self.area_m2 is not None:
            checks.positive("area_m2", self.area_m2)

    def name(self, kind: str) -> str:
        """What a message calls the eggs or the adults: their file, if they came from one."""
        return columns.file_of(getattr(self, kind)) or kind


@dataclass(frozen=True)
class AdultOptions:
    """The options of ``prepare_adults`` and ``adult_parameters``."""

    fecundity: Fecundity = "line"
    follicle_days: float | None = None
    adjust_day0: bool = False
    skip_incomplete: bool = False


@dataclass(frozen=True)
class Request:
    """Everything that the user chose.

    Attributes
    ----------
    by, pool_z
        As in :func:`~anchovy.eggs.egg_series`.
    draws
        The draws in each chain of a posterior, or None for no posterior.
    compare
        Try the other methods too, as a report does. One that fails is then listed with its
        cause, and the default is the recommended method even for the paper's layout.
    adults_survey
        The survey of a series that the adults are from, if their table does not say.
    headline
        The survey of a series that the result describes.
    """

    eggs: EggOptions = EggOptions()  # noqa: RUF009, because it is frozen
    fit: FitOptions = field(default_factory=FitOptions)
    adults: AdultOptions = AdultOptions()
    by: str | Sequence[str] | None = None
    pool_z: bool = False
    draws: int | None = None
    compare: bool = False
    adults_survey: Any = None
    headline: Any = None

    @property
    def by_columns(self) -> list[str]:
        return [self.by] if isinstance(self.by, str) else list(self.by or [])

    def __post_init__(self) -> None:
        if self.pool_z and self.by is None:
            raise InputError("pool_z needs by")
        if self.adults_survey is not None and self.by is None:
            raise InputError("the adults' survey is named, but there is no series (--by)")
        if self.headline is not None and self.by is None:
            raise InputError("a headline survey is named, but there is no series (--by)")
        if isinstance(self.fit.seed, int):
            checks.non_negative("seed", self.fit.seed)
        if self.compare:
            resampling.check_replicates(self.fit.replicates)
