"""Which genes of a component a search must consider, and the fewest that orient all of it."""

import numpy as np

from probal_graphdb.causal.components import Component
from probal_graphdb.design.loss.twins import place_in_class
from probal_graphdb.design.problem import Problem
from probal_graphdb.network import Mask


def candidates(problem: Problem, number: int, budget: int) -> Mask:
    """Flag genes so that some optimal choice adds only these to the required ones.

    The neighbours of like targets orient whatever the targets do. So where those neighbours are
    on offer, a choice needs fewer of the targets than there are neighbours: of leaves, none.
    """
    part = problem.components[number]
    allowed = problem.allowed[part.genes]
    free: Mask = allowed & ~problem.required[part.genes]
    if number in problem.direct:
        return free
    replaceable = np.ones(part.size, dtype=bool)
    replaceable[part.tails[~allowed[part.heads]]] = False
    replaceable[part.heads[~allowed[part.tails]]] = False
    if part.size == 2:
        replaceable[0] = False
    if part.is_tree:
        return free & ((part.degrees > 1) | ~replaceable)
    twins = np.where(free, problem.twins(number), -1)
    return free & (place_in_class(twins) < np.where(replaceable, part.degrees - 1, budget))


def smallest_cover(problem: Problem, number: int) -> list[int] | None:
    """The fewest genes to add so that every edge has a perturbed end, if that is allowed.

    Any edge can be the first of a DAG, which only its own ends orient. So exactly these
    choices leave nothing undirected, whatever the DAG. They are sought only where the undirected
    edges are chordal, as elsewhere that is NP-hard.
    """
    part = problem.components[number]
    if number in problem.direct or len(part.known):
        return None
    barred = ~problem.allowed[part.genes]
    required = problem.required[part.genes]
    if (barred[part.tails] & barred[part.heads]).any():
        return None
    forced = required.copy()
    forced[part.tails[barred[part.heads]]] = forced[part.heads[barred[part.tails]]] = True
    if part.is_tree:
        tree = problem.tree(number)
        covering = forced[tree.vertex].tolist()
        parent = tree.parent.tolist()
        for position in range(part.size - 1, 0, -1):
            if not covering[position]:
                covering[parent[position]] = True
        forced[tree.vertex] = covering
    else:
        _cover_chordal(part, forced)
    return np.flatnonzero(forced & ~required).tolist()


def _cover_chordal(part: Component, covering: Mask) -> None:
    # Gavril (1972): a gene whose remaining neighbours are a clique is best left out.
    for gene in reversed(part.elimination.order):
        if not covering[gene]:
            covering[list(part.elimination.earlier[gene])] = True
