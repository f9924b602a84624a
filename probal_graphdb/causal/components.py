"""The undirected components of an essential graph, their cysts and their contracted trees.

A cyst is a connected piece of the edges that lie in a triangle. Drawing each cyst together into
one vertex turns a chordal component into a tree.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from probal_graphdb.causal.adjacency import lowest_connected, neighbours, renumber
from probal_graphdb.causal.chordal import Search, cardinality_search, outside_trees
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.network import Ints


@dataclass(frozen=True, eq=False)
class Decomposition:
    """What Cypher finds in the database, and `decompose` in memory.

    A component, and a vertex of a contracted tree, is named by its lowest gene.
    """

    genes: Ints  # those with an undirected edge, ascending
    component: Ints  # of each of those genes
    vertex: Ints  # of each of those genes: its cyst, or itself
    tree_edges: Ints  # rows of two vertices


@dataclass(frozen=True, eq=False)
class Component:
    """One component. Within it, a gene is its position in `genes`."""

    genes: Ints  # positions in the network, ascending
    edges: Ints  # positions in the network
    tails: Ints  # with `heads`, the edges as the input points them
    heads: Ints
    vertex: Ints  # for each gene, its vertex in the contracted tree, numbered from 0
    tree_edges: Ints  # rows of two vertices

    @property
    def size(self) -> int:
        return len(self.genes)

    @property
    def is_tree(self) -> bool:
        return len(self.edges) < self.size

    @property
    def cyst_sizes(self) -> list[int]:
        if self.is_tree:
            return []
        sizes = np.bincount(self.vertex)
        return sorted(sizes[sizes > 1].tolist(), reverse=True)

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(np.concatenate([self.tails, self.heads]))

    @cached_property
    def neighbours(self) -> list[list[int]]:
        return neighbours(self.size, self.tails, self.heads)

    @cached_property
    def elimination(self) -> Search:
        return cardinality_search(self.neighbours)


@dataclass(frozen=True, eq=False)
class Analysis:
    """A named network, ready to be planned."""

    name: str
    graph: EssentialGraph
    components: list[Component]


def decompose(graph: EssentialGraph) -> Decomposition:
    size, inside = len(graph.network.genes), graph.in_component
    tails, heads = graph.network.source[inside], graph.network.target[inside]
    genes = renumber(tails, heads)[0]
    component = lowest_connected(size, tails, heads)
    cyclic = outside_trees(component, tails)
    vertex = lowest_connected(size, *_cyst_edges(tails[cyclic], heads[cyclic]))
    ends = np.column_stack([vertex[tails], vertex[heads]])
    return Decomposition(genes, component[genes], vertex[genes], ends[ends[:, 0] != ends[:, 1]])


def components(graph: EssentialGraph, found: Decomposition) -> list[Component]:
    """The components, those with most genes first, then by their lowest gene."""
    labels, member, sizes = np.unique(found.component, return_inverse=True, return_counts=True)
    number = np.zeros(len(graph.network.genes), dtype=np.int64)
    number[found.genes] = np.argsort(np.lexsort((labels, -sizes)))[member]
    genes, local = _grouped(found.genes, number, len(labels))
    _, local_vertex = _grouped(found.genes[found.vertex == found.genes], number, len(labels))
    local_vertex[found.genes] = local_vertex[found.vertex]

    source, target = graph.network.source, graph.network.target
    inside = np.flatnonzero(graph.in_component)
    edges = _split(inside, number[source[inside]], len(labels))
    trees = _split(local_vertex[found.tree_edges], number[found.tree_edges[:, 0]], len(labels))
    return [
        Component(own, links, local[source[links]], local[target[links]], local_vertex[own], tree)
        for own, links, tree in zip(genes, edges, trees, strict=True)
    ]


def _cyst_edges(tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
    """Enough edges to connect each cyst: those from a gene to two or more earlier neighbours."""
    genes, tails, heads = renumber(tails, heads)
    search = cardinality_search(neighbours(len(genes), tails, heads))
    position = np.argsort(search.order)
    later = np.where(position[tails] > position[heads], tails, heads)
    in_triangle = np.bincount(later)[later] > 1
    return genes[tails[in_triangle]], genes[heads[in_triangle]]


def _split(rows: Ints, group: Ints, groups: int) -> list[Ints]:
    ends = np.cumsum(np.bincount(group, minlength=groups))
    return np.split(rows[np.argsort(group, kind="stable")], ends)[:-1]


def _grouped(genes: Ints, number: Ints, groups: int) -> tuple[list[Ints], Ints]:
    """The genes of each component, and for each gene its position among them."""
    group = number[genes]
    order = np.argsort(group, kind="stable")
    position = np.zeros(len(number), dtype=np.int64)
    position[genes[order]] = np.arange(len(genes)) - np.searchsorted(group[order], group[order])
    return _split(genes, group, groups), position
