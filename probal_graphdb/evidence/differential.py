"""Responses from a table of differential expression, whose tests the lab has made."""

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.evidence.labels import OTHER, read_labels
from probal_graphdb.evidence.responses import (
    Reading,
    Responses,
    adjusted,
    are_neighbours,
    find_genes,
    perturbed_genes,
    require_some,
    sorted_labels,
)
from probal_graphdb.evidence.screens import REST, Criteria, Differential
from probal_graphdb.genes import GeneNames
from probal_graphdb.network import Floats, InputNetwork, Ints
from probal_graphdb.phrases import every

_USUAL_CUT_OFF = 0.1  # a table with no p-value above it was probably filtered


def read_differential(
    table: Differential, network: InputNetwork, names: GeneNames, criteria: Criteria
) -> tuple[Reading, Responses]:
    place, named, p = table.place, criteria.perturbed, table.p
    measured = find_genes(table.measured, names)
    labels, causes = _causes(table, names, criteria)
    perturbed = perturbed_genes(place, labels, causes, names, named)
    require_some(measured, table.measured, f"{place}: no measured gene", names)
    controls, passed_over, warnings = sorted_labels(labels, causes, named)
    if not table.is_adjusted:
        p = adjusted(p)
        warnings.append(
            f"{table.columns['p']} was taken as not adjusted, and corrected over all rows by "
            "Benjamini and Hochberg's method."
        )
    rows = np.flatnonzero((causes >= 0) & perturbed[np.maximum(causes, 0)] & ~np.isnan(p))
    hits_only = _lists_only_hits(table, labels, max(criteria.alpha, _USUAL_CUT_OFF))
    causes, measured, effect, p = causes[rows], measured[rows], table.effect[rows], p[rows]
    near = are_neighbours(network, causes, measured) | (causes == measured)
    combined = _guides_combined(causes[near], measured[near], effect[near], p[near])
    causes, measured, effect, p = (
        np.r_[own, column[~near]]
        for own, column in zip(combined, (causes, measured, effect, p), strict=True)
    )
    warnings = [*table.notices, *warnings]
    return (
        Reading("differential", table.columns, perturbed, controls, passed_over, warnings),
        Responses(causes, measured, effect, p, p, p <= criteria.alpha, hits_only=hits_only),
    )


def _causes(table: Differential, names: GeneNames, criteria: Criteria) -> tuple[np.ndarray, Ints]:
    """Each row's label, and what it means."""
    named, labels = criteria.perturbed, table.perturbed
    if labels is not None:
        controls = [control for control in criteria.control if control != REST]
        measured = GeneNames(pd.unique(table.measured).tolist())
        causes = read_labels(labels, names, controls, measured)
        is_one_contrast = (labels == labels[0]).all() and causes[0] == OTHER
        if not (is_one_contrast and named.sum() == 1 and labels[0] not in measured):
            return labels, causes
    if named.sum() != 1:
        raise InputError(
            f"{table.place}: no column of ({every(table.header)}) is known to hold the perturbed "
            "gene. Name it with --perturbed-column, or name the one gene with --perturbed."
        )
    gene, rows = int(np.argmax(named)), len(table.p)
    return np.full(rows, names.genes[gene], dtype=object), np.full(rows, gene)


def _lists_only_hits(table: Differential, labels: np.ndarray, cut_off: float) -> bool:
    """Unless every gene is listed under each of several labels, and so truly moved under all."""
    if (table.p > cut_off).any():
        return False
    contrasts, genes = len(pd.unique(labels)), len(pd.unique(table.measured))
    return contrasts == 1 or len(labels) < contrasts * (genes - 1)


def _guides_combined(
    causes: Ints, measured: Ints, effect: Floats, p: Floats
) -> tuple[np.ndarray, ...]:
    """One test for each pair: the mean effect, and Simes's p, which allows shared controls."""
    rows = pd.DataFrame({"cause": causes, "measured": measured, "effect": effect, "p": p})
    pair = ["cause", "measured"]
    guides = rows.groupby(pair)["p"]
    rows["p"] *= guides.transform("size") / guides.rank(method="first")
    pairs = rows.groupby(pair, as_index=False).agg(effect=("effect", "mean"), p=("p", "min"))
    return tuple(pairs[column].to_numpy() for column in (*pair, "effect", "p"))
