"""All DAGs of a component, and what any choice of genes shows of each, as one circuit.

A DAG is built by picking the first gene of a branch, whose parents are the branch's clique; the
rest of the branch falls into smaller branches, which are independent. Following Chickering's
labelling, it is enough to carry along which parents are already known to be parents:

- a perturbed gene knows all of its parents, and so does the first gene of each branch below it;
- otherwise a branch below inherits the known parents if it touches them all, and if it does not,
  Meek's first rule makes all of its parents known.

The circuit has about n * 3^c nodes for cliques of c genes, however many genes are perturbed.
"""

from array import array
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from probal_graphdb.design.loss.cliques import Clique, CliqueIndex
from probal_graphdb.network import Ints

EDGE = 0  # the node that is worth one undirected edge
ROOT = 1
_FAN_OUT = 8
_NO_BRANCH = -1


class TooDenseError(Exception):
    """The circuit would pass its limit."""


@dataclass(frozen=True, eq=False)
class Circuit:
    """A choice node stands for one of its links. Any other node adds all of its links up."""

    branch: Ints  # by node: the branch whose first gene a choice node picks; else -1
    parent: Ints  # this and the next four by link
    child: Ints
    times: Ints
    gate: Ints  # 0: always counts; 2v + 1: if v is not perturbed; 2v + 2: if it is
    picks: Ints  # the gene that a link of a choice node puts first; else -1
    open_edges: Ints  # rows (node, u, v): there the edge u->v is open unless v is perturbed


def build_circuit(cliques: CliqueIndex, most_links: int) -> Circuit:
    return _Builder(cliques).build(most_links)


class _Builder:
    """Each `_expand` method writes the links of the current node, and names its children."""

    def __init__(self, cliques: CliqueIndex) -> None:
        self.cliques = cliques
        self.numbers: dict[tuple[Any, ...], int] = {}
        self.nodes: list[tuple[Any, ...]] = [()]
        self.current = ROOT
        self.choices: dict[int, int] = {}
        self.branches: dict[tuple[Clique, int], int] = {}
        self.links, self.open_edges = array("q"), array("q")

    def build(self, most_links: int) -> Circuit:
        self._node(_Builder._expand_choice, frozenset(), 0, frozenset())
        while self.current < len(self.nodes):
            expand, *state = self.nodes[self.current]
            expand(self, *state)
            self.current += 1
            if len(self.links) > 5 * most_links:
                raise TooDenseError
        branch = np.full(len(self.nodes), -1)
        branch[list(self.choices)] = list(self.choices.values())
        parent, child, times, gate, picks = np.array(self.links).reshape(-1, 5).T
        open_edges = np.array(self.open_edges).reshape(-1, 3)
        return Circuit(branch, parent, child, times, gate, picks, open_edges)

    def _node(self, expand: Callable[..., None], *state: object) -> int:
        key = (expand, *state)
        number = self.numbers.setdefault(key, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(key)
        return number

    def _link(self, child: int, times: int = 1, gate: int = 0, picks: int = -1) -> None:
        self.links.extend((self.current, child, times, gate, picks))

    def _expand_choice(self, clique: Clique, branch: int, known: Clique) -> None:
        self.choices[self.current] = self.branches.setdefault((clique, branch), len(self.branches))
        for gene in self.cliques.branches(clique).fronts[branch]:
            first = self._node(_Builder._expand_gene, clique, gene, known)
            self._link(first, self.cliques.copies[gene], picks=gene)

    def _expand_gene(self, parents: Clique, gene: int, known: Clique) -> None:
        unperturbed, perturbed = 2 * gene + 1, 2 * gene + 2
        self._link(EDGE, len(parents) - len(known), unperturbed)
        for parent in parents - known:
            self.open_edges.extend((self.current, parent, gene))
        family = parents | {gene}
        below = [
            (clique, self.cliques.branches(clique).branch_of[min(family - clique)])
            for clique in self.cliques.separators(family)
            if gene in clique and clique != family
        ]
        if self.cliques.branches(family).fronts:
            below.append((family, _NO_BRANCH))
        for clique, behind in below:
            branches = 0, len(self.cliques.branches(clique).fronts), behind
            if known <= clique:
                self._link_branches(clique, known, *branches, unperturbed)
                self._link_branches(clique, clique, *branches, perturbed)
            else:
                self._link_branches(clique, clique, *branches, 0)

    def _link_branches(
        self, clique: Clique, known: Clique, start: int, end: int, behind: int, gate: int
    ) -> None:
        """Link a range of the clique's branches, but for the one that the DAG came from."""
        if end - start > 2:
            behind = behind if start <= behind < end else _NO_BRANCH
            group = self._node(_Builder._expand_group, clique, known, start, end, behind)
            return self._link(group, gate=gate)
        for branch in range(start, end):
            front = self.cliques.branches(clique).fronts[branch]
            if times := self.cliques.repeats(front) - (branch == behind):
                if len(front) == 1:
                    child = self._node(_Builder._expand_gene, clique, front[0], known)
                else:
                    child = self._node(_Builder._expand_choice, clique, branch, known)
                self._link(child, times, gate)

    def _expand_group(
        self, clique: Clique, known: Clique, start: int, end: int, behind: int
    ) -> None:
        # Shared sums keep a hub with d branches at d log d links, not d * d.
        step = -((start - end) // _FAN_OUT)
        for first in range(start, end, step):
            self._link_branches(clique, known, first, min(first + step, end), behind, 0)
