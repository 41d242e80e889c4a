"""nutpie's NUTS, compiled for one model."""

from typing import Any

import numpy as np
import nutpie
import pymc as pm

from anchovy.bayes._lean_model import Data, LeanModel
from anchovy.errors import FitError

# The unconstrained draws of each parameter, and the number of divergences.
Run = tuple[list[np.ndarray], int]


class Nuts:
    def __init__(self, model: pm.Model) -> None:
        self._lean = LeanModel(model)
        self._compiled = nutpie.compile_pymc_model(self._lean.model, freeze_model=False)

    def run(self, data: Data, options: dict[str, Any]) -> Run:
        compiled = self._compiled.with_data(**self._lean.translate(data))
        try:
            trace = nutpie.sample(compiled, save_warmup=False, progress_bar=False, **options)
        except RuntimeError as error:
            raise FitError(f"the sampler could not run: {str(error).splitlines()[0]}") from error
        points = [trace.posterior[flat.name].to_numpy() for flat in self._lean.model.free_RVs]
        return points, int(trace.sample_stats["diverging"].sum())
