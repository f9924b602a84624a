"""What a file of results says about the edges of one network.

A neighbour that responds to a perturbation is downstream of it. One that does not says nothing,
as most true targets do not respond either.
"""

import hashlib
import json
import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy import stats

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.evidence.check import check_screen
from probal_graphdb.evidence.conflicts import Finding, Findings
from probal_graphdb.evidence.differential import read_differential
from probal_graphdb.evidence.labels import read_labels
from probal_graphdb.evidence.measurements import read_measurements
from probal_graphdb.evidence.responses import (
    Reading,
    Responses,
    are_neighbours,
    find_genes,
    gene_mask,
    sorted_labels,
)
from probal_graphdb.evidence.screens import Criteria, Differential, Directions, Screen
from probal_graphdb.experiments import SILENT, Check, EdgeTest, Outcome, RecordedRound
from probal_graphdb.genes import GeneNames, unknown_genes
from probal_graphdb.network import Floats, InputNetwork, Ints, Mask

_CLEAR = 1 / 50  # of alpha: a response with a p-value below this is beyond doubt
_NEGLIGIBLE = 1 / 4  # of the effect the other way


@dataclass(frozen=True, eq=False)
class Evidence:
    reading: Reading
    findings: Findings
    round: RecordedRound  # as it is to be kept
    check: Check
    is_believed: bool = True
    unmoved: list[str] = field(default_factory=list)  # perturbed genes that did not move
    format_1_digest: str = ""  # what the same results have in a round of that format


def gather(screen: Screen, graph: EssentialGraph, names: GeneNames, criteria: Criteria) -> Evidence:
    if isinstance(screen, Directions):
        return _of_directions(screen, names, criteria)
    network = graph.network
    if isinstance(screen, Differential):
        reading, responses = read_differential(screen, network, names, criteria)
    else:
        reading, responses = read_measurements(screen, network, names, criteria)
    check, rate = check_screen(graph, reading.perturbed, responses)
    is_believed = check.verdict != "failed" or criteria.no_check
    tests = _weighed(network, responses, criteria.alpha, is_believed)
    gene_of = {name: names.find(name) for t in tests for name in (t.experiment, t.measured)}

    def findings(*outcomes: Outcome) -> list[Finding]:
        pairs = [(t.experiment, t.measured) for t in tests if t.outcome in outcomes]
        return [Finding(gene_of[cause], gene_of[gene], gene_of[cause]) for cause, gene in pairs]

    by_silence = [Finding(found.head, found.tail, found.tail) for found in findings(SILENT)]
    assumed = by_silence if is_believed and criteria.silence == "upstream" else []
    found = Findings(findings("response"), findings("mutual"), assumed)
    perturbed = np.flatnonzero(reading.perturbed).tolist()
    numbers = [[t.experiment, t.measured, f"{t.p:.2e}", t.outcome] for t in tests]
    done = RecordedRound(
        screen.place,
        _digest([numbers, sorted(assumed), perturbed]),
        tuple(network.names(reading.perturbed & is_believed)),
        criteria.silence,
        check,
        rate,
        tuple(tests),
    )
    responded = findings("response", "mutual", "outweighed", "unclear", "not believed")
    itself = responses.causes == responses.measured
    unmoved = network.names(gene_mask(responses.causes[itself & ~responses.responds], names))
    has_format_1 = any(done.silence is None for done in graph.rounds)
    earlier = _digest([sorted(responded + by_silence), perturbed]) if has_format_1 else ""
    return Evidence(reading, found, done, check, is_believed, unmoved, earlier)


def _weighed(
    network: InputNetwork, responses: Responses, alpha: float, is_believed: bool
) -> list[EdgeTest]:
    """The test of each neighbour, beside the test the other way where there is one."""
    size = len(network.genes)
    near = np.flatnonzero(are_neighbours(network, responses.causes, responses.measured))
    near = near[np.argsort(responses.causes[near] * size + responses.measured[near])]
    causes, measured = responses.causes[near], responses.measured[near]
    effect, p, responds = responses.effect[near], responses.p[near], responses.responds[near]
    back = pd.Index(causes * size + measured).get_indexer(pd.Index(measured * size + causes))

    def other_way(values: Floats | Mask) -> Floats | Mask:
        return np.where(back >= 0, values[back], values.dtype.type(0))

    z, is_clear = stats.norm.isf(np.maximum(responses.raw[near], 1e-300) / 2), p <= alpha * _CLEAR
    is_small = np.abs(effect) < _NEGLIGIBLE * np.abs(other_way(effect))
    outweighed = (other_way(z) >= 2 * z) & (~is_clear | is_small)
    rivalled = other_way(responds & ~outweighed).astype(bool)
    unclear = ~is_clear & (z < 2 * other_way(z))
    outcomes = np.select(
        [~responds, np.full(len(p), not is_believed), outweighed, rivalled, unclear],
        [SILENT, "not believed", "outweighed", "mutual", "unclear"],
        "response",
    )
    columns = causes.tolist(), measured.tolist(), effect.tolist(), p.tolist(), outcomes.tolist()
    return [
        EdgeTest(
            network.genes[cause],
            network.genes[gene],
            _rounded(change) if math.isfinite(change) else None,
            _rounded(chance),
            outcome,
        )
        for cause, gene, change, chance, outcome in zip(*columns, strict=True)
    ]


def _of_directions(read: Directions, names: GeneNames, criteria: Criteria) -> Evidence:
    tails, heads = find_genes(read.sources, names), find_genes(read.targets, names)
    if len(rows := np.flatnonzero((tails < 0) | (heads < 0))):
        unknown = pd.unique(np.r_[read.sources[tails < 0], read.targets[heads < 0]]).tolist()
        raise unknown_genes(read.place_of_row(rows[0]), unknown, names)
    named, stated = criteria.perturbed, read_labels(read.perturbed, names)
    controls, passed_over, warnings = sorted_labels(read.perturbed, stated, named)
    # With --perturbed, an edge's experiment is that of its perturbed end.
    by_end = np.where(named[tails], tails, np.where(named[heads], heads, -1))
    rows_found = _findings(tails, heads, np.where(stated < 0, by_end, stated))
    responses = {found.arrow for found in rows_found if found.experiment == found.tail}
    both = {arrow for arrow in responses if arrow[0] != arrow[1] and arrow[::-1] in responses}
    found = Findings(
        [each for each in rows_found if each.arrow not in both],
        [Finding(tail, head, tail) for tail, head in sorted(both)],
    )
    perturbed = named | gene_mask(stated, names)
    genes = np.flatnonzero(perturbed).tolist()
    check = Check("untested", "a list of directions holds no measurements")
    done = RecordedRound(read.place, _digest([rows_found, genes]), (), criteria.silence, check)
    done = replace(done, perturbed=tuple(names.genes[gene] for gene in genes))
    warnings = [*read.notices, *warnings]
    reading = Reading("directions", read.columns, perturbed, controls, passed_over, warnings)
    return Evidence(reading, found, done, check)


def _findings(tails: Ints, heads: Ints, experiments: Ints) -> list[Finding]:
    return sorted(set(map(Finding, tails.tolist(), heads.tolist(), experiments.tolist())))


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _rounded(number: float) -> float:
    """To digits that every file keeps."""
    return float(f"{number:.6g}")
