"""What a file of results says about the edges of one network.

A neighbour that responds to a perturbation is downstream of it. One that was measured and does
not respond is upstream. One that was not measured stays open.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from probal_graphdb.causal.adjacency import matrix
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.errors import InputError
from probal_graphdb.evidence import responses
from probal_graphdb.evidence.conflicts import Finding
from probal_graphdb.evidence.labels import (
    controls,
    is_control,
    label_column,
    no_controls,
    target_of,
)
from probal_graphdb.evidence.screens import Differential, Directions, Screen
from probal_graphdb.expression import Expression, Labels, most_variable
from probal_graphdb.genes import GeneNames, unknown_genes
from probal_graphdb.network import Floats, Ints, Mask
from probal_graphdb.phrases import listing, suggestions

REST = "rest"  # as --control: all samples but those of the two genes under test


@dataclass(frozen=True)
class Criteria:
    """How a screen is read as responses."""

    perturbed: Mask  # if any, only these genes count as perturbed
    perturbed_column: str | None = None
    control: str | None = None
    log: bool = False
    alpha: float = 0.05


@dataclass(frozen=True, eq=False)
class Evidence:
    place: str
    form: str
    columns: dict[str, str]
    findings: list[Finding]  # sorted and distinct
    perturbed: Mask
    warnings: list[str]

    @property
    def digest(self) -> str:
        content = [self.findings, np.flatnonzero(self.perturbed).tolist()]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def gather(screen: Screen, graph: EssentialGraph, names: GeneNames, criteria: Criteria) -> Evidence:
    if isinstance(screen, Directions):
        return _of_directions(screen, graph, names, criteria.perturbed.copy())
    if isinstance(screen, Differential):
        return _of_differential(screen, graph, names, criteria.perturbed, criteria.alpha)
    return _of_expression(screen, graph, names, criteria)


def _of_directions(
    read: Directions, graph: EssentialGraph, names: GeneNames, perturbed: Mask
) -> Evidence:
    tails, heads = _genes(read.sources, names.find), _genes(read.targets, names.find)
    if len(rows := np.flatnonzero((tails < 0) | (heads < 0))):
        unknown = pd.unique(np.r_[read.sources[tails < 0], read.targets[heads < 0]]).tolist()
        raise unknown_genes(read.place_of_row(rows[0]), unknown, names)
    warnings = list(read.notices)
    stated = _genes(read.perturbed, partial(target_of, names=names))
    _note_unknown(read.perturbed[stated < 0], warnings, "were not taken as perturbed genes")
    # With --perturbed, an edge's experiment is that of its perturbed end.
    by_end = np.where(perturbed[tails], tails, np.where(perturbed[heads], heads, -1))
    findings = _findings(tails, heads, np.where(stated < 0, by_end, stated))
    perturbed[stated[stated >= 0]] = True
    return Evidence(read.place, "directions", read.columns, findings, perturbed, warnings)


def _of_differential(
    read: Differential, graph: EssentialGraph, names: GeneNames, named: Mask, alpha: float
) -> Evidence:
    place, warnings, p = read.place, list(read.notices), read.p
    if read.perturbed is not None:
        causes = _perturbed_genes(read.perturbed, place, graph, names, named, warnings)
    elif named.sum() == 1:
        causes = np.full(len(p), np.argmax(named))
    else:
        raise InputError(
            f"{place}: no column of ({listing(read.header)}) is known to hold the perturbed "
            "gene. Name it with --perturbed-column, or name the one gene with --perturbed."
        )
    measured = _genes(read.measured, names.find)
    _require_some(measured, read.measured, f"{place}: no measured gene", graph)
    if not read.is_adjusted:
        p = responses.adjusted(p)
        warnings.append(
            f"{read.columns['p']} was taken as not adjusted, and corrected over all rows by "
            "Benjamini and Hochberg's method."
        )
    findings = _judged(graph, causes, measured, p, alpha, warnings)
    return Evidence(place, "differential", read.columns, findings, _mask(causes, graph), warnings)


def _of_expression(
    data: Expression, graph: EssentialGraph, names: GeneNames, criteria: Criteria
) -> Evidence:
    named, warnings = criteria.perturbed, list(data.notices)
    column = _label_column(data, criteria.perturbed_column, names)
    labels = data.labels[column]
    usual = controls(labels, criteria.control, names)
    against_rest = criteria.control == REST and not usual.any()
    if not (usual.any() or against_rest):
        way_out = f", or compare each perturbation with the others by --control {REST}"
        raise no_controls(data, column, criteria.control, way_out)
    labels = np.where(usual, "", labels)
    sample_of = _perturbed_genes(labels, data.place, graph, names, named, warnings)
    perturbed = _mask(sample_of, graph)
    causes, measured = _pairs_to_test(graph, perturbed)
    columns = _columns_of(data, graph, names, measured, criteria.log, warnings)[measured]
    causes, measured, columns = causes[columns >= 0], measured[columns >= 0], columns[columns >= 0]

    p = np.full(len(causes), np.nan)
    for gene in np.unique(causes).tolist():
        tests, own = np.flatnonzero(causes == gene), sample_of == gene
        values = data.columns(columns[tests], criteria.log)
        if against_rest:  # a gene's own knockout says nothing of its usual level
            values[~own[:, None] & (sample_of[:, None] == measured[tests])] = np.nan
        p[tests] = responses.p_values(values[own], values[~own if against_rest else usual])
    if len(p) and np.isnan(p).all():
        raise InputError(
            f"{data.place}: nothing can be tested, as that takes three samples of a gene that "
            f"varies. Add replicates, or compare with the other perturbations by --control {REST}."
        )
    sizes = np.bincount(sample_of[sample_of >= 0], minlength=len(perturbed))
    if few := graph.network.names(perturbed & (sizes < responses.FEW)):
        warnings.append(
            f"With fewer than {responses.FEW} samples a response is easily missed, and the gene "
            f"then taken as upstream. That holds for {listing(few)}."
        )
    p[causes != measured] = responses.adjusted(p[causes != measured])
    findings = _judged(graph, causes, measured, p, criteria.alpha, warnings)
    return Evidence(data.place, "expression", {"perturbed": column}, findings, perturbed, warnings)


def _judged(
    graph: EssentialGraph, causes: Ints, measured: Ints, p: Floats, alpha: float, notes: list[str]
) -> list[Finding]:
    tested = (causes >= 0) & (measured >= 0) & ~np.isnan(p)
    causes, measured, responds = causes[tested], measured[tested], p[tested] <= alpha
    itself = causes == measured
    unmoved = _mask(causes[itself], graph) & ~_mask(causes[itself & responds], graph)
    if unmoved.any():
        notes.append(
            f"No change shows in the perturbed gene itself: {listing(graph.network.names(unmoved))}"
            ". If a perturbation failed, its neighbours are wrongly taken as upstream."
        )
    edges = graph.network.edges_between(causes, measured)
    near = np.flatnonzero((edges >= 0) & ~itself)
    causes, measured, responds = causes[near], measured[near], responds[near]
    tails, heads = np.where(responds, causes, measured), np.where(responds, measured, causes)
    return _findings(tails, heads, causes)


def _label_column(data: Expression, asked: str | None, names: GeneNames) -> str:
    def names_genes(column: str) -> bool:
        return any(target_of(label, names) >= 0 for label in pd.unique(data.labels[column])[:5000])

    fitting = filter(names_genes, [*data.likely_columns, *data.labels])
    column = label_column(data, asked, data.sure_columns or fitting)
    if column is None:
        raise InputError(
            f"{data.place}: no column names a gene of the network as perturbed. Add one headed "
            "perturbed, with a gene or control for each sample, or pass --perturbed-column."
        )
    return column


def _perturbed_genes(
    labels: Labels,
    place: str,
    graph: EssentialGraph,
    names: GeneNames,
    named: Mask,
    warnings: list[str],
) -> Ints:
    """The gene of each label, or -1. With genes `named`, only those count."""
    genes = _genes(labels, partial(target_of, names=names))
    _require_some(genes, labels, f"{place}: no perturbed gene", graph)
    if not named.any():
        _note_unknown(labels[genes < 0], warnings, "were passed over")
        return genes
    if absent := graph.network.names(named & ~_mask(genes, graph)):
        raise InputError(f"{place}: has no results for {listing(absent)}, which --perturbed names.")
    return np.where(named[genes], genes, -1)


def _pairs_to_test(graph: EssentialGraph, perturbed: Mask) -> tuple[Ints, Ints]:
    """Each perturbed gene with itself, and with each of its neighbours."""
    ends = graph.tails[graph.analysed], graph.heads[graph.analysed]
    own = np.flatnonzero(perturbed)
    pairs = matrix(len(perturbed), np.r_[*ends, own], np.r_[*ends[::-1], own]).tocoo()
    kept = perturbed[pairs.row]
    return pairs.row[kept].astype(np.int64), pairs.col[kept].astype(np.int64)


def _columns_of(
    data: Expression,
    graph: EssentialGraph,
    names: GeneNames,
    needed: Ints,
    log: bool,
    warnings: list[str],
) -> Ints:
    """For each gene of the network its column, or -1. Of several, the most variable."""
    spelled = np.array(data.genes, dtype=object)
    genes = _genes(spelled, names.find)
    _require_some(genes, spelled, f"{data.place}: no measured gene", graph)
    offered = np.flatnonzero(np.isin(genes, needed))
    listed = [graph.network.genes[gene] for gene in genes[offered].tolist()]
    chosen, repeats = most_variable(listed, data.spread(offered, log)[0])
    warnings += repeats
    columns = np.full(len(graph.network.genes), -1)
    columns[graph.network.locate(chosen)] = offered[list(chosen.values())]
    return columns


def _require_some(genes: Ints, labels: Labels, subject: str, graph: EssentialGraph) -> None:
    if (genes < 0).all():
        given = suggestions([label for label in pd.unique(labels) if label], graph.network.genes)
        raise InputError(
            f"{subject} is in the network. The file has {given or 'none'}, and the network "
            f"{listing(graph.network.genes, most=3)}. Use the same kind of name in both."
        )


def _note_unknown(labels: Labels, warnings: list[str], fate: str) -> None:
    if unknown := sorted(n for n in pd.unique(labels) if n and not is_control(n)):
        warnings.append(
            f"These name no single gene of the network, and {fate}: {listing(unknown)}."
        )


def _genes(cells: Labels, find: Callable[[str], int]) -> Ints:
    codes, distinct = pd.factorize(cells)
    return np.array([find(cell) for cell in distinct], dtype=np.int64)[codes]


def _mask(genes: Ints, graph: EssentialGraph) -> Mask:
    return np.bincount(genes[genes >= 0], minlength=len(graph.network.genes)) > 0


def _findings(tails: Ints, heads: Ints, experiments: Ints) -> list[Finding]:
    return sorted(set(map(Finding, tails.tolist(), heads.tolist(), experiments.tolist())))
