"""Which findings are applied, and which contradict what outranks them.

A curated arrow and an earlier experiment outrank a result. A result outranks a learned or inferred
arrow, and any of those outranks a direction that rests on silence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from probal_graphdb.causal.graph import Basis, EssentialGraph, Status
from probal_graphdb.causal.meek import Arrow, ends_of
from probal_graphdb.network import Mask


class Finding(NamedTuple):
    tail: int
    head: int
    experiment: int = -1  # the perturbed gene that showed it, if that is known

    @property
    def arrow(self) -> Arrow:
        return self.tail, self.head


class Findings(NamedTuple):
    shown: Sequence[Finding] = ()
    mutual: Sequence[Finding] = ()  # each pair both ways
    assumed: Sequence[Finding] = ()  # from silence


class Cause(StrEnum):
    NO_EDGE = "no_edge"
    KNOWN = "known_direction"
    BOTH_WAYS = "both_ways"
    V_STRUCTURE = "v_structure"
    CYCLE = "cycle"


class Conflict(NamedTuple):
    finding: Finding
    cause: Cause
    rival: Arrow | None = None  # the arrow with which it would make a v-structure


@dataclass(frozen=True)
class SortedFindings:
    """What is applied goes by its edge."""

    shown: dict[int, Finding] = field(default_factory=dict)
    assumed: dict[int, Finding] = field(default_factory=dict)
    mutual: set[int] = field(default_factory=set)
    confirming: set[Arrow] = field(default_factory=set)  # a direction that was known
    conflicts: list[Conflict] = field(default_factory=list)


def sort_findings(graph: EssentialGraph, findings: Findings) -> SortedFindings:
    """The outcome depends on neither the findings' order nor the names of the genes."""
    kinds = SortedFindings()
    is_dag = graph.network.kind == "dag"
    directed, analysed = graph.has_direction, graph.analysed
    by_experiment = np.isin(graph.basis, [Basis.EXPERIMENT, Basis.MUTUAL])
    curated = is_dag & (directed & (graph.basis == Basis.OBSERVATION) | ~analysed)
    fixed = by_experiment | curated
    shown = list(findings.shown)
    for finding, edge, other in _with_edges(graph, findings.mutual):
        if edge != other or edge < 0:  # the network has this feedback, or no edge at all
            shown.append(finding)
        elif analysed[edge] and not fixed[edge]:
            kinds.mutual.add(edge)

    _sort(graph, shown, kinds, fixed, curated, is_assumed=False)
    _sort(graph, findings.assumed, kinds, fixed, curated, is_assumed=True)
    return kinds


def _sort(
    graph: EssentialGraph,
    given: Sequence[Finding],
    kinds: SortedFindings,
    fixed: Mask,
    curated: Mask,
    *,
    is_assumed: bool,
) -> None:
    """Add each finding to its kind. No finding changes a `fixed` edge."""
    directed, tails, analysed = graph.has_direction, graph.tails, graph.analysed
    applied = kinds.assumed if is_assumed else kinds.shown
    arrows = {finding.arrow for finding in given}
    # Where both ends were perturbed, the one whose target responded gets the credit.
    by_merit = sorted(given, key=lambda found: (found.experiment == found.tail, found))
    for finding, edge, other in _with_edges(graph, by_merit):
        if edge < 0:
            kinds.conflicts.append(Conflict(finding, Cause.NO_EDGE))
            continue
        agrees = tails[edge] == finding.tail
        if graph.status[edge] == Status.SELF_LOOP or edge in kinds.mutual:
            continue
        if graph.basis[edge] == Basis.MUTUAL:
            kinds.confirming.add(finding.arrow)
        elif directed[edge] and agrees:
            kinds.confirming.add(finding.arrow)
            if not (fixed[edge] or is_assumed or finding.arrow[::-1] in arrows):
                applied[edge] = finding
        elif not agrees and (fixed[edge] or (is_assumed and directed[edge])):
            kinds.conflicts.append(Conflict(finding, Cause.KNOWN))
        elif edge == other and finding.arrow[::-1] in arrows and not curated[edge]:
            kinds.conflicts.append(Conflict(finding, Cause.BOTH_WAYS))
        elif not (is_assumed and (edge in kinds.shown or not analysed[edge])):
            applied[edge] = finding


def _with_edges(
    graph: EssentialGraph, findings: Sequence[Finding]
) -> list[tuple[Finding, int, int]]:
    """Each with its edge and its opposite's. They differ where a pair is listed both ways."""
    tails, heads = ends_of([finding.arrow for finding in findings])
    forward = graph.network.edges_between(tails, heads)
    backward = graph.network.edges_between(heads, tails)
    return list(zip(findings, forward.tolist(), backward.tolist(), strict=True))
