"""What a lab brings back: directions, differential expression, or expression data."""

from collections.abc import Callable
from dataclasses import dataclass

from probal_graphdb.expression import Expression, Labels
from probal_graphdb.network import Floats


@dataclass(frozen=True, eq=False)
class Directions:
    place: str
    columns: dict[str, str]  # role -> the column that holds it
    notices: tuple[str, ...]
    place_of_row: Callable[[int], str]
    sources: Labels
    targets: Labels
    perturbed: Labels  # "" where the table does not say


@dataclass(frozen=True, eq=False)
class Differential:
    place: str
    columns: dict[str, str]
    notices: tuple[str, ...]
    header: tuple[str, ...]
    perturbed: Labels | None  # none in a table of one experiment
    measured: Labels
    p: Floats
    is_adjusted: bool


Screen = Directions | Differential | Expression
