"""The loss of a tree, in linear time.

Perturbed genes cut the tree into pieces. With the root in a piece C, its |C| - 1 edges stay
undirected and no others do. (The paper's lem:loss counts fewer where C touches several cuts.)
If w(C) is the prior weight of a piece, and W that of the tree:

    average loss = Σ w(C) (|C| - 1) / W,    worst loss = max |C| - 1
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from probal_graphdb.causal.components import Component
from probal_graphdb.design.loss.model import TOLERANCE, Assessment, LossModel, Step
from probal_graphdb.design.tree import Tree, sums_by
from probal_graphdb.network import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class _CutTree:
    """By position in the tree. A cut is a piece by itself."""

    top: Ints  # the first position of the piece
    size: Floats  # of the piece, at its top; else 0
    weight: Floats  # likewise
    gains: Floats


class TreeLoss(LossModel):
    def __init__(self, part: Component, tree: Tree, weights: Floats) -> None:
        self.tree, self._part = tree, part
        self.total = float(weights.sum())
        self.weights = weights[tree.vertex]  # by position, and not normalised: whole ones stay so
        self.position = np.empty(len(tree), dtype=np.int64)
        self.position[tree.vertex] = np.arange(len(tree))
        self.effort = 8 * len(tree) + 5_000

    def average(self, chosen: Sequence[int]) -> Assessment:
        pieces = _pieces(self.tree, self.weights, self.cuts(chosen))
        loss = float(np.sum(pieces.weight * (pieces.size - 1))) / self.total
        return Assessment(loss, pieces.gains[self.position] / self.total)

    def worst(self, chosen: Sequence[int]) -> int:
        return int(np.bincount(_tops(self.tree, self.cuts(chosen))).max()) - 1

    def open_chances(self, chosen: Sequence[int]) -> Floats:
        top = _tops(self.tree, self.cuts(chosen))
        ones, others = top[self.position[self._part.tails]], top[self.position[self._part.heads]]
        return np.where(ones == others, np.bincount(top, self.weights)[ones] / self.total, 0.0)

    def greedy(self, start: Sequence[int], candidates: Mask) -> Iterator[Step]:
        # A cut changes the gains in its own piece alone.
        candidates = candidates[self.tree.vertex]
        pieces = _pieces(self.tree, self.weights, self.cuts(start))
        top = pieces.top
        gains = pieces.gains * candidates
        while gains[cut := int(np.argmax(gains))] > TOLERANCE * self.total:
            yield Step(int(self.tree.vertex[cut]), float(gains[cut]) / self.total)
            span = slice(top[cut], self.tree.end[top[cut]])
            piece = np.flatnonzero(top[span] == top[cut]) + top[cut]
            pieces = _pieces(self.tree.part(piece), self.weights[piece], piece == cut)
            top[piece] = piece[pieces.top]
            gains[piece] = pieces.gains * candidates[piece]

    def gains_without_each(self, chosen: Sequence[int]) -> Iterator[tuple[Ints, Floats]]:
        cuts = self.cuts(chosen)
        parent = self.tree.parent
        top = _tops(self.tree, cuts)
        # Sorted by the parent of their top, the pieces below one cut stand together.
        hanging = np.flatnonzero(~cuts)
        anchor = np.where(top[hanging] == 0, -1, parent[top[hanging]])
        order = np.argsort(anchor, kind="stable")
        hanging, anchor = hanging[order], anchor[order]

        def hanging_from(position: int) -> Ints:
            return hanging[slice(*np.searchsorted(anchor, [position, position + 1]))]

        for cut in self.position[list(chosen)].tolist():
            above = top[parent[cut]]
            beside = hanging_from(parent[above] if above else -1)
            piece = np.sort(np.r_[beside[top[beside] == above], cut, hanging_from(cut)])
            merged = _pieces(self.tree.part(piece), self.weights[piece], piece < 0)
            yield self.tree.vertex[piece], merged.gains / self.total

    def cuts(self, chosen: Sequence[int]) -> Mask:
        """Flag the positions of these genes."""
        cuts = np.zeros(len(self.tree), dtype=bool)
        cuts[self.position[list(chosen)]] = True
        return cuts


def _tops(tree: Tree, cuts: Mask) -> Ints:
    return tree.tops(cuts | cuts[tree.parent])


def _pieces(tree: Tree, weights: Floats, cuts: Mask) -> _CutTree:
    """Cutting a gene v splits its piece C into lobes D, one above v and one for each child:

    W gain(v) = w(C) (|C| - 1) - Σ w(D) (|D| - 1)
    """
    top = _tops(tree, cuts)
    size = np.bincount(top, minlength=len(tree)).astype(float)
    weight = sums_by(top, weights, len(tree))
    # Taking each piece's total off at its top keeps it out of the sums above; a top itself gets 0.
    size_below, weight_below = tree.subtree_sums(1 - size), tree.subtree_sums(weights - weight)
    lower_lobes = np.bincount(tree.parent, weight_below * (size_below - 1), minlength=len(tree))
    upper_lobe = (weight[top] - weight_below) * (size[top] - size_below - 1)
    gains = weight[top] * (size[top] - 1) - lower_lobes - np.where(size > 0, 0.0, upper_lobe)
    return _CutTree(top, size, weight, np.where(cuts, 0.0, gains))
