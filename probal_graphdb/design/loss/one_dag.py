"""What perturbations show of one DAG.

The genes that orient an edge u->v form a path that ends at v in the DAG's transitive reduction,
which is a tree (Choo and Shiragur 2023). A set orients what its members orient one by one.
"""

from collections.abc import Sequence

import numpy as np

from probal_graphdb.causal.adjacency import lowest_connected, successors, topological_rank
from probal_graphdb.causal.components import Component
from probal_graphdb.causal.meek import PartialGraph
from probal_graphdb.network import Ints, Mask


def orienting_paths(size: int, tails: Ints, heads: Ints) -> tuple[list[int], list[int]]:
    """Each gene's parent in the transitive reduction, and the first gene of each edge's path."""
    rank = topological_rank(size, tails, heads)
    by_rank = np.argsort(rank[tails], kind="stable")
    incoming = successors(size, heads[by_rank], by_rank)
    tail_of, place = tails.tolist(), rank.tolist()
    above, first = [-1] * size, tail_of.copy()
    for gene in np.argsort(rank, kind="stable").tolist()[1:]:
        parents = {tail_of[edge] for edge in incoming[gene]}
        above[gene] = tail_of[incoming[gene][-1]]
        for edge in incoming[gene]:
            # Meek's first rule: whatever orients a->u orients u->v, if a and v are apart.
            for earlier in incoming[tail_of[edge]]:
                if tail_of[earlier] not in parents and place[first[earlier]] < place[first[edge]]:
                    first[edge] = first[earlier]
    return above, first


def realised_loss(part: Component, chosen: Sequence[int], known: Mask) -> int:
    """The edges left undirected if the input's own arrows are the truth, given the `known`."""
    if part.is_tree:
        uncut = ~np.isin(part.tails, chosen) & ~np.isin(part.heads, chosen)
        piece = lowest_connected(part.size, part.tails[uncut], part.heads[uncut])
        root = np.argmin(np.bincount(part.heads, minlength=part.size))
        return int(np.sum(piece == piece[root])) - 1
    shown = known | np.isin(part.tails, chosen) | np.isin(part.heads, chosen)
    graph = PartialGraph(part.tails, part.heads, shown)
    return int(np.sum(~shown)) - len(graph.propagate(graph.arrows))
