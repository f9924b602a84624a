"""What a file of results says about the edges of one network.

A neighbour that responds to a perturbation is downstream of it. One that does not says nothing,
as most true targets do not respond either.
"""

import hashlib
import json
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.evidence.conflicts import Finding, Findings
from probal_graphdb.evidence.repeats import MODERATED
from probal_graphdb.evidence.weighing import weighed
from probal_graphdb.experiments import SILENT, Check, DesignRow, Outcome, RecordedRound
from probal_graphdb.genes import GeneNames, unknown_genes
from probal_graphdb.network import Ints, Mask
from probal_graphdb.phrases import listing
from probal_graphdb.screens.check import Judgement, check_screen
from probal_graphdb.screens.data import Criteria, Directions
from probal_graphdb.screens.labels import CONTROL, UNASSIGNED, read_labels
from probal_graphdb.screens.responses import (
    Reading,
    Responses,
    Tested,
    find_genes,
    gene_mask,
    unread_warning,
)

_MOST_GROUPS_KEPT, _LONGEST_LABELS = 24, 100


@dataclass(frozen=True, eq=False)
class Evidence:
    reading: Reading
    findings: Findings
    round: RecordedRound  # as it is to be kept
    check: Check
    is_believed: bool = True  # some of it, at least
    design: list[DesignRow] = field(default_factory=list)
    unmoved: list[str] = field(default_factory=list)  # perturbed genes that did not move
    format_1_digest: str = ""  # what the same results have in a round of that format


def of_responses(
    place: str, tested: Tested, graph: EssentialGraph, names: GeneNames, criteria: Criteria
) -> Evidence:
    network, reading = graph.network, tested.reading
    judgement = check_screen(graph, tested)
    failed = {group for group, (verdict, _) in judgement.verdicts.items() if verdict == "failed"}
    # Of a group that failed, what is kept is how it differs from its controls.
    responses = tested.net.where(np.isin(tested.net.group, list(failed)), tested.plain)
    believed = reading.design.keys() - (set() if criteria.no_check else failed)
    tests = weighed(network, responses, np.isin(responses.group, list(believed)), criteria.alpha)
    gene_of = {name: names.find(name) for t in tests for name in (t.experiment, t.measured)}
    done_genes = {reading.design[group].perturbed for group in believed - reading.too_weak.keys()}

    def findings(*outcomes: Outcome) -> list[Finding]:
        pairs = [(t.experiment, t.measured) for t in tests if t.outcome in outcomes]
        return [Finding(gene_of[cause], gene_of[gene], gene_of[cause]) for cause, gene in pairs]

    has_format_1 = any(done.silence is None for done in graph.rounds)
    silent = findings(SILENT) if has_format_1 or criteria.silence == "upstream" else []
    by_silence = [Finding(found.head, found.tail, found.tail) for found in silent]
    assumed = [found for found in by_silence if network.genes[found.head] in done_genes]
    assumed = assumed if criteria.silence == "upstream" else []
    found = Findings(findings("response"), findings("mutual"), assumed)
    perturbed = np.flatnonzero(reading.perturbed).tolist()
    numbers = [[t.experiment, t.measured, f"{t.p:.2e}", t.outcome] for t in tests]
    digest = _digest([numbers, sorted(assumed), perturbed])
    design = _judged_design(reading, judgement)
    done = RecordedRound(
        source=place,
        digest=MODERATED + digest if reading.form == "expression" else digest,
        perturbed=tuple(gene for gene in network.names(reading.perturbed) if gene in done_genes),
        silence=criteria.silence,
        check=judgement.check,
        response_rate=judgement.response_rate,
        tests=tuple(tests),
        design=_in_brief(design),
        groups=len(design),
        detectable_effect=reading.detectable_effect,
    )
    format_1_digest = ""
    if has_format_1:
        responded = findings("response", "mutual", "outweighed", "unclear", "not believed")
        format_1_digest = _digest([sorted(responded + by_silence), perturbed])
    return Evidence(
        reading,
        found,
        done,
        judgement.check,
        is_believed=bool(believed),
        design=design,
        unmoved=network.names(_unmoved(responses, reading, names)),
        format_1_digest=format_1_digest,
    )


def _in_brief(design: list[DesignRow]) -> tuple[DesignRow, ...]:
    """Failures first."""
    return tuple(
        replace(
            row,
            labels=[listing(row.labels, most=4)[:_LONGEST_LABELS]],
            controls=[listing(row.controls, most=2)[:_LONGEST_LABELS]] if row.controls else [],
        )
        for row in sorted(design, key=lambda row: row.verdict != "failed")[:_MOST_GROUPS_KEPT]
    )


def of_directions(read: Directions, names: GeneNames, criteria: Criteria) -> Evidence:
    tails, heads = find_genes(read.sources, names), find_genes(read.targets, names)
    if len(rows := np.flatnonzero((tails < 0) | (heads < 0))):
        unknown = pd.unique(np.r_[read.sources[tails < 0], read.targets[heads < 0]]).tolist()
        raise unknown_genes(read.place_of_row(rows[0]), unknown, names)
    named = criteria.perturbed
    stated = read_labels(read.perturbed, names)
    meant = dict(sorted(zip(read.perturbed.tolist(), stated.tolist(), strict=True)))
    controls = [label for label, code in meant.items() if code == CONTROL]
    passed_over = [label for label, code in meant.items() if code < CONTROL and label]
    warnings = unread_warning([n for n in passed_over if meant[n] != UNASSIGNED], named)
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
    reading = Reading(
        form="directions",
        columns=read.columns,
        perturbed=perturbed,
        controls=controls,
        passed_over=passed_over,
        warnings=warnings,
    )
    return Evidence(reading, found, done, check)


def _findings(tails: Ints, heads: Ints, experiments: Ints) -> list[Finding]:
    return sorted(set(map(Finding, tails.tolist(), heads.tolist(), experiments.tolist())))


def _judged_design(reading: Reading, judgement: Judgement) -> list[DesignRow]:
    design = []
    for group, row in reading.design.items():
        verdict, reason = judgement.verdicts[group]
        if group in reading.too_weak and verdict != "failed":
            verdict = "untested"
            reason = reading.too_weak[group]
        design.append(replace(row, verdict=verdict, reason=reason))
    return design


def _unmoved(responses: Responses, reading: Reading, names: GeneNames) -> Mask:
    """The perturbed genes that showed no change themselves, though they could have."""
    could_show = ~np.isin(responses.group, list(reading.too_weak))
    itself = (responses.causes == responses.measured) & could_show
    unmoved = gene_mask(responses.causes[itself], names)
    unmoved[responses.causes[itself & responses.responds]] = False
    return unmoved


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
