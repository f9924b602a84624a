"""Chordal graphs: every cycle of four or more vertices has a chord.

One maximum-cardinality search (Dearing, Shier and Warner 1988) gives an elimination order, the
test, and a maximal chordal subgraph where the test fails.
"""

from dataclasses import dataclass

import numpy as np

from probal_graphdb.causal.adjacency import lowest_connected, neighbours, renumber
from probal_graphdb.causal.feedback import shortest_path
from probal_graphdb.network import Ints, Mask


@dataclass(frozen=True)
class Search:
    order: list[int]
    earlier: list[set[int]]  # each vertex's neighbours before it in the order: always a clique
    dropped: list[tuple[int, int]]  # the edges that had to go for that; none if chordal


def cardinality_search(adjacent: list[list[int]]) -> Search:
    """Visit next the vertex with most visited neighbours. Linear, times the clique size."""
    earlier: list[set[int]] = [set() for _ in adjacent]
    visited = [False] * len(adjacent)
    waiting = [list(reversed(range(len(adjacent))))]  # by the number of earlier neighbours
    order, dropped = [], []
    while waiting:
        if not waiting[-1]:
            waiting.pop()
            continue
        vertex = waiting[-1].pop()
        if visited[vertex]:
            continue
        visited[vertex] = True
        order.append(vertex)
        for other in adjacent[vertex]:
            if visited[other]:
                continue
            clique = earlier[other]
            if clique <= earlier[vertex]:
                clique.add(vertex)
                if len(clique) == len(waiting):
                    waiting.append([])
                waiting[len(clique)].append(other)
            else:
                dropped.append((vertex, other))
    return Search(order, earlier, dropped)


def outside_trees(piece: Ints, tails: Ints) -> Mask:
    """Flag the edges of the connected pieces that hold a cycle. `piece` labels the vertices."""
    of_edge, size = piece[tails], len(piece)
    surplus = np.bincount(of_edge, minlength=size) - np.bincount(piece, minlength=size)
    return np.asarray(surplus[of_edge] >= 0)


def chordless_edges(size: int, tails: Ints, heads: Ints) -> Mask:
    """Flag edges so that the rest are a maximal chordal subgraph."""
    flags = np.zeros(len(tails), dtype=bool)
    cyclic = np.flatnonzero(outside_trees(lowest_connected(size, tails, heads), tails))
    vertices, tails, heads = renumber(tails[cyclic], heads[cyclic])
    if dropped := set(cardinality_search(neighbours(len(vertices), tails, heads)).dropped):
        pairs = zip(tails.tolist(), heads.tolist(), strict=True)
        flags[cyclic] = [pair in dropped or pair[::-1] in dropped for pair in pairs]
    return flags


def chordless_cycle(size: int, tails: Ints, heads: Ints) -> list[int]:
    """The vertices of a cycle that has no chord, or nothing if the graph is chordal."""
    starts, ends = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    for edge in np.flatnonzero(chordless_edges(size, tails, heads)):
        one, other = int(tails[edge]), int(heads[edge])
        shared = np.intersect1d(ends[starts == one], ends[starts == other])
        detour = ~np.isin(ends, shared) & ~((starts == one) & (ends == other))
        if cycle := shortest_path(size, starts[detour], ends[detour], one, other):
            return cycle
    return []
