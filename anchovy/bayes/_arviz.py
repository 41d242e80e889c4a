"""What differs between ArviZ 0 and ArviZ 1, and the notices that would clutter a result."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import xarray as xr


@contextmanager
def quietly() -> Iterator[None]:
    """Hide notices that do not bear on these models, and leave the user's filters alone."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=r"\s*ArviZ is undergoing a major refactor")
        warnings.filterwarnings("ignore", message="PyTensor could not link to a BLAS")
        warnings.filterwarnings("ignore", message=r".*np\.dot\(\) is faster on contiguous")
        yield


def inference_data(groups: Mapping[str, xr.Dataset]) -> Any:
    """An ``InferenceData`` on ArviZ 0, and a ``DataTree`` on ArviZ 1. Empty groups are left out."""
    import arviz as az

    groups = {name: group for name, group in groups.items() if group.data_vars}
    if az.__version__.startswith("0."):
        return az.InferenceData(**groups)  # type: ignore[arg-type]
    return xr.DataTree.from_dict(groups)


def dataset(group: Any) -> xr.Dataset:
    """One group of either kind."""
    return group.to_dataset() if isinstance(group, xr.DataTree) else group
