"""What a lab brings back: directions, differential expression, or measurements of samples."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import NDArray

from probal_graphdb.experiments import Silence
from probal_graphdb.expression import Labels
from probal_graphdb.network import Floats, Mask

if TYPE_CHECKING:
    from scipy import sparse

REST = "rest"  # as --control: the other perturbations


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
    effect: Floats  # NaN where the table has none
    p: Floats  # NaN where the gene was not tested
    is_adjusted: bool


class Block(NamedTuple):
    """A piece of a matrix of samples by genes. The next piece may overwrite its values."""

    rows: slice
    columns: slice
    values: "NDArray[Any] | sparse.csr_array[Any]"


@dataclass(frozen=True, eq=False)
class Measurements:
    """Expression data that are read piece by piece, so that they need not fit in memory."""

    place: str
    samples: int
    genes: Mapping[str, tuple[str, ...]]  # each way to name them, by its column; "" comes first
    labels: Mapping[str, Labels]  # by the name of their column
    notices: tuple[str, ...]
    blocks: Callable[[], Iterator[Block]]
    likely_columns: tuple[str, ...]  # of labels, for the perturbed gene
    batch_columns: tuple[str, ...]  # those that surely name batches
    replicate_columns: tuple[str, ...]  # those that may


Screen = Directions | Differential | Measurements


@dataclass(frozen=True, eq=False)
class Criteria:
    """How a screen is read. The fields are the flags of `record`."""

    perturbed: Mask  # if any, only these genes count as perturbed
    perturbed_column: str | None = None
    control: tuple[str, ...] = ()
    batch_column: str | None = None
    counts: bool | None = None
    log: bool = False
    alpha: float = 0.05
    silence: Silence = "open"
    no_check: bool = False
