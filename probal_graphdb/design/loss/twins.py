"""Twins: genes that can be exchanged without changing the component or the prior."""

from collections.abc import Hashable, Iterable

import numpy as np

from probal_graphdb.causal.components import Component
from probal_graphdb.network import Floats, Ints


def separate_twins(part: Component, weights: Floats) -> Ints:
    """For each gene, the lowest one with its weight, its neighbours and its known arrows.

    In a chordal graph the neighbours of such twins form a clique: they are like targets.
    """
    return _first_equal(zip(_kinds(part, weights), map(frozenset, part.neighbours), strict=True))


def all_twins(part: Component, weights: Floats) -> Ints:
    """Likewise, but also for genes that differ only in being each other's neighbour."""
    closed = (frozenset([gene, *around]) for gene, around in enumerate(part.neighbours))
    adjacent = _first_equal(zip(_kinds(part, weights), closed, strict=True))
    return np.minimum(adjacent, separate_twins(part, weights))


def place_in_class(classes: Ints) -> Ints:
    """For each entry, how many earlier ones are equal to it."""
    order = np.argsort(classes, kind="stable")
    place = np.empty(len(classes), dtype=np.int64)
    place[order] = np.arange(len(classes)) - np.searchsorted(classes[order], classes[order])
    return place


def _kinds(part: Component, weights: Floats) -> list[Hashable]:
    kinds: list[Hashable] = weights.tolist()
    for gene in part.known_parents.keys() | part.known_children.keys():
        kinds[gene] = kinds[gene], part.known_parents.get(gene), part.known_children.get(gene)
    return kinds


def _first_equal(keys: Iterable[Hashable]) -> Ints:
    first: dict[Hashable, int] = {}
    return np.array([first.setdefault(key, gene) for gene, key in enumerate(keys)])
