"""Cut a tree at a price per cut: the dynamic programme behind its least average loss.

A piece of S genes and weight W costs S * W, and a cut gene is a piece by itself. With a `slack`,
the programme keeps the choices within that much of the cheapest.

A state is (cuts, S, W, cost), where S and W are of the piece that is open at the top. With ⊕ for
`States.joined`, the states of a gene v of weight w are

    if it stays:   (0, 1, w, w) ⊕ the states of each child
    if it is cut:  (1, 0, 0, w) ⊕ the states of each child, with their pieces closed

At the root, the average loss is cost / (total weight) - 1.
"""

from collections.abc import Generator

import numpy as np

from probal_graphdb.design.loss.trees import TreeLoss
from probal_graphdb.design.optimum.component import Work
from probal_graphdb.design.optimum.tree_states import COST, Futures, States
from probal_graphdb.network import Floats, Mask

_STATES_AT_ONCE = 4_000


class Pricing:
    def __init__(
        self, model: TreeLoss, required: Mask, free: Mask, price: float, slack: float
    ) -> None:
        """`required`, and `free` to be cut, are by position. Price and slack are in edges."""
        self.model, self.required, self.free = model, required, free
        tree, weights = model.tree, model.weights
        self.price = price * model.total
        self.slack = (slack + 1e-12 * len(tree)) * model.total  # with room for rounding
        # A dearer piece would pay for a cut at its centre, provided that one is allowed there.
        inner = np.bincount(tree.parent[1:], minlength=len(tree)) > (np.arange(len(tree)) == 0)
        can_halve = len(tree) > 2 and (free | required)[inner].all()
        self.dearest = 2 * (self.price + self.slack) if can_halve else np.inf
        lightest = np.cumsum(np.sort(weights))  # of a piece, by its size
        self.most_size = max(1, int(np.sum(lightest * np.arange(1, len(tree) + 1) <= self.dearest)))
        most_weight = np.sqrt(self.dearest * weights.max())
        self.most_weight = np.clip(most_weight, weights.max(), model.total)
        self.futures = Futures(weights, float(self.most_size), self.dearest)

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
        children: dict[int, list[States]] = {}
        yield 10 * len(tree) + 30_000
        for position in np.flatnonzero(active)[::-1].tolist():
            hanging = sorted(children.pop(position, []), key=len)
            options = []
            if not self.required[position]:
                size = 1 + lump_size[position]
                weight = weights[position] + lump_weight[position]
                states = States.one((0, size, weight, size * weight))
                for child in hanging:
                    states = yield from self._joined(states, child)
                options.append(states)
            if self.required[position] or self.free[position]:
                cuts = (int(tree.vertex[position]),) if self.free[position] else ()
                states = States.one(
                    (len(cuts), 0, 0, weights[position] + lump_cost[position]), cuts
                )
                for child in hanging:
                    states = self._closed((yield from self._joined(states, self._closed(child))))
                options.append(states)
            states = sum(options[1:], options[0])
            children.setdefault(int(tree.parent[position]), []).append(states)
            yield 1_500 + 3_000 * len(hanging)
        final = self._closed(states)
        losses = (final.table[:, COST] / self.model.total - 1).tolist()
        return [(list(cuts), loss) for cuts, loss in zip(final.cuts, losses, strict=True)]

    def _worth_cutting(self, size: Floats, weight: Floats) -> Mask:
        """Flag the subtrees in which a cut may earn its price, or is required."""
        tree = self.model.tree
        most_saved = size * weight + size * self.most_weight + weight * self.most_size
        active: Mask = most_saved >= self.price - self.slack
        active &= tree.subtree_sums(self.free.astype(float)) > 0
        active |= tree.subtree_sums(self.required.astype(float)) > 0
        active[0] = True
        return active

    def _joined(self, ones: States, others: States) -> Generator[Work, None, States]:
        step = max(1, _STATES_AT_ONCE // max(1, len(others)))
        joined = ones
        for start in range(0, len(ones), step):
            block = ones.joined(slice(start, start + step), others, self.dearest)
            joined = joined + block if start else block
            work = 2_500 + 12 * min(step, len(ones)) * len(others)
            if len(joined) > 1.5 * joined.size_when_pruned + 12:
                joined, pruning = self.futures.pruned(joined, self.price, self.slack)
                work += pruning
            yield work
        return joined

    def _closed(self, states: States) -> States:
        return states.closed(self.price, self.slack)
