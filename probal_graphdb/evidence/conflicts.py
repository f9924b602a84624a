"""Which findings can be applied, and which contradict each other or what is known.

No finding outranks another: all that take part in a contradiction are left out, so the outcome
depends on neither their order nor the names of the genes.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from probal_graphdb.causal.feedback import on_cycle
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.causal.meek import Arrow, PartialGraph, ends_of


class Finding(NamedTuple):
    tail: int
    head: int
    experiment: int = -1  # the perturbed gene that showed it, if that is known

    @property
    def arrow(self) -> Arrow:
        return self.tail, self.head


class Cause(StrEnum):
    NO_EDGE = "no_edge"
    KNOWN = "known_direction"
    BOTH_WAYS = "both_ways"
    V_STRUCTURE = "v_structure"
    CYCLE = "cycle"


class Conflict(NamedTuple):
    finding: Finding
    cause: Cause
    rival: Arrow | None = None  # the finding with which it would make a v-structure


@dataclass(frozen=True)
class SortedFindings:
    accepted: list[Finding] = field(default_factory=list)
    confirming: list[Finding] = field(default_factory=list)  # of a known direction
    set_aside: list[Finding] = field(default_factory=list)  # of an edge that is not analysed
    conflicts: list[Conflict] = field(default_factory=list)


def sort_findings(graph: EssentialGraph, findings: Sequence[Finding]) -> SortedFindings:
    """Sort the findings, so that some DAG of the graph has all the accepted ones."""
    kinds, news = SortedFindings(), []
    tails, heads = ends_of([finding.arrow for finding in findings])
    edges = graph.network.edges_between(tails, heads)
    analysed, undirected, known_tails = graph.analysed, graph.undirected, graph.tails
    for finding, edge in zip(findings, edges.tolist(), strict=True):
        if edge < 0:
            kinds.conflicts.append(Conflict(finding, Cause.NO_EDGE))
        elif not analysed[edge]:
            kinds.set_aside.append(finding)
        elif undirected[edge]:
            news.append(finding)
        elif known_tails[edge] == finding.tail:
            kinds.confirming.append(finding)
        else:
            kinds.conflicts.append(Conflict(finding, Cause.KNOWN))
    faults = _contradictions(graph, {finding.arrow for finding in news})
    for finding in news:
        if finding.arrow in faults:
            kinds.conflicts.append(Conflict(finding, *faults[finding.arrow]))
        else:
            kinds.accepted.append(finding)
    return kinds


def _contradictions(
    graph: EssentialGraph, arrows: set[Arrow]
) -> dict[Arrow, tuple[Cause, Arrow | None]]:
    """Within components, arrows fit a DAG if what Meek's first rule makes of them has no cycle."""
    partial = graph.partial()
    faults: dict[Arrow, tuple[Cause, Arrow | None]]
    faults = {arrow: (Cause.BOTH_WAYS, None) for arrow in arrows if arrow[::-1] in arrows}

    arrows = arrows - faults.keys()
    forced = _forced(partial, arrows)
    faults |= {a: (Cause.V_STRUCTURE, forced[a[::-1]]) for a in arrows if a[::-1] in forced}

    arrows = arrows - faults.keys()
    implied = list(_forced(partial, arrows))
    looping = on_cycle(len(graph.network.genes), *ends_of(implied + partial.arrows))
    # One arrow forces another exactly when the other's reverse forces the one's reverse.
    blamed = _forced(partial, (implied[at][::-1] for at in np.flatnonzero(looping[: len(implied)])))
    return faults | {arrow: (Cause.CYCLE, None) for arrow in arrows if arrow[::-1] in blamed}


def _forced(graph: PartialGraph, arrows: Iterable[Arrow]) -> dict[Arrow, Arrow]:
    """All that the first rule makes of these arrows, both ways if so, and from which arrow."""
    origin = {arrow: arrow for arrow in sorted(arrows)}
    queue = deque(origin)
    unforced: dict[int, set[int]] = {}  # so that a hub's edges are read once, not once an arrow
    while queue:
        a, b = queue.popleft()
        around = unforced.get(b, graph.undirected[b])
        unforced[b] = {c for c in around if c == a or graph.adjacent(a, c)}
        for c in sorted(around - unforced[b]):
            if (b, c) not in origin:
                origin[b, c] = origin[a, b]
                queue.append((b, c))
    return origin
