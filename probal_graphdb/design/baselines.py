"""The choice that a lab would make with no planner, to compare plans with."""

import numpy as np

from probal_graphdb.design.problem import Problem


def best_connected(problem: Problem, budget: int) -> dict[int, list[int]]:
    """The required genes, then those on offer with the most undirected edges, by component.

    Ties go to the first name. A required gene in no component still costs one experiment.
    """
    degree = np.zeros(len(problem.allowed), dtype=np.int64)
    place = np.full((len(problem.allowed), 2), -1)
    for number, part in enumerate(problem.components):
        still_open = problem.open_edges(number)
        ends = np.concatenate([part.tails[still_open], part.heads[still_open]])
        degree[part.genes] = np.bincount(ends, minlength=part.size)
        place[part.genes, 0], place[part.genes, 1] = number, np.arange(part.size)
    offered = np.flatnonzero(problem.allowed & ~problem.required & (degree > 0))
    free = max(0, budget - int(problem.required.sum()))
    picked = problem.required & (degree > 0)
    picked[offered[np.argsort(-degree[offered], kind="stable")[:free]]] = True
    chosen: dict[int, list[int]] = {}
    for number, gene in place[picked].tolist():
        chosen.setdefault(number, []).append(gene)
    return dict(sorted(chosen.items()))
