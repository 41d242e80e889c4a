"""The package's errors and warnings."""

from anchovy._keywords import with_keywords

__all__ = ["AnchovyError", "AnchovyWarning", "ConvergenceWarning", "FitError", "InputError"]


class AnchovyError(ValueError):
    """A problem that the user can act on. The command line prints it without a traceback."""

    def __str__(self) -> str:
        return with_keywords(super().__str__())


class InputError(AnchovyError):
    """A file or an argument cannot be used as it is."""


class NothingToFit(InputError):
    """The table is sound, but has no eggs to fit. In a series this loses only one survey."""


class FitError(AnchovyError):
    """The input is valid, but the model cannot be fitted to it."""


class AnchovyWarning(UserWarning):
    """A result was computed, but should not be trusted without a second look."""


class ConvergenceWarning(AnchovyWarning):
    """A Markov chain failed the checks that make its draws usable."""
