"""A seeded estimate of the loss, for a component that is too dense for the exact one."""

import heapq
import random
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from probal_graphdb.causal.components import Component
from probal_graphdb.design.loss.model import Assessment, CystLoss
from probal_graphdb.design.loss.one_dag import orienting_paths
from probal_graphdb.design.loss.sampling import DagSampler
from probal_graphdb.network import Floats, Ints, Mask

_EDGES_SAMPLED = 150_000
_FEWEST_DAGS, _MOST_DAGS = 30, 1_000


class SampledLoss(CystLoss):
    exact = False

    def __init__(self, part: Component, sampler: DagSampler, seed: int) -> None:
        self._part = part
        rng = random.Random(seed)
        count = min(max(_EDGES_SAMPLED // len(part.edges), _FEWEST_DAGS), _MOST_DAGS)
        self._dags = _Dags(part, [sampler.draw(rng) for _ in range(count)])
        self._adversary = lru_cache(maxsize=1)(self._perturbed_last)
        self.effort = 3 * count * len(part.edges) + 1_000 * part.size

    def average(self, chosen: Sequence[int]) -> Assessment:
        return self._dags.assess(self._dags.open_edges(chosen))

    def worst(self, chosen: Sequence[int]) -> int:
        return self.worst_dags(chosen)[0]

    def worst_dags(self, chosen: Sequence[int]) -> tuple[int, Assessment]:
        """The worst of the sample, and of a DAG built against these genes. It may be too low."""
        found = []
        for dags in (self._adversary(tuple(chosen)), self._dags):
            still_open = dags.open_edges(chosen)
            losses = still_open.sum(axis=1)
            found.append((int(losses.max()), dags.assess(still_open, losses == losses.max())))
        return max(found, key=lambda pair: pair[0])

    def open_chances(self, chosen: Sequence[int]) -> Floats:
        return np.asarray(self._dags.open_edges(chosen).mean(axis=0))

    def standard_error(self, chosen: Sequence[int]) -> float:
        losses = self._dags.open_edges(chosen).sum(axis=1)
        return float(losses.std(ddof=1) / np.sqrt(len(losses)))

    def _perturbed_last(self, chosen: tuple[int, ...]) -> "_Dags":
        """A DAG in which perturbed genes come as late as they can, where they show least."""
        around, perturbed = self._part.neighbours, set(chosen)
        free = [sum(other not in perturbed for other in others) for others in around]
        placed_neighbours = [0] * len(around)
        heap = sorted((0, gene in perturbed, -free[gene], gene) for gene in range(len(around)))
        order: dict[int, None] = {}
        while heap:
            if (gene := heapq.heappop(heap)[-1]) not in order:
                order[gene] = None
                for other in around[gene]:
                    placed_neighbours[other] += 1
                    key = -placed_neighbours[other], other in perturbed, -free[other], other
                    heapq.heappush(heap, key)
        return _Dags(self._part, [list(order)])


class _Dags:
    """DAGs as rows. Within a row, a gene is its place in that DAG's order."""

    def __init__(self, part: Component, orders: list[list[int]]) -> None:
        self.order = np.array(orders)
        place = np.argsort(self.order, axis=1)
        ones, others = place[:, part.tails], place[:, part.heads]
        tails, self.last = np.minimum(ones, others), np.maximum(ones, others)
        paths = [orienting_paths(part.size, *ends) for ends in zip(tails, self.last, strict=True)]
        self.above: Ints = np.array([above for above, _ in paths])  # -1 is a spare last column
        self.first: Ints = np.array([first for _, first in paths])
        self.rows = np.arange(len(orders))

    def open_edges(self, chosen: Sequence[int]) -> Mask:
        perturbed = np.isin(self.order, chosen)
        latest = np.full((len(self.rows), self.order.shape[1] + 1), -1)
        for place, above in enumerate(self.above.T):
            latest[:, place] = np.where(perturbed[:, place], place, latest[self.rows, above])
        return np.take_along_axis(latest, self.last, axis=1) < self.first

    def assess(self, still_open: Mask, among: Mask | None = None) -> Assessment:
        """A gene gains an edge wherever it lies on the edge's path."""
        count, size = self.order.shape
        share = np.full(count, 1 / count) if among is None else among / among.sum()
        row, edge = np.nonzero(still_open)
        ends = row * (size + 1) + self.last[row, edge]
        before = row * (size + 1) + self.above[row, self.first[row, edge]] % (size + 1)
        cells = count * (size + 1)
        paths = np.bincount(ends, minlength=cells) - np.bincount(before, minlength=cells)
        paths = paths.reshape(count, size + 1)
        for place in reversed(range(size)):
            paths[self.rows, self.above[:, place]] += paths[:, place]
        gains = np.bincount(self.order.ravel(), (paths[:, :size] * share[:, None]).ravel())
        return Assessment(float(still_open.sum(axis=1) @ share), np.asarray(gains, dtype=float))
