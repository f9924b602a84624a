"""Run ProBal on every contracted tree, with the budget shared by component size."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from probal_graphdb.causal.components import Component
from probal_graphdb.design.probal.algorithm import probal
from probal_graphdb.design.problem import Problem
from probal_graphdb.design.tree import Tree, sums_by
from probal_graphdb.network import Floats, Ints, Mask


def run_probal(
    problem: Problem, budget: int, done: Mask | None = None
) -> tuple[dict[int, list[int]], int]:
    """The genes to perturb in each component, and the experiments that the paper counts.

    A chosen cyst is one experiment and all of its genes. What a component cannot use of its
    share goes to the others. ProBal knows of no earlier round, so genes that are `done` are
    dropped from what it chooses.
    """
    parts = problem.components
    sizes = np.array([part.size for part in parts], dtype=np.int64)
    budget = min(budget, int(sizes.sum()))
    runs: dict[int, Iterator[int]] = {}
    vertices: dict[int, list[int]] = {}
    hungry = np.ones(len(parts), dtype=bool)
    shares = np.zeros(len(parts), dtype=np.int64)
    while hungry.any():
        shares[hungry] = largest_remainder(budget - int(shares[~hungry].sum()), sizes[hungry])
        hungry_before = hungry.sum()
        for number in np.flatnonzero(hungry & (shares > 0)).tolist():
            if number not in runs:
                runs[number], vertices[number] = _run(problem, number), []
            taken = vertices[number]
            taken += islice(runs[number], max(0, shares[number] - len(taken)))
            if len(taken) < shares[number]:
                hungry[number], shares[number] = False, len(taken)
        if hungry.sum() == hungry_before:
            break
    chosen = {n: _genes_of(parts[n], taken[: shares[n]]) for n, taken in vertices.items()}
    if done is not None:
        chosen = {n: [g for g in own if not done[parts[n].genes[g]]] for n, own in chosen.items()}
    return {number: genes for number, genes in chosen.items() if genes}, int(shares.sum())


def largest_remainder(total: int, sizes: Ints) -> Ints:
    """Whole shares of `total` in proportion to `sizes`. Ties go to the earlier one."""
    shares, remainders = np.divmod(total * sizes, sizes.sum())
    shares[np.argsort(-remainders, kind="stable")[: total - shares.sum()]] += 1
    return np.asarray(shares)


def _run(problem: Problem, number: int) -> Iterator[int]:
    part = problem.components[number]
    # The paper's minimax setting is its Bayesian one under the uniform prior.
    prior: Floats = np.ones(part.size) if problem.objective == "worst" else problem.weights(number)
    tree = problem.tree(number) if part.is_tree else Tree.from_edges(*part.tree_edges.T)
    return probal(tree, sums_by(part.vertex, prior))


def _genes_of(part: Component, vertices: Sequence[int]) -> list[int]:
    return np.flatnonzero(np.isin(part.vertex, vertices)).tolist()
