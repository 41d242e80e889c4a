"""A model's parameters and deterministics, computed by NumPy from its unconstrained draws."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from pytensor.compile.mode import Mode
from pytensor.graph import graph_replace, vectorize_graph

# Bounds the memory that a reported variable's intermediate arrays can take.
_DRAWS_AT_ONCE = 500


class Report:
    def __init__(self, model: pm.Model) -> None:
        self._model = model
        self._defaults = {data.name: data.get_value() for data in model.data_vars}
        self._variables = model.free_RVs + model.deterministics
        self._points = [pt.tensor(shape=value.type.shape) for value in model.value_vars]
        self._data = [data.type() for data in model.data_vars]
        replacements = {
            old: old.type.filter_variable(new)
            for old, new in zip(
                model.value_vars + model.data_vars, self._points + self._data, strict=True
            )
        }
        outputs = [
            pt.as_tensor(output, allow_xtensor_conversion=True)
            for output in model.replace_rvs_by_values(self._variables)
        ]
        self._outputs = graph_replace(outputs, replacements, strict=False)

    def __call__(self, draws: Sequence[np.ndarray], data: Mapping[str, np.ndarray]) -> xr.Dataset:
        """``draws`` has an array for each of the model's value_vars, with chain and draw first."""
        chains, length = draws[0].shape[:2]
        points = [values.reshape(chains * length, *values.shape[2:]) for values in draws]
        report = xr.Dataset(coords={"chain": np.arange(chains), "draw": np.arange(length)})
        results = self._evaluate(points, (self._defaults | dict(data)).values())
        for variable, values in zip(self._variables, results, strict=True):
            name, shape = variable.name, values.shape[1:]
            named = self._model.named_vars_to_dims.get(name, [None] * len(shape))
            dims = [dim or f"{name}_dim_{axis}" for axis, dim in enumerate(named)]
            labels = {
                dim: list(self._model.coords.get(dim) or range(size))
                for dim, size in zip(dims, shape, strict=True)
            }
            values = values.astype(float).reshape(chains, length, *shape)
            report[name] = xr.DataArray(values, labels, ["chain", "draw", *dims])
        return report

    def _evaluate(self, points: list[np.ndarray], data: Iterable[np.ndarray]) -> list[np.ndarray]:
        try:
            batches = [
                self._many(*(values[first : first + _DRAWS_AT_ONCE] for values in points), *data)
                for first in range(0, len(points[0]), _DRAWS_AT_ONCE)
            ]
            return [np.concatenate(parts) for parts in zip(*batches, strict=True)]
        except (NotImplementedError, TypeError, ValueError):
            # PyTensor cannot vectorise everything in a user's model, such as a mask or an ifelse.
            singles = [self._one(*point, *data) for point in zip(*points, strict=True)]
            return [np.stack(parts) for parts in zip(*singles, strict=True)]

    @cached_property
    def _one(self) -> Callable:
        return _interpret(self._points + self._data, self._outputs, "FAST_COMPILE")

    @cached_property
    def _many(self) -> Callable:
        batches = [pt.tensor(shape=(None, *point.type.shape)) for point in self._points]
        vectorised = vectorize_graph(self._outputs, dict(zip(self._points, batches, strict=True)))
        outputs = [pt.as_tensor(output) for output in vectorised]
        for index, single in enumerate(self._outputs):
            if outputs[index].ndim == single.type.ndim:  # it depends on the data alone
                outputs[index] = pt.repeat(outputs[index][None], batches[0].shape[0], axis=0)
        # Rewriting would merge products into forms that NumPy can only loop over.
        return _interpret(batches + self._data, outputs, Mode("py", "None"))


def _interpret(inputs: list, outputs: list, mode: Mode | str) -> Callable:
    return pm.pytensorf.compile(inputs, outputs, mode=mode, on_unused_input="ignore")
