"""The forecast for a tree, exactly and in linear time.

A response orients its edge and all beyond it. So an edge u->v stays open if every perturbed gene
from the root to u is silent along that path.

Let s(u) be the chance that u is silent: 1 - rate if it is perturbed, else 1. With the prior p,

    reached(u) = Σ p(root) Π s(gene on the path from the root to u),  over all roots
    open edges = Σ (degree(u) - 1) reached(u) + Σ p(u) s(u)
"""

from collections.abc import Sequence

import numpy as np

from probal_graphdb.design.loss.trees import TreeLoss
from probal_graphdb.design.tree import sums_by
from probal_graphdb.network import Floats, Ints


def tree_forecast(model: TreeLoss, chosen: Sequence[int], rates: Sequence[float]) -> list[float]:
    tree = model.tree
    cuts = model.cuts(chosen)
    # Unperturbed genes that hang together are all reached alike, so each such piece is one node.
    tops, piece = np.unique(tree.tops(cuts | cuts[tree.parent]), return_inverse=True)
    above = piece[tree.parent[tops]]
    weight = sums_by(piece, model.weights / model.total)
    degree = np.bincount(tree.parent[1:], minlength=len(tree)) + (np.arange(len(tree)) > 0)
    onward = sums_by(piece, degree.astype(float) - 1)
    oriented = []
    for rate in rates:
        silent = np.where(cuts[tops], 1 - rate, 1.0)
        still_open = onward @ _reached(above, weight, silent) + weight @ silent
        oriented.append(len(tree) - 1 - float(still_open))
    return oriented


def _reached(above: Ints, weight: Floats, silent: Floats) -> Floats:
    """For each node, the chance of silence all the way from the root. Parents come first.

    below(u)   = s(u) (p(u) + Σ below(child))
    reached(u) = below(u) + s(u) (reached(parent) - s(parent) below(u))
    """
    is_inner = np.bincount(above, minlength=len(above)) > 0
    inner = np.flatnonzero(is_inner)
    leaves = np.flatnonzero(~is_inner)
    from_below = silent * (weight + sums_by(above[leaves], (silent * weight)[leaves], len(above)))
    for node in inner[:0:-1].tolist():
        from_below[above[node]] += silent[above[node]] * from_below[node]
    reached = from_below.copy()
    for nodes in (*inner[1:].tolist(), leaves):
        parent = above[nodes]
        reached[nodes] += silent[nodes] * (reached[parent] - silent[parent] * from_below[nodes])
    return reached
