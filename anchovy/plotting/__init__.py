"""The book's figure style and tables."""

from anchovy.plotting.style import COLORS, mark_simulated, use_style
from anchovy.plotting.tables import comparison, table, verdict_counts

__all__ = ["COLORS", "comparison", "mark_simulated", "table", "use_style", "verdict_counts"]
