"""The partial answers that a subtree passes up, and which of them can still matter.

A state has its cuts, its cost so far, and the size S and weight W of the piece that is still open
at its top. If the rest of the tree adds s genes of weight w to that piece, the cost grows by
S * w + W * s and a constant. That is linear in (s, w). So of the states with one number of cuts
only the convex hull is needed, and a state that another beats at the corners of a cell of (s, w)
is beaten in all of it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from probal_graphdb.network import Floats, Ints, Mask

COUNT, SIZE, WEIGHT, COST = range(4)
_RATIOS = np.array([0.1, 0.3, 0.6, 0.85, 1.15, 1.6, 3.0, 10.0])  # of the mean weight
_WORTH_A_HULL = 16


@dataclass(frozen=True, eq=False)
class States:
    table: Floats  # a row for each state
    cuts: NDArray[np.object_]  # a tuple of genes for each state
    size_when_pruned: int = 1

    @classmethod
    def one(cls, row: tuple[float, ...], cuts: tuple[int, ...] = ()) -> "States":
        boxed = np.empty(1, dtype=object)
        boxed[0] = cuts
        return cls(np.array([row], dtype=float), boxed)

    def __len__(self) -> int:
        return len(self.table)

    def __add__(self, other: "States") -> "States":
        table = np.concatenate([self.table, other.table])
        pruned = max(self.size_when_pruned, other.size_when_pruned)
        return States(table, np.concatenate([self.cuts, other.cuts]), pruned)

    def joined(self, rows: slice, others: "States", dearest: float) -> "States":
        """Each of these rows with each other state, their open pieces made one.

        Counts, sizes and weights add up, and cost = cost1 + cost2 + S1 W2 + W1 S2.
        """
        one = self.table[rows, None]
        other = others.table
        table = one + other
        table[..., COST] += one[..., SIZE] * other[:, WEIGHT] + one[..., WEIGHT] * other[:, SIZE]
        size = table[..., SIZE]
        mine, theirs = np.nonzero((size * table[..., WEIGHT] <= dearest) | (size <= 1))
        pruned = max(self.size_when_pruned, others.size_when_pruned)
        return States(table[mine, theirs], self.cuts[rows][mine] + others.cuts[theirs], pruned)

    def closed(self, price: float, slack: float) -> "States":
        """With nothing to join the open piece, only the cheapest state of each count matters."""
        count, cost = self.table[:, COUNT], self.table[:, COST]
        priced = cost + price * count
        near = np.flatnonzero(priced <= priced.min(initial=np.inf) + slack)
        if len(near) > 1:
            near = near[np.lexsort((cost[near], count[near]))]
            near = near[np.diff(count[near], prepend=-1) > 0]
        return States(self.table[near] * (1, 0, 0, 1), self.cuts[near])


class Futures:
    """Cells that cover every (s, w) that can join an open piece."""

    def __init__(self, weights: Floats, most_size: float, dearest: float) -> None:
        sizes = np.r_[0, np.geomspace(1, most_size, 2 + int(3 * np.log(most_size)))]
        ratios = np.r_[0, _RATIOS * weights.mean(), np.inf]
        ratios = np.unique(np.clip(ratios, weights.min(), weights.max()))
        size, ratio = np.meshgrid(sizes, ratios)
        self._points = np.array([(size * ratio).ravel(), size.ravel(), np.ones(size.size)])
        point = np.arange(size.size).reshape(size.shape)
        rays = [point] if len(ratios) == 1 else [point[:-1], point[1:]]
        corners = np.array([side.ravel() for ray in rays for side in (ray[:, :-1], ray[:, 1:])])
        weight, size, _ = self._points[:, corners[0]]
        self._corners: Ints = corners[:, (weight * size <= dearest) & (weight <= weights.sum())]

    def pruned(self, states: States, price: float, slack: float) -> tuple[States, int]:
        """The states that may lead to a choice within `slack` of the cheapest, and the work."""
        table = states.table
        rows = np.lexsort(table.T[::-1])
        rows = rows[np.r_[True, np.diff(table[rows, :COST], axis=0).any(axis=1)]]
        groups = _groups(table[rows, COUNT])
        rows = np.concatenate([rows[group][_hull(table[rows[group], SIZE:])] for group in groups])

        count = table[rows, COUNT]
        costs = (table[rows, SIZE:] @ self._points + price * count[:, None])[:, self._corners]
        overall = costs.sum(axis=1)
        cells = np.arange(costs.shape[2])

        def deficit(group: slice, leader: Ints) -> Floats:
            """By how much each state trails each cell's leader, at its best corner."""
            return np.asarray((costs[group] - costs[leader, :, cells].T).min(axis=1))

        needed = deficit(slice(None), overall.argmin(axis=0)) <= slack
        for group in _groups(count):
            if needed[group].any():
                leader = overall[group].argmin(axis=0)
                ahead = deficit(group, group.start + leader) < 0
                ahead[leader, cells] = True
                needed[group] &= ahead
        rows = rows[needed.any(axis=1)]
        work = 15_000 * (1 + len(groups)) + 150 * len(table) + costs.size
        return States(table[rows], states.cuts[rows], len(rows)), work


def _groups(counts: Floats) -> list[slice]:
    bounds = np.flatnonzero(np.diff(counts, prepend=-1, append=-1)).tolist()
    return [slice(start, end) for start, end in pairwise(bounds)]


def _hull(points: Floats) -> Mask:
    """Flag points, among them all that minimise some sum of their coordinates."""
    if len(points) < _WORTH_A_HULL:
        return np.ones(len(points), dtype=bool)
    from scipy.spatial import ConvexHull, QhullError  # slow to import, and small trees need none

    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
    # Points beyond all others hide most of the far side, and make a flat set solid.
    beyond = 1 + 100 * np.r_[np.eye(3), np.ones((1, 3))]
    try:
        return np.isin(np.arange(len(points)), ConvexHull(np.r_[scaled, beyond]).vertices)
    except QhullError:  # too near flat to tell
        return np.ones(len(points), dtype=bool)
