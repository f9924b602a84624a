"""Draw DAGs of a component from the prior, in polynomial time however dense it is.

Clique picking (Wienöbst, Bannach and Liśkiewicz 2021): every DAG can start with some maximal
clique, and is counted at the one nearest to the root of a clique tree. The rest of the component
then falls into independent pieces. Here the first gene of all is weighted by the prior as well.
"""

import math
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from probal_graphdb.causal.chordal import cardinality_search

Piece = frozenset[int]


@dataclass(frozen=True, eq=False)
class _Start:
    """The DAGs of a piece that are counted at one maximal clique."""

    clique: list[int]
    barred: list[Piece]  # nested; an order that starts with one of them is counted elsewhere
    rest: list[Piece]


class DagSampler:
    def __init__(self, neighbours: Sequence[Sequence[int]], weights: Sequence[float]) -> None:
        self._adjacent = [frozenset(around) for around in neighbours]
        self._whole = frozenset(range(len(neighbours)))
        self._starts: dict[Piece, list[_Start]] = {}
        pieces = [self._whole]
        while pieces:
            if (piece := pieces.pop()) not in self._starts:
                self._starts[piece] = self._find_starts(piece)
                pieces += {smaller for start in self._starts[piece] for smaller in start.rest}

        self._counts: dict[Piece, int] = {}
        self._options: dict[Piece, tuple[list[tuple[_Start, int]], list[float]]] = {}
        for piece in sorted(self._starts, key=len):
            options, counts = [], []
            for start in self._starts[piece]:
                rest = math.prod(self._counts[smaller] for smaller in start.rest)
                for first, orders in _orders_by_first(start).items():
                    options.append((start, first))
                    counts.append(orders * rest)
            total = self._counts[piece] = sum(counts)
            shares = [count / total for count in counts]
            if piece == self._whole:
                shares = [s * weights[first] for s, (_, first) in zip(shares, options, strict=True)]
            self._options[piece] = options, shares

    def draw(self, rng: random.Random) -> list[int]:
        """The genes in a topological order of a random DAG."""
        order: list[int] = []
        pieces = [self._whole]
        while pieces:
            start, first = rng.choices(*self._options[pieces.pop()])[0]
            others = [gene for gene in start.clique if gene != first]
            rng.shuffle(others)
            while any(barred == {first, *others[: len(barred) - 1]} for barred in start.barred):
                rng.shuffle(others)
            order += [first, *others]
            pieces += reversed(start.rest)
        return order

    def _find_starts(self, piece: Piece) -> list[_Start]:
        genes = sorted(piece)
        index = {gene: at for at, gene in enumerate(genes)}
        search = cardinality_search(
            [sorted(index[other] for other in self._adjacent[gene] & piece) for gene in genes]
        )
        cliques: list[list[int]] = []
        separators: list[list[Piece]] = []  # on the way to the root, and within the clique
        clique_of: dict[int, int] = {}
        for at in search.order:
            earlier = frozenset(genes[other] for other in search.earlier[at])
            if not cliques or len(earlier) < len(cliques[-1]):
                inherited = separators[max(map(clique_of.__getitem__, earlier))] if cliques else []
                nested = [separator for separator in inherited if separator < earlier]
                separators.append([*nested, earlier] if earlier else [])
                cliques.append(sorted(earlier))
            cliques[-1].append(genes[at])
            clique_of[genes[at]] = len(cliques) - 1
        return [
            _Start(clique, barred, self._pieces_after(piece, frozenset(clique)))
            for clique, barred in zip(cliques, separators, strict=True)
        ]

    def _pieces_after(self, piece: Piece, clique: Piece) -> list[Piece]:
        """The undirected pieces that remain when a clique comes first, parents before children."""
        waiting = set(piece - clique)
        known_parents = dict.fromkeys(waiting, 0)
        by_parents: list[dict[int, None]] = [{} for _ in range(len(piece) + 1)]
        most, pieces, placed = 0, [], clique
        while waiting:
            for gene in sorted(placed):
                for child in sorted(self._adjacent[gene] & waiting):
                    by_parents[known_parents[child]].pop(child, None)
                    known_parents[child] += 1
                    by_parents[known_parents[child]][child] = None
                    most = max(most, known_parents[child])
            while not by_parents[most]:
                most -= 1
            # A gene with most placed parents is in the front of its branch, as are its equals.
            front = [by_parents[most].popitem()[0]]
            for gene in front:
                for other in self._adjacent[gene] & waiting:
                    if other in by_parents[most]:
                        del by_parents[most][other]
                        front.append(other)
            placed = frozenset(front)
            waiting -= placed
            pieces.append(placed)
        return pieces


def _orders_by_first(start: _Start) -> dict[int, int]:
    """For each gene, the orders of the clique that start with it and with no barred set."""
    sizes = [*map(len, start.barred), len(start.clique)]
    return {
        gene: _unbarred(size - 1 for size in sizes[sum(gene not in b for b in start.barred) :])
        for gene in start.clique
    }


def _unbarred(sizes: Iterable[int]) -> int:
    """The orders of the last of some nested sets that start with none of the others."""
    counted: list[tuple[int, int]] = []
    for size in sizes:
        barred = sum(orders * math.factorial(size - smaller) for smaller, orders in counted)
        counted.append((size, math.factorial(size) - barred))
    return counted[-1][1]
