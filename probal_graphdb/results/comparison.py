"""The losses of several methods by budget, which a report charts."""

from dataclasses import dataclass
from typing import NamedTuple


class Point(NamedTuple):
    budget: int
    genes: int  # more than the budget where ProBal picks a cyst
    loss: float
    exact: bool
    proven: bool = False


@dataclass(frozen=True)
class MethodCurves:
    """Three ways to choose genes, each at the same budgets."""

    last: int  # the chart ends here, even if the plan's own budget is far more than it can use
    best: list[Point]
    best_connected: list[Point]
    probal: list[Point]
