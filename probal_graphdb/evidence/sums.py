"""One pass over the measurements, which keeps only sums by group and by batch.

Memory grows with the groups times the genes asked for, and not with the samples.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from probal_graphdb.errors import InputError
from probal_graphdb.evidence.screens import Block, Measurements
from probal_graphdb.network import Floats, Ints

_VALUES_GLANCED = 1_000_000
_OWNERS_AT_ONCE, _ROWS_AT_ONCE = 8, 512
_THREADS = 2


@dataclass(frozen=True)
class Scale:
    """What is summed."""

    counts: bool  # divided by the sample's total
    log: bool  # as log2(1 + x)


@dataclass(frozen=True, eq=False)
class Sums:
    samples: Floats  # groups by batches
    depth: Floats  # by group: its samples' totals, in the unit of normalised counts
    totals: Floats  # groups by genes, as are the squares
    squares: Floats
    by_batch: Floats  # batches by genes
    missing: Ints  # rows of group, batch and gene

    def of_genes(self, genes: Ints) -> "Sums":
        """`genes` ascend."""
        missing = self.missing[np.isin(self.missing[:, 2], genes)]
        missing[:, 2] = np.searchsorted(genes, missing[:, 2])
        totals, squares, by_batch = (
            a[:, genes] for a in (self.totals, self.squares, self.by_batch)
        )
        return Sums(self.samples, self.depth, totals, squares, by_batch, missing)

    def last_joined_to_first(self) -> "Sums":
        """The arrays are reused."""
        arrays = {key: vars(self)[key] for key in ("samples", "depth", "totals", "squares")}
        for array in arrays.values():
            array[0] += array[-1]
        self.missing[:, 0] %= len(self.samples) - 1
        return replace(self, **{key: array[:-1] for key, array in arrays.items()})


def are_counts(data: Measurements) -> bool:
    """Whole numbers, none negative, and not just 0 and 1. The first values decide."""
    for block in data.blocks():
        values = _stored(block).ravel()
        values = values[:: len(values) // _VALUES_GLANCED + 1]
        if len(values := values[np.isfinite(values) & (values != 0)]):
            return bool(values.min() > 0 and values.max() > 1 and (values % 1 == 0).all())
    return False


def summed(
    data: Measurements, genes: Ints, group: Ints, batch: Ints, groups: int, scale: Scale
) -> Sums:
    """`genes` are ascending columns. Samples of group -1, or with no count, are left out."""
    width, batches = len(data.genes[""]), int(batch.max()) + 1
    totals, squares = np.zeros((2, groups, len(genes)))
    by_batch, missing = np.zeros((batches, len(genes))), [np.zeros((0, 2), dtype=np.int64)]
    depth, is_known = np.ones(len(group)), not scale.counts
    if scale.counts and scale.log:  # the 1 of log2(1 + x) is a count in a typical sample
        depth, is_known = depths(data, len(group)), True
        depth /= np.median(depth[depth > 0]) if depth.any() else 1
    for block in data.blocks():
        if not is_known and block.columns.stop < width:
            depth, is_known = depths(data, len(group)), True  # no block holds a whole sample
        values, gaps = _without_gaps(data, block, genes, scale)
        if not is_known:
            depth[block.rows] = _row_sums(values)
        own = slice(*np.searchsorted(genes, [block.columns.start, block.columns.stop]))
        columns, kept = genes[own] - block.columns.start, depth[block.rows] > 0
        weights = 1 / np.where(kept, depth[block.rows], 1)
        owners = np.where(kept, group[block.rows], -1)
        _add(values, columns, weights, scale.log, owners, totals[:, own], squares[:, own])
        if batches > 1:
            owners = np.where(owners >= 0, batch[block.rows], -1)
            _add(values, columns, weights, scale.log, owners, by_batch[:, own], None)
        missing.append(gaps)
    used = (group >= 0) & (depth > 0)
    samples = np.zeros((groups, batches))
    np.add.at(samples, (group[used], batch[used]), 1)
    rows, columns = np.concatenate(missing).T
    gaps = np.column_stack([group[rows], batch[rows], np.searchsorted(genes, columns)])[used[rows]]
    return Sums(
        samples,
        np.bincount(group[used], depth[used], groups).astype(float),
        totals,
        squares,
        by_batch,
        gaps,
    )


def depths(data: Measurements, samples: int) -> Floats:
    depth = np.zeros(samples)
    for block in data.blocks():
        depth[block.rows] += _row_sums(_zeroed(block))
    return depth


def _stored(block: Block) -> NDArray[Any]:
    return block.values if isinstance(block.values, np.ndarray) else block.values.data


def _row_sums(values: Any) -> Floats:
    return np.asarray(values.sum(axis=1), dtype=float)


def _zeroed(block: Block) -> Any:
    """The values, with 0 for what is no finite number."""
    stored = _stored(block)
    if stored.dtype.kind != "f" or np.isfinite(stored.sum()):
        return block.values
    values = block.values.copy()
    np.nan_to_num(_stored(block._replace(values=values)), copy=False, posinf=0, neginf=0)
    return values


def _without_gaps(data: Measurements, block: Block, genes: Ints, scale: Scale) -> tuple[Any, Ints]:
    """The values with 0 for the missing ones, and the row and column of each of those."""
    values, stored = _zeroed(block), _stored(block)

    def cells(marked: NDArray[np.bool_]) -> Ints:
        if isinstance(block.values, np.ndarray):
            rows, columns = np.nonzero(marked)
        else:
            at = np.flatnonzero(marked)
            rows = np.searchsorted(block.values.indptr, at, side="right") - 1
            columns = block.values.indices[at].astype(np.intp)
        found = np.column_stack([rows + block.rows.start, columns + block.columns.start])
        return found[np.isin(found[:, 1], genes)]

    def refuse(marked: NDArray[np.bool_], fault: str) -> None:
        if len(found := cells(marked)):
            raise InputError(f"{data.place}: {data.genes[''][found[0, 1]]} has {fault}.")

    if (scale.log or scale.counts) and not stored.min(initial=0) >= 0:
        fault = "no counts. Pass --counts no" if scale.counts else "have no log. Leave out --log"
        refuse(stored < 0, f"negative values, which {'are ' * scale.counts}{fault}")
    if values is block.values:
        return values, np.zeros((0, 2), dtype=np.int64)
    refuse(np.isinf(stored), "infinite values. Leave those cells empty")
    return values, cells(np.isnan(stored))


def _add(
    values: Any,
    columns: Ints,
    weights: Floats,
    log: bool,
    owners: Ints,
    totals: Floats,
    squares: Floats | None,
) -> None:
    """Add each weighted row to its owner's sums."""
    if isinstance(values, np.ndarray):
        rows = np.flatnonzero(owners >= 0)
        dense = values[np.ix_(rows, columns)] * weights[rows, None]
        dense = np.log2(1 + dense) if log else dense
        present, owner = np.unique(owners[rows], return_inverse=True)
        members: Any = sparse.csr_array(
            (np.ones(len(rows)), (owner, np.arange(len(rows)))), shape=(len(present), len(rows))
        )
        totals[present] += members @ dense
        if squares is not None:
            squares[present] += members @ dense**2
        return
    # Whole counts, a few at a time, lose nothing that matters in single precision.
    kind, width = np.float32 if (weights != 1).any() and not log else np.float64, values.shape[1]

    def add(rows: Ints) -> None:
        piece, weight = values[rows], weights[rows].astype(kind)
        own, ends = piece.data.astype(kind, copy=False), piece.indptr
        if log:
            own, weight = np.log2(1 + own * np.repeat(weight, np.diff(ends))), np.ones(len(rows))
        # Each owner gets its own range of columns, so that one product gives all their sums.
        present, firsts = np.unique(owners[rows], return_index=True)
        for number, (first, end) in enumerate(pairwise([*ends[firsts].tolist(), ends[-1]])):
            piece.indices[first:end] += number * width
        shape = len(present) * width, len(rows)
        spread: Any = sparse.csc_array((own, piece.indices, ends), shape=shape)
        totals[present] += (spread @ weight).reshape(-1, width).take(columns, axis=1)
        if squares is not None:
            np.square(spread.data, out=spread.data)
            squares[present] += (spread @ weight**2).reshape(-1, width).take(columns, axis=1)

    def add_all(rows: Ints) -> None:
        for at in range(0, len(rows), _ROWS_AT_ONCE):
            add(rows[at : at + _ROWS_AT_ONCE])

    with ThreadPoolExecutor(_THREADS) as pool:
        list(pool.map(add_all, _rows_by_owner(owners)))


def _rows_by_owner(owners: Ints) -> list[Ints]:
    """A few owners' rows at a time, so that their sums stay in the processor's cache."""
    order = np.argsort(owners, kind="stable")
    order = order[owners[order] >= 0]
    firsts = np.unique(owners[order], return_index=True)[1]
    return np.split(order, firsts[_OWNERS_AT_ONCE::_OWNERS_AT_ONCE])
