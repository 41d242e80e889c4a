"""A PyMC model cut down to what NUTS needs, so that Numba has less to compile.

nutpie compiles code to fetch each ``pm.Data`` and to compute each reported variable, which in a
small model is about a third of its work. So the data of fixed size, such as the priors, travel in
one vector, and the reported variables are left to ``_report``.
"""

from collections.abc import Mapping

import numpy as np
import pymc as pm
import pytensor
from pytensor.graph import ancestors, graph_replace

from anchovy.errors import InputError

Data = Mapping[str, np.ndarray]

_PACKED = "packed_data"


class LeanModel:
    """``model`` has the original's log density. Its parameters are the original's value_vars."""

    def __init__(self, original: pm.Model) -> None:
        self._fixed_size = {
            data.name: data.get_value()
            for data in original.data_vars
            if data.dtype == "float64" and None not in data.type.shape
        }
        values = self._pack({})
        packed = pytensor.shared(values, _PACKED, shape=values.shape)
        replacements, first = {}, 0
        for name, default in self._fixed_size.items():
            part = packed[first : first + default.size] if default.ndim else packed[first]
            replacements[original[name]] = part.reshape(default.shape)
            first += default.size

        start = original.initial_point(random_seed=0)
        with pm.Model(check_bounds=original.check_bounds, model=None) as self.model:
            for index, variable in enumerate(original.value_vars):
                point = start[variable.name]
                flat = pm.Flat(f"parameter_{index}", shape=point.shape, initval=point)
                replacements[variable] = variable.type.filter_variable(flat)
            logp = pm.Potential("logp", graph_replace(original.logp(), replacements, strict=False))
        self._needed = {variable.name for variable in ancestors([logp])}

    def translate(self, data: Data) -> Data:
        """New data for the original as the lean model takes them, less any that it does not use."""
        lean = dict(data)
        if self._fixed_size.keys() & data.keys():
            lean[_PACKED] = self._pack(data)
        return {name: lean[name] for name in lean.keys() & self._needed - self._fixed_size.keys()}

    def _pack(self, data: Data) -> np.ndarray:
        parts = [np.empty(0)]
        for name, default in self._fixed_size.items():
            values = data.get(name, default)
            if values.shape != default.shape:
                raise InputError(f"{name} must have the shape {default.shape}; got {values.shape}")
            parts.append(values.ravel())
        return np.concatenate(parts)
