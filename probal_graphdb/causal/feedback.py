"""A small, minimal set of feedback edges: without them a directed graph has no cycle.

The smallest such set is NP-hard to find. This orders the genes of each loop by the heuristic of
Eades, Lin and Smyth (1993), then puts back every backward edge that closes no cycle.
"""

import heapq

import numpy as np
from scipy.sparse import csgraph

from probal_graphdb.causal.adjacency import matrix, renumber, successors
from probal_graphdb.network import Flags, Ints

_LANDMARKS = 2048


def feedback_edges(size: int, tails: Ints, heads: Ints) -> Flags:
    """Flag edges so that the rest are acyclic, and putting any one back closes a cycle."""
    feedback = np.zeros(len(tails), dtype=bool)
    looping = np.flatnonzero(on_cycle(size, tails, heads))
    if not len(looping):
        return feedback
    vertices, tails, heads = renumber(tails[looping], heads[looping])
    position = np.argsort(_greedy_order(len(vertices), tails, heads))
    tails, heads = position[tails], position[heads]
    forward = tails < heads
    acyclic = _GrowingDag(len(vertices), tails[forward], heads[forward])
    backward = np.flatnonzero(~forward)
    backward = backward[np.argsort((tails - heads)[backward], kind="stable")]
    pairs = zip(tails[backward].tolist(), heads[backward].tolist(), strict=True)
    feedback[looping[backward]] = [not acyclic.add(tail, head) for tail, head in pairs]
    return feedback


def on_cycle(size: int, tails: Ints, heads: Ints) -> Flags:
    """Flag the edges that lie on a directed cycle."""
    _, loop = csgraph.connected_components(matrix(size, tails, heads), connection="strong")
    return np.asarray(loop[tails] == loop[heads])


def shortest_path(size: int, tails: Ints, heads: Ints, start: int, end: int) -> list[int]:
    """The vertices of a shortest directed path, or nothing if there is none."""
    _, previous = csgraph.breadth_first_order(matrix(size, tails, heads), start)
    path = [end]
    while path[-1] != start:
        if previous[path[-1]] < 0:
            return []
        path.append(int(previous[path[-1]]))
    return path[::-1]


def _greedy_order(size: int, tails: Ints, heads: Ints) -> list[int]:
    """Sinks go last and sources first; else the gene that most regulates, and least is."""
    children, parents = successors(size, tails, heads), successors(size, heads, tails)
    outgoing, incoming = [len(row) for row in children], [len(row) for row in parents]
    # A gene whose ratio changed is filed again when it surfaces, or once it has improved enough.
    filed = [(incoming[vertex] + 1) / (outgoing[vertex] + 1) for vertex in range(size)]
    heap = sorted(zip(filed, range(size), strict=True))
    placed = [False] * size
    ends: list[int] = []
    first: list[int] = []
    last: list[int] = []
    while len(first) + len(last) < size:
        ratio, vertex = (np.inf, ends.pop()) if ends else heapq.heappop(heap)
        if placed[vertex]:
            continue
        if ratio < (now := (incoming[vertex] + 1) / (outgoing[vertex] + 1)):
            filed[vertex] = now
            heapq.heappush(heap, (now, vertex))
            continue
        placed[vertex] = True
        (first if outgoing[vertex] else last).append(vertex)
        for parent in parents[vertex]:
            outgoing[parent] -= 1
            if not outgoing[parent]:
                ends.append(parent)
        for child in children[vertex]:
            if not placed[child]:
                incoming[child] -= 1
                if not incoming[child]:
                    ends.append(child)
                elif (now := (incoming[child] + 1) / (outgoing[child] + 1)) < 0.95 * filed[child]:
                    filed[child] = now
                    heapq.heappush(heap, (now, child))
    return first + last[::-1]


class _GrowingDag:
    """A DAG that keeps a topological order as edges are added (Pearce and Kelly 2006)."""

    def __init__(self, size: int, tails: Ints, heads: Ints) -> None:
        """The vertices are numbered in a topological order of these first edges."""
        self.children = successors(size, tails, heads)
        self.parents = successors(size, heads, tails)
        self.position = list(range(size))
        # Most refusals are a path through a hub, which one AND of two bit sets shows.
        degree = np.bincount(np.concatenate([tails, heads]), minlength=size)
        self.hubs_below = [0] * size
        for bit, hub in enumerate(np.argsort(-degree, kind="stable")[:_LANDMARKS].tolist()):
            self.hubs_below[hub] = 1 << bit
        self.hubs_above = self.hubs_below.copy()
        for vertex in range(size):
            for parent in self.parents[vertex]:
                self.hubs_above[vertex] |= self.hubs_above[parent]
        for vertex in reversed(range(size)):
            for child in self.children[vertex]:
                self.hubs_below[vertex] |= self.hubs_below[child]

    def add(self, tail: int, head: int) -> bool:
        """Add the edge unless it closes a cycle."""
        if self.hubs_below[head] & self.hubs_above[tail]:
            return False
        if self.position[head] < self.position[tail]:
            below = self._between(head, tail, self.children)
            if tail in below:
                return False
            above = self._between(tail, head, self.parents)
            place = self.position.__getitem__
            moved = sorted(above, key=place) + sorted(below, key=place)
            for vertex, position in zip(moved, sorted(map(place, moved)), strict=True):
                self.position[vertex] = position
        self.children[tail].append(head)
        self.parents[head].append(tail)
        return True

    def _between(self, start: int, end: int, links: list[list[int]]) -> set[int]:
        """What `start` reaches without passing the position of `end`; stops early at `end`."""
        position = self.position
        low, high = sorted((position[start], position[end]))
        reached, queue = {start}, [start]
        for vertex in queue:
            for other in links[vertex]:
                if low <= position[other] <= high and other not in reached:
                    reached.add(other)
                    queue.append(other)
            if end in reached:
                break
        return reached
