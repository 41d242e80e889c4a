"""A command's result, as a table or as JSON."""

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from anchovy.formatting import number
from anchovy.stats import Estimate

if TYPE_CHECKING:
    from anchovy.bayes import Posterior

_UNITS = {
    "p0": "eggs/m²/day",
    "stratum1_p0": "eggs/m²/day",
    "z": "per day",
    "p_h": "as production",
    "area": "m²",
    "weight": "g",
    "fecundity": "eggs",
    "spawning_fraction": "per day",
    "biomass_t": "t",
}


@dataclass
class Report:
    """``details`` go only to JSON and ``remarks`` only to the table; ``notes`` go to both."""

    estimates: dict[str, Estimate]
    details: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    posterior: "Posterior | None" = None

    def render(self, as_json: bool) -> str:
        return json.dumps(self._fields(), indent=2, allow_nan=False) if as_json else self._table()

    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, estimate in self.estimates.items():
            fields[name] = estimate.value
            fields["biomass_se_t" if name == "biomass_t" else f"{name}_se"] = estimate.se
        fields |= self.details | {"notes": self.notes}
        if self.posterior is not None:
            fields["posterior"] = self._posterior_rows(self.posterior)
        return fields

    def _posterior_rows(self, posterior: "Posterior") -> dict[str, dict[str, Any]]:
        names = [name for name in self.estimates if name in posterior.diagnostics.index]
        return {
            name: {
                "median": row["median"],
                "interval": [row.low, row.high],
                "r_hat": row.r_hat,
                "ess": min(row.ess_bulk, row.ess_tail),
            }
            for name, row in posterior.summary(names).iterrows()
        }

    def _table(self) -> str:
        layout = "{:<18} {:>14} {:>14}  {}".format
        lines = [layout("", "estimate", "standard error", "unit")]
        for name, estimate in self.estimates.items():
            error = number(estimate.se) if estimate.variance else "exact"
            lines.append(layout(name, number(estimate.value, 4), error, _UNITS.get(name, "")))
        lines += ["", *self.remarks, *(f"Note - {note}" for note in self.notes)]
        if self.posterior is not None:
            layout = "{:<18} {:>14} {:>26} {:>7} {:>7}".format
            lines += ["", layout("posterior", "median", "95% interval", "R-hat", "ESS")]
            for name, row in self._posterior_rows(self.posterior).items():
                interval = " to ".join(map(number, row["interval"]))
                checks = f"{row['r_hat']:.3f}", f"{row['ess']:.0f}"
                lines.append(layout(name, number(row["median"], 4), interval, *checks))
        return "\n".join(line.rstrip() for line in lines)
