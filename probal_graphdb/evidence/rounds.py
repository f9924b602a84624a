"""A round of experiments: what it adds to an essential graph, and how to take it back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from probal_graphdb.causal.graph import Basis, EssentialGraph, RecordedRound, Status
from probal_graphdb.causal.meek import ends_of
from probal_graphdb.evidence.conflicts import Finding, sort_findings
from probal_graphdb.genes import GeneNames
from probal_graphdb.phrases import counted


def with_round(
    graph: EssentialGraph, accepted: Sequence[Finding], done: RecordedRound
) -> EssentialGraph:
    """Orient the findings that `sort_findings` accepted, and all that follows by Meek's rules."""
    # Where both ends were perturbed, the one whose target responded gets the credit.
    by_merit = sorted(accepted, key=lambda found: (found.experiment == found.tail, found))
    shown = {found.arrow: found.experiment for found in by_merit}
    partial = graph.partial()
    for arrow in shown:
        partial.orient(*arrow)
    tails, heads = ends_of([*shown, *partial.propagate(shown)])
    edges = graph.analysed_between(tails, heads)
    direct = edges[: len(shown)]

    status, flipped, basis = graph.status.copy(), graph.flipped.copy(), graph.basis.copy()
    in_round, experiment = graph.round.copy(), graph.experiment.copy()
    status[edges], in_round[edges] = Status.DIRECTED, len(graph.rounds) + 1
    flipped[edges] = graph.network.source[edges] != tails
    basis[edges] = Basis.INFERENCE
    basis[direct], experiment[direct] = Basis.EXPERIMENT, list(shown.values())
    return EssentialGraph(
        graph.network, status, flipped, basis, in_round, experiment, (*graph.rounds, done)
    ).with_inside_marked()


def without_last_round(graph: EssentialGraph) -> EssentialGraph:
    """The graph as it was before its last round, of which it must have one."""
    kept = graph.round != len(graph.rounds)
    return replace(
        graph,
        status=np.where(kept, graph.status, Status.UNDIRECTED).astype(np.int8),
        flipped=graph.flipped & kept,
        basis=np.where(kept, graph.basis, Basis.OBSERVATION).astype(np.int8),
        round=np.where(kept, graph.round, 0),
        experiment=np.where(kept, graph.experiment, -1),
        rounds=graph.rounds[:-1],
    ).with_inside_marked()


def with_past_rounds(graph: EssentialGraph) -> EssentialGraph:
    """Record again the rounds that the network's file tells of."""
    network, lost = graph.network, 0
    names = GeneNames(network.genes)
    for past in network.past_rounds:
        findings = [Finding(*map(names.find, arrow)) for arrow in past.arrows]
        kinds = sort_findings(graph, findings)
        done = RecordedRound(
            network.origin.source, "", tuple(n for n in past.perturbed if n in names)
        )
        graph = with_round(graph, kinds.accepted, done)
        lost += len(findings) - len(kinds.accepted) - len(kinds.confirming)
    if not lost:
        return graph
    notice = f"Left out {counted(lost, 'recorded direction')} that the file's edges do not allow."
    origin = replace(network.origin, notices=(*network.origin.notices, notice))
    return replace(graph, network=replace(network, origin=origin))
