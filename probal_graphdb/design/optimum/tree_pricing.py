"""Cut a tree at a price per cut: the dynamic programme behind its least average loss.

A piece of S genes and weight W costs S * W, and a cut gene is a piece by itself. A subtree passes
up states: its cuts, its cost so far, and the size and weight of the piece that is still open at
its top. If the rest of the tree adds s genes of weight w to that piece, a state's cost grows by
S * w + W * s and a constant. That is linear, so a state that another one beats at the corners of
a cell of (s, w) is beaten in all of it, and one that is beaten in every cell can go.

With a `slack`, the programme keeps every choice within that much of the cheapest.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from probal_graphdb.design.loss.trees import TreeLoss
from probal_graphdb.design.optimum.component import Work
from probal_graphdb.network import Flags, Floats, Ints

_COUNT, _SIZE, _WEIGHT, _COST = range(4)
_STATES_AT_ONCE = 4_000
_RATIOS = np.array([0.5, 0.7, 0.85, 0.95, 1.05, 1.2, 1.4, 2.0])  # of the mean weight


@dataclass(frozen=True, eq=False)
class _States:
    table: Floats  # a row for each state
    cuts: NDArray[np.object_]  # a tuple of genes for each state
    size_when_pruned: int = 1

    def __len__(self) -> int:
        return len(self.table)

    def __add__(self, other: "_States") -> "_States":
        table = np.concatenate([self.table, other.table])
        pruned = max(self.size_when_pruned, other.size_when_pruned)
        return _States(table, np.concatenate([self.cuts, other.cuts]), pruned)

    @classmethod
    def one(cls, row: tuple[float, ...], cuts: tuple[int, ...] = ()) -> "_States":
        boxed = np.empty(1, dtype=object)
        boxed[0] = cuts
        return cls(np.array([row], dtype=float), boxed)


class Pricing:
    def __init__(
        self, model: TreeLoss, required: Flags, free: Flags, price: float, slack: float
    ) -> None:
        """`required` and `free`, which may be cut, are by position. Money is in edges."""
        self.model, self.required, self.free = model, required, free
        self.price, self.slack = price * model.total, slack * model.total
        self.rounding = 1e-12 * model.total * len(model.tree)
        self.work = 0
        tree, weights = model.tree, model.weights
        # A dearer piece would pay for a cut at its centre, provided that one is allowed there.
        inner = np.bincount(tree.parent[1:], minlength=len(tree)) > (np.arange(len(tree)) == 0)
        can_halve = len(tree) > 2 and (free | required)[inner].all()
        dearest = 2 * (self.price + self.slack + self.rounding) if can_halve else np.inf
        with np.errstate(divide="ignore", over="ignore"):
            self.most_size = float(np.clip(np.sqrt(dearest / weights.min()), 1, len(tree)))
        self.most_weight = np.clip(np.sqrt(dearest * weights.max()), weights.max(), model.total)
        self.corners, self.cells = _cells(weights, self.most_size, dearest)

    def choices(self) -> Generator[Work, None, list[tuple[list[int], float]]]:
        """For several numbers of cuts, the best choice that was kept, and its average loss."""
        tree, weights = self.model.tree, self.model.weights
        below = tree.subtree_sums(np.ones(len(tree))), tree.subtree_sums(weights)
        active = self._worth_cutting(*below)
        # A subtree that is not worth cutting is a lump on its parent.
        lump = ~active & active[tree.parent]
        lump_size, lump_weight, lump_cost = (
            np.bincount(tree.parent[lump], values[lump], minlength=len(tree))
            for values in (*below, below[0] * below[1])
        )
        children: dict[int, list[_States]] = {}
        yield 10 * len(tree)
        for position in np.flatnonzero(active)[::-1].tolist():
            hanging = sorted(children.pop(position, []), key=len)
            size, weight = 1 + lump_size[position], weights[position] + lump_weight[position]
            options = []
            if not self.required[position]:
                states = _States.one((0, size, weight, size * weight))
                for child in hanging:
                    states = yield from self._joined(states, child)
                options.append(states)
            if self.required[position] or self.free[position]:
                cuts = (int(tree.vertex[position]),) if self.free[position] else ()
                row = len(cuts), 0, 0, weights[position] + lump_cost[position]
                states = _States.one(row, cuts)
                for child in hanging:
                    states = self._closed((yield from self._joined(states, self._closed(child))))
                options.append(states)
            states = sum(options[1:], options[0])
            children.setdefault(int(tree.parent[position]), []).append(states)
            yield self._take_work()
        final = self._closed(states)
        losses = (final.table[:, _COST] / self.model.total - 1).tolist()
        return [(list(cuts), loss) for cuts, loss in zip(final.cuts, losses, strict=True)]

    def _worth_cutting(self, size: Floats, weight: Floats) -> Flags:
        """Flag the subtrees in which a cut may earn its price, or is required."""
        tree = self.model.tree
        most_saved = size * weight + size * self.most_weight + weight * self.most_size
        active: Flags = most_saved + self.rounding >= self.price - self.slack
        active &= tree.subtree_sums(self.free.astype(float)) > 0
        active |= tree.subtree_sums(self.required.astype(float)) > 0
        active[0] = True
        return active

    def _joined(self, ones: _States, others: _States) -> Generator[Work, None, _States]:
        """Each state of one part with each of another, their open pieces made one."""
        rows = max(1, _STATES_AT_ONCE // len(others))
        pruned = max(ones.size_when_pruned, others.size_when_pruned)
        joined = None
        for start in range(0, len(ones), rows):
            one, other = ones.table[start : start + rows, None], others.table
            table = one + other
            table[..., _COST] += (
                one[..., _SIZE] * other[:, _WEIGHT] + one[..., _WEIGHT] * other[:, _SIZE]
            )
            cuts = np.add.outer(ones.cuts[start : start + rows], others.cuts).ravel()
            block = _States(table.reshape(-1, 4), cuts, pruned)
            joined = block if joined is None else joined + block
            self.work += 2_000 + 12 * len(block)
            if len(joined) > 1.5 * joined.size_when_pruned + 12:
                joined = self._pruned(joined)
                yield self._take_work()
        assert joined is not None
        return joined

    def _closed(self, states: _States) -> _States:
        """With nothing to join the open piece, only the cheapest state of each count matters."""
        count, cost = states.table[:, _COUNT], states.table[:, _COST]
        priced = cost + self.price * count
        near = np.flatnonzero(priced <= priced.min() + self.slack + self.rounding)
        if len(near) > 1:
            near = near[np.lexsort((cost[near], count[near]))]
            near = near[np.diff(count[near], prepend=-1) > 0]
        self.work += 1_500 + len(states)
        return _States(states.table[near] * (1, 0, 0, 1), states.cuts[near])

    def _pruned(self, states: _States) -> _States:
        table = states.table
        order = np.lexsort(table.T[::-1])
        order = order[np.r_[True, np.diff(table[order, :_COST], axis=0).any(axis=1)]]
        count = table[order, _COUNT]
        costs = table[order, _SIZE:] @ self.corners + self.price * count[:, None]
        at_corners = [costs[:, corner] for corner in self.cells]
        overall = sum(at_corners[1:], at_corners[0])
        cells = np.arange(overall.shape[1])

        def lead_over(rows: slice, leader: Ints) -> Floats:
            return np.minimum.reduce([at[rows] - at[leader, cells] for at in at_corners])  # type: ignore[no-any-return]

        needed = lead_over(slice(None), overall.argmin(axis=0)) <= self.slack + self.rounding
        starts = np.flatnonzero(np.diff(count, prepend=-1)).tolist()
        for start, end in zip(starts, [*starts[1:], len(count)], strict=True):
            if needed[start:end].any():
                leader = start + overall[start:end].argmin(axis=0)
                ahead = lead_over(slice(start, end), leader) < 0
                ahead[leader - start, cells] = True
                needed[start:end] &= ahead
        kept = order[needed.any(axis=1)]
        self.work += 10_000 + 3_000 * len(starts) + 4 * overall.size
        return _States(table[kept], states.cuts[kept], len(kept))

    def _take_work(self) -> Work:
        work, self.work = self.work, 0
        return work + 500


def _cells(weights: Floats, most_size: float, dearest: float) -> tuple[Floats, Ints]:
    """Cells that cover what can join an open piece: columns (w, s, 1), and rows of corners."""
    sizes = np.r_[0, np.geomspace(1, most_size, 2 + int(3 * np.log(most_size)))]
    ratios = np.unique(np.clip(np.r_[0, _RATIOS * weights.mean(), np.inf], *_range(weights)))
    size, ratio = np.meshgrid(sizes, ratios)
    corners = np.array([(size * ratio).ravel(), size.ravel(), np.ones(size.size)])
    index = np.arange(size.size).reshape(size.shape)
    low, high = (index, index) if len(ratios) == 1 else (index[:-1], index[1:])
    cells = np.array([low[:, :-1], low[:, 1:], high[:, :-1], high[:, 1:]]).reshape(4, -1)
    reachable = corners[0, cells[0]] * corners[1, cells[0]] <= dearest
    return corners, cells[: 2 if len(ratios) == 1 else 4, reachable]


def _range(weights: Floats) -> tuple[float, float]:
    return float(weights.min()), float(weights.max())
