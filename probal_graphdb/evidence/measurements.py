"""Responses from expression data: each perturbation against the controls, or the others."""

from dataclasses import replace

import numpy as np

from probal_graphdb.causal.adjacency import matrix
from probal_graphdb.errors import InputError
from probal_graphdb.evidence.check import surveyed
from probal_graphdb.evidence.model import Fit, fit
from probal_graphdb.evidence.responses import (
    Reading,
    Responses,
    adjusted,
    are_neighbours,
    perturbed_genes,
    require_some,
    sorted_labels,
)
from probal_graphdb.evidence.samples import (
    ENOUGH_FOR_A_MEDIAN,
    FEW,
    NO_BATCHES,
    Design,
    read_design,
)
from probal_graphdb.evidence.screens import REST, Criteria, Measurements
from probal_graphdb.evidence.significance import comparison, tested
from probal_graphdb.evidence.sums import Scale, Sums, are_counts, summed
from probal_graphdb.experiments import Tally
from probal_graphdb.expression import most_variable
from probal_graphdb.genes import GeneNames
from probal_graphdb.network import Floats, InputNetwork, Ints, Mask
from probal_graphdb.phrases import counted, listing

_PANEL = 300  # genes, beside the neighbours, on which the check looks for responses
_FEW_GENES = 20
_QUIET = 0.2  # a p-value whose z is about half that of a bare response


