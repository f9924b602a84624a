"""Record the evidence of one round on an essential graph, or take a round back."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from probal_graphdb.causal.graph import Basis, EssentialGraph, RecordedRound
from probal_graphdb.errors import InputError
from probal_graphdb.evidence.conflicts import Cause, Conflict, SortedFindings, sort_findings
from probal_graphdb.evidence.findings import Evidence
from probal_graphdb.evidence.rounds import with_round, without_last_round
from probal_graphdb.phrases import counted, listing
from probal_graphdb.results.rounds import ConflictingResult, OrientedEdge, Recorded, RoundChange

_REASONS = {
    Cause.NO_EDGE: "the network has no edge between them",
    Cause.KNOWN: "the opposite direction is known",
    Cause.BOTH_WAYS: "the results give the opposite direction too",
    Cause.V_STRUCTURE: "with {rival} it makes a v-structure, which observation would have shown",
    Cause.CYCLE: "with other directions it closes a cycle",
}


def record_round(
    name: str, before: EssentialGraph, evidence: Evidence, strict: bool
) -> tuple[Recorded, EssentialGraph]:
    """The graph is `before` itself if the evidence adds nothing."""
    perturbed = before.network.names(evidence.perturbed)
    digest = evidence.digest
    digests = [earlier.digest for earlier in before.rounds]
    number = digests.index(digest) + 1 if digest in digests else None
    kinds = SortedFindings() if number else sort_findings(before, evidence.findings)
    conflicts = [_described(conflict, before) for conflict in sorted(kinds.conflicts)]
    if strict and conflicts:
        raise _refusal(evidence.place, conflicts)
    after = before
    if kinds.accepted or (evidence.perturbed & ~before.perturbed).any():
        done = RecordedRound(evidence.place, digest, tuple(perturbed))
        after = with_round(before, kinds.accepted, done)
    recorded = Recorded(
        network=name,
        source=evidence.place,
        round=number if after is before else len(after.rounds),
        perturbed=perturbed,
        **_difference(before, after),
        undirected_before=int(before.undirected.sum()),
        undirected=int(after.undirected.sum()),
        dry_run=False,
        stored=False,
        form=evidence.form,
        columns=evidence.columns,
        already_recorded=number is not None,
        confirmed=len({finding.arrow for finding in kinds.confirming}),
        conflicts=conflicts,
        file=None,
        warnings=evidence.warnings + _warnings(before, after, evidence, kinds),
    )
    return recorded, after


def undo_round(name: str, before: EssentialGraph) -> tuple[RoundChange, EssentialGraph]:
    if not before.rounds:
        raise InputError(f"{name}: no round is recorded, so there is none to take back.")
    after = without_last_round(before)
    undone = RoundChange(
        network=name,
        source=before.rounds[-1].source,
        round=len(before.rounds),
        perturbed=list(before.rounds[-1].perturbed),
        **_difference(after, before),
        undirected_before=int(before.undirected.sum()),
        undirected=int(after.undirected.sum()),
        dry_run=False,
        stored=False,
    )
    return undone, after


def _difference(earlier: EssentialGraph, later: EssentialGraph) -> dict[str, Any]:
    genes, edges = later.network.genes, np.flatnonzero(earlier.undirected & ~later.undirected)
    columns = (later.tails, later.heads, later.basis, later.experiment)
    oriented = [
        OrientedEdge(genes[tail], genes[head], Basis(basis).name.lower(), _gene(genes, experiment))
        for tail, head, basis, experiment in zip(*(c[edges].tolist() for c in columns), strict=True)
    ]
    direct = sum(edge.basis == "experiment" for edge in oriented)
    return {"direct": direct, "followed": len(oriented) - direct, "oriented": oriented}


def _described(conflict: Conflict, graph: EssentialGraph) -> ConflictingResult:
    genes, (tail, head, experiment) = graph.network.genes, conflict.finding
    rival = " -> ".join(genes[gene] for gene in conflict.rival or ())
    reason = _REASONS[conflict.cause].format(rival=rival)
    return ConflictingResult(
        genes[tail], genes[head], _gene(genes, experiment), conflict.cause.value, reason
    )


def _gene(genes: Sequence[str], at: int) -> str | None:
    return genes[at] if at >= 0 else None


def _refusal(place: str, conflicts: list[ConflictingResult]) -> InputError:
    each = [f"{found.source} -> {found.target} ({found.reason})" for found in conflicts]
    return InputError(
        f"{place}: nothing was recorded, for {counted(len(each), 'conflicting result')}: "
        f"{listing(each)}. Leave out --strict to record the others."
    )


def _warnings(
    before: EssentialGraph, graph: EssentialGraph, evidence: Evidence, kinds: SortedFindings
) -> list[str]:
    network, warnings = graph.network, []
    if kinds.conflicts:
        warnings.append(f"Left out {counted(len(kinds.conflicts), 'conflicting result')}.")
    if aside := len({finding.arrow for finding in kinds.set_aside}):
        warnings.append(f"Passed over {counted(aside, 'result')} on edges that are set aside.")
    beside = evidence.perturbed[network.source] | evidence.perturbed[network.target]
    if len(still_open := np.flatnonzero(beside & graph.undirected)):
        ends = zip(network.source[still_open[:8]], network.target[still_open[:8]], strict=True)
        pairs = [f"{network.genes[one]} - {network.genes[other]}" for one, other in ends]
        warnings.append(
            f"Still undirected, as not measured or in conflict: {listing(pairs, len(still_open))}. "
            "Plans will not offer a perturbed gene again."
        )
    if network.kind == "dag" and (turned := int(np.sum(graph.flipped & ~before.flipped))):
        warnings.append(
            f"The results point {counted(turned, 'edge')} against the input's own arrows, "
            "which therefore no longer count as the truth."
        )
    return warnings
