"""Record a round of experiments on a stored network, or take one back.

Each job returns what its `--json` prints.
"""

from typing import Any

import numpy as np

from probal_graphdb.causal.graph import Basis, EssentialGraph, RecordedRound
from probal_graphdb.errors import InputError
from probal_graphdb.evidence.conflicts import Cause, Conflict, Screened, screen
from probal_graphdb.evidence.findings import Evidence, Results, gather
from probal_graphdb.evidence.rounds import with_round, without_last_round
from probal_graphdb.phrases import counted, listing
from probal_graphdb.progress import stage
from probal_graphdb.store import locked as held

_REASONS = {
    Cause.NO_EDGE: "the network has no edge between them",
    Cause.KNOWN: "the opposite direction is known",
    Cause.BOTH_WAYS: "the results give the opposite direction too",
    Cause.V_STRUCTURE: "with {rival} it makes a v-structure, which observation would have shown",
    Cause.CYCLE: "with other directions it closes a cycle",
}


def record(
    name: str, uri: str | None, results: Results, strict: bool, dry_run: bool
) -> dict[str, Any]:
    with held.existing(name, uri) as network:
        before = graph = network.graph
        with stage("Reading the results"):
            evidence = gather(results, before)
        done = RecordedRound(
            evidence.place, evidence.digest, tuple(before.network.names(evidence.perturbed))
        )
        digests = [earlier.digest for earlier in before.rounds]
        number = digests.index(done.digest) + 1 if done.digest in digests else None
        with stage("Applying Meek's rules"):
            screened = Screened() if number else screen(before, evidence.findings)
            conflicts = [_described(conflict, before) for conflict in sorted(screened.conflicts)]
            if strict and conflicts:
                raise _refusal(evidence.place, conflicts)
            if screened.accepted or (evidence.perturbed & ~before.perturbed).any():
                graph = with_round(before, screened.accepted, done)
        if graph is not before and not dry_run:
            network.advance(graph)
    return {
        "network": name,
        "source": evidence.place,
        "form": evidence.form,
        "columns": evidence.columns,
        "round": number if graph is before else len(graph.rounds),
        "already_recorded": number is not None,
        "perturbed": list(done.perturbed),
        **_difference(before, graph),
        "confirmed": len({finding.arrow for finding in screened.confirming}),
        "conflicts": conflicts,
        "undirected_before": int(before.undirected.sum()),
        "undirected": int(graph.undirected.sum()),
        "dry_run": dry_run,
        "stored": graph is not before and not dry_run,
        "warnings": evidence.warnings + _warnings(before, graph, evidence, screened),
    }


def undo(name: str, uri: str | None, dry_run: bool) -> dict[str, Any]:
    with held.existing(name, uri) as network:
        before = network.graph
        if not before.rounds:
            raise InputError(f"{name}: no round is recorded, so there is none to take back.")
        graph = without_last_round(before)
        if not dry_run:
            network.advance(graph)
    return {
        "network": name,
        "source": before.rounds[-1].source,
        "round": len(before.rounds),
        "perturbed": list(before.rounds[-1].perturbed),
        **_difference(graph, before),
        "undirected_before": int(before.undirected.sum()),
        "undirected": int(graph.undirected.sum()),
        "dry_run": dry_run,
        "stored": not dry_run,
    }


def _difference(earlier: EssentialGraph, later: EssentialGraph) -> dict[str, Any]:
    genes, edges = later.network.genes, np.flatnonzero(earlier.undirected & ~later.undirected)
    columns = (column[edges].tolist() for column in (later.tails, later.heads, later.experiment))
    direct = (later.basis[edges] == Basis.EXPERIMENT).tolist()
    return {
        "direct": sum(direct),
        "followed": len(direct) - sum(direct),
        "oriented": [
            {
                "source": genes[tail],
                "target": genes[head],
                "basis": "experiment" if shown else "inference",
                "experiment": genes[experiment] if experiment >= 0 else None,
            }
            for tail, head, experiment, shown in zip(*columns, direct, strict=True)
        ],
    }


def _described(conflict: Conflict, graph: EssentialGraph) -> dict[str, Any]:
    genes, (tail, head, experiment) = graph.network.genes, conflict.finding
    rival = " -> ".join(genes[gene] for gene in conflict.rival or ())
    return {
        "source": genes[tail],
        "target": genes[head],
        "experiment": genes[experiment] if experiment >= 0 else None,
        "cause": conflict.cause.value,
        "reason": _REASONS[conflict.cause].format(rival=rival),
    }


def _refusal(place: str, conflicts: list[dict[str, Any]]) -> InputError:
    each = [f"{found['source']} -> {found['target']} ({found['reason']})" for found in conflicts]
    return InputError(
        f"{place}: nothing was recorded, for {counted(len(each), 'conflicting result')}: "
        f"{listing(each)}. Leave out --strict to record the others."
    )


def _warnings(
    before: EssentialGraph, graph: EssentialGraph, evidence: Evidence, screened: Screened
) -> list[str]:
    network, warnings = graph.network, []
    if screened.conflicts:
        warnings.append(f"Left out {counted(len(screened.conflicts), 'conflicting result')}.")
    if aside := len({finding.arrow for finding in screened.set_aside}):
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