def read_measurements(
    data: Measurements, network: InputNetwork, names: GeneNames, criteria: Criteria
) -> tuple[Reading, Responses]:
    naming, gene_of = _gene_names(data, names)
    data = replace(data, genes={"": data.genes[naming]})
    spelled = np.array(data.genes[""], dtype=object)
    design = read_design(data, names, GeneNames(data.genes[""]), criteria)
    labels = data.labels[design.column]
    perturbed = perturbed_genes(data.place, labels, design.meant, names, criteria.perturbed)
    require_some(gene_of, spelled, f"{data.place}: no measured gene", names)
    controls, passed_over, warnings = sorted_labels(labels, design.meant, criteria.perturbed)

    causes, measured = _neighbours_and_selves(network, perturbed)
    panel = np.argsort(spelled, kind="stable")[:: -(-len(spelled) // _PANEL)]
    columns = np.union1d(np.flatnonzero(np.isin(gene_of, measured)), panel)
    counts = are_counts(data) if criteria.counts is None else criteria.counts
    scale = Scale(counts, log=design.replicates < FEW if counts else criteria.log)
    group, groups = design.group.copy(), len(design.gene)
    group[design.second_half] = groups
    sums = summed(data, columns, group, design.batch, groups + 1, scale)
    in_panel = np.searchsorted(columns, np.sort(panel))
    between_controls = _between_controls(sums.of_genes(in_panel), design, scale)
    sums, gene_of = sums.last_joined_to_first(), gene_of[columns]

    column_of, repeats = _columns_of_genes(sums, gene_of, names)
    group_of = np.full(len(names.genes) + 1, -1)
    group_of[design.gene[design.gene >= 0]] = np.flatnonzero(design.gene >= 0)
    causes, at = _with_survey(network, perturbed, (causes, measured), column_of, gene_of, in_panel)
    model = fit(sums)
    effect, p = tested(
        comparison(model, sums.depth, group_of[gene_of], design, scale), group_of[causes], at
    )
    responses = _judged(network, causes, gene_of[at], effect, p, between_controls, criteria.alpha)
    warnings += repeats + _doubts(data, design, scale, model, perturbed, responses, names)
    if REST in criteria.control and not (design.against_rest or REST in controls):
        warnings.append(
            f"The controls were used in place of --control {REST}, as a median needs "
            f"{ENOUGH_FOR_A_MEDIAN} perturbations."
        )
    if len(p) and np.isnan(p).all():
        raise _untestable(data.place, design)
    used = {"perturbed": design.column, "genes": naming, "batch": design.batch_column}
    reading = Reading(
        "expression",
        {role: column for role, column in used.items() if column},
        perturbed,
        controls,
        passed_over,
        [*data.notices, *warnings],
        _method(design, scale),
    )
    return reading, responses


def _gene_names(data: Measurements, names: GeneNames) -> tuple[str, Ints]:
    """The naming that has most genes of the network, and each column's gene by it."""
    found = {
        naming: np.array([names.find(name) for name in spelled], dtype=np.int64)
        for naming, spelled in data.genes.items()
    }
    best = max(found, key=lambda naming: len(np.unique(found[naming][found[naming] >= 0])))
    return best, found[best]


def _neighbours_and_selves(network: InputNetwork, perturbed: Mask) -> tuple[Ints, Ints]:
    near = perturbed[network.source] | perturbed[network.target]
    ends, own = (network.source[near], network.target[near]), np.flatnonzero(perturbed)
    pairs = matrix(len(perturbed), np.r_[*ends, own], np.r_[*ends[::-1], own]).tocoo()
    kept = perturbed[pairs.row]
    return pairs.row[kept].astype(np.int64), pairs.col[kept].astype(np.int64)


def _columns_of_genes(sums: Sums, gene_of: Ints, names: GeneNames) -> tuple[Ints, list[str]]:
    """For each gene of the network its column, or -1. Of several, the most variable."""
    offered = np.flatnonzero(gene_of >= 0)
    squares = sums.squares.sum(axis=0) - sums.totals.sum(axis=0) ** 2 / max(sums.samples.sum(), 1)
    chosen, notices = most_variable([names.genes[g] for g in gene_of[offered]], squares[offered])
    column_of = np.full(len(names.genes), -1)
    column_of[list(map(names.find, chosen))] = offered[list(chosen.values())]
    return column_of, notices


def _with_survey(
    network: InputNetwork,
    perturbed: Mask,
    near: tuple[Ints, Ints],
    column_of: Ints,
    gene_of: Ints,
    panel: Ints,
) -> tuple[Ints, Ints]:
    """The perturbed gene and the column of each test: the neighbours', then the check's."""
    causes, at = near[0], column_of[near[1]]
    some = surveyed(perturbed)
    others = np.union1d(panel, column_of[some][column_of[some] >= 0])
    more, more_at = np.repeat(some, len(others)), np.tile(others, len(some))
    far = ~are_neighbours(network, more, gene_of[more_at]) & (more != gene_of[more_at])
    return np.r_[causes[at >= 0], more[far]], np.r_[at[at >= 0], more_at[far]]


def _between_controls(sums: Sums, design: Design, scale: Scale) -> Floats:
    """The p-values of one half of the controls against the other."""
    genes = np.arange(sums.totals.shape[1])
    if design.against_rest or design.is_robust or not len(design.second_half):
        return np.zeros(0)
    halves = comparison(fit(sums), sums.depth, np.full(len(genes), -1), design, scale)
    p = tested(halves, np.full(len(genes), len(sums.depth) - 1), genes)[1]
    return p[~np.isnan(p)]


def _judged(
    network: InputNetwork,
    causes: Ints,
    measured: Ints,
    effect: Floats,
    p: Floats,
    between_controls: Floats,
    alpha: float,
) -> Responses:
    """Neighbours are corrected together, and the check's genes must pass the same bar."""
    made = ~np.isnan(p)
    causes, measured, effect, raw = causes[made], measured[made], effect[made], p[made]
    near, p = are_neighbours(network, causes, measured), raw.copy()
    p[near] = _adjusted_for_directions(causes[near], measured[near], raw[near])
    bar = raw[near & (p <= alpha)].max(initial=alpha / max(int(near.sum()), 1))
    responds = p <= np.where(near | (causes == measured), alpha, bar)
    controls = Tally(len(between_controls), int(np.sum(between_controls <= bar)))
    return Responses(causes, measured, effect, raw, p, responds, controls)


def _adjusted_for_directions(causes: Ints, measured: Ints, raw: Floats) -> Floats:
    """Benjamini and Hochberg's correction, counting only the tests that can give a wrong direction.

    Where both ends were perturbed, that is the regulator's test alone, and only if the target was
    quiet, or the two would be weighed against each other. Those edges are counted as Storey counts
    true nulls. No p-value falls below the least plain one, or a screen with no effects would gain.
    """
    _, edge, ends = np.unique(
        np.sort([causes, measured], axis=0), axis=1, return_inverse=True, return_counts=True
    )
    both_quiet = np.sum(np.bincount(edge.ravel(), raw > _QUIET) == 2)
    risky = np.sum(ends == 1) + min((both_quiet + 1) / (1 - _QUIET), np.sum(ends == 2))
    plain = adjusted(raw)
    lowered = np.maximum(plain * risky / max(len(raw), 1), plain.min(initial=1))
    return np.asarray(np.maximum(lowered, raw))


def _method(design: Design, scale: Scale) -> str:
    against = "the other perturbations" if design.against_rest else "the controls"
    test = "a robust z-score" if design.is_robust else "t-tests"
    values = "raw counts, normalised for depth" if scale.counts else "log2(1 + x)" * scale.log
    return f"{test} against {against}" + f", on {values}" * bool(values)


def _doubts(
    data: Measurements,
    design: Design,
    scale: Scale,
    model: Fit,
    perturbed: Mask,
    responses: Responses,
    names: GeneNames,
) -> list[str]:
    doubts, genes = [], len(data.genes[""])
    if scale.counts:
        few = f", which {counted(genes, 'gene')} tell only roughly" * (genes < _FEW_GENES)
        doubts.append(
            f"The values were taken as raw counts, and normalised for each sample's depth{few}. "
            "--counts no uses them as they are."
        )
    alone = perturbed.copy()
    alone[responses.causes] = False
    if design.batch_column and alone.any() and len(np.unique(model.family)) > 1:
        apart = listing([names.genes[gene] for gene in np.flatnonzero(alone).tolist()])
        doubts.append(
            f"Not tested, as their {design.batch_column} holds nothing to compare them with: "
            f"{apart}. --batch-column {NO_BATCHES} ignores batches."
        )
    return doubts


def _untestable(place: str, design: Design) -> InputError:
    if design.batch_column:
        return InputError(
            f"{place}: nothing can be tested within the batches of the column "
            f"{design.batch_column}, as each needs controls beside its perturbations. "
            f"--batch-column {NO_BATCHES} ignores them, and takes their differences as responses."
        )
    way_out = "more perturbations" if design.against_rest else f"compare by --control {REST}"
    return InputError(
        f"{place}: nothing can be tested, as that takes three samples of a gene that varies. "
        f"Add replicates, or {way_out}."
    )
