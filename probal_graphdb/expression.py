"""The one form of expression data: samples by genes, with the samples' labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from probal_graphdb.errors import InputError
from probal_graphdb.network import Floats, Ints, Mask
from probal_graphdb.phrases import listing

if TYPE_CHECKING:
    from scipy import sparse

Labels = NDArray[np.object_]  # of text, one for each sample
_CELLS_AT_ONCE = 10_000_000


@dataclass(frozen=True, eq=False)
class Expression:
    """Genes may repeat. Single-cell data stay sparse until some genes are picked."""

    place: str
    genes: tuple[str, ...]
    values: "Floats | sparse.csc_array[np.float64]"  # NaN where missing
    labels: Mapping[str, Labels] = field(default_factory=dict)  # by the name of their column
    notices: tuple[str, ...] = ()
    likely_columns: tuple[str, ...] = ()  # of labels, whose names stand for the perturbed gene

    @property
    def samples(self) -> int:
        return int(self.values.shape[0])

    def of_samples(self, kept: Mask) -> "Expression":
        labels = {name: column[kept] for name, column in self.labels.items()}
        return replace(self, values=self.values[np.flatnonzero(kept)], labels=labels)

    def columns(self, genes: Ints, log: bool) -> Floats:
        """Some genes as a dense block of their own; with `log`, as log2(1 + x)."""
        block = self.values[:, genes]
        values = np.array(block if isinstance(block, np.ndarray) else block.toarray(), dtype=float)
        self._refuse(genes, np.isinf(values), "infinite values. Leave those cells empty")
        if not log:
            return values
        self._refuse(genes, values < 0, "negative values, which have no log. Leave out --log")
        return np.asarray(np.log2(1 + values))

    def spread(self, genes: Ints, log: bool) -> tuple[Floats, Ints]:
        """For each of these genes its variance, exactly 0 if constant, and its missing values."""
        if not isinstance(self.values, np.ndarray):
            block = self.values[:, genes]
            if np.isfinite(block.data).all() and (not log or block.data.min(initial=0) >= 0):
                return _sparse_variances(block, log), np.zeros(len(genes), dtype=np.int64)
        variances, missing = [], []
        for some in np.array_split(genes, 1 + self.samples * len(genes) // _CELLS_AT_ONCE):
            present, _, variance = moments(self.columns(some, log))
            variances.append(variance)
            missing.append(self.samples - present)
        return np.concatenate(variances), np.concatenate(missing)

    def _refuse(self, genes: Ints, cells: Mask, fault: str) -> None:
        if names := [self.genes[gene] for gene in genes[cells.any(axis=0)].tolist()]:
            verb = "has" if len(names) == 1 else "have"
            raise InputError(f"{self.place}: {listing(names)} {verb} {fault}.")


def _sparse_variances(block: "sparse.csc_array[np.float64]", log: bool) -> Floats:
    """From the stored values alone, so that the block is never made dense."""
    samples, variances = block.shape[0], np.zeros(block.shape[1])
    for gene, (start, end) in enumerate(pairwise(block.indptr.tolist())):
        stored = block.data[start:end].astype(float)
        stored = np.log2(1 + stored) if log else stored
        zeros = samples - len(stored)
        if stored.any() and (zeros or np.ptp(stored)):
            mean = stored.sum() / samples
            variances[gene] = (np.sum((stored - mean) ** 2) + zeros * mean**2) / (samples - 1)
    return variances


def most_variable(names: Sequence[str], variances: Floats) -> tuple[dict[str, int], list[str]]:
    """For each name the position of its most variable column; and a notice of repeated names."""
    chosen: dict[str, int] = {}
    ranked = np.argsort(-variances, kind="stable").tolist()
    repeated = {names[at] for at in ranked if chosen.setdefault(names[at], at) != at}
    notice = f"Listed more than once, so the most variable was used: {listing(sorted(repeated))}."
    return chosen, [notice] if repeated else []


def moments(values: Floats) -> tuple[Ints, Floats, Floats]:
    """Count, mean and variance of each column, less what is missing."""
    present = ~np.isnan(values)
    count = present.sum(axis=0)
    # Measured from one of its own values, a constant column has no rounding error.
    first = np.nan_to_num(values[present.argmax(axis=0), np.arange(values.shape[1])])
    shifted = np.where(present, values - first, 0.0)
    mean = shifted.sum(axis=0) / np.maximum(count, 1)
    squares = ((shifted - mean) ** 2).sum(axis=0, where=present)
    return count, first + mean, squares / np.maximum(count - 1, 1)
