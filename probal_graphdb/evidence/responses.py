"""Which genes moved under which perturbation: what every form of measured results comes to."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import stats

from probal_graphdb.errors import InputError
from probal_graphdb.evidence.labels import CONTROL, OTHER, SEVERAL, UNASSIGNED
from probal_graphdb.experiments import Tally
from probal_graphdb.expression import Labels
from probal_graphdb.genes import ALIASES_HINT, GeneNames
from probal_graphdb.network import Floats, InputNetwork, Ints, Mask
from probal_graphdb.phrases import listing, suggestions


@dataclass(frozen=True, eq=False)
class Reading:
    """How the results were understood."""

    form: str
    columns: dict[str, str]
    perturbed: Mask
    controls: list[str]  # labels, as are the next
    passed_over: list[str]
    warnings: list[str]
    method: str = ""


@dataclass(frozen=True, eq=False)
class Responses:
    """One entry for each test. A pair of neighbours, or a gene with itself, has only one."""

    causes: Ints
    measured: Ints  # -1 for a gene outside the network
    effect: Floats
    raw: Floats  # p-values, by which two ends are weighed; of a table, the adjusted ones
    p: Floats  # adjusted, where the two are neighbours
    responds: Mask
    controls: Tally = field(default_factory=Tally)
    hits_only: bool = False  # the tests that found nothing were left out


def adjusted(raw: Floats) -> Floats:
    """By Benjamini and Hochberg, over the tests that were made."""
    result, tested = raw.copy(), ~np.isnan(raw)
    if tested.any():
        result[tested] = stats.false_discovery_control(raw[tested])
    return result


def are_neighbours(network: InputNetwork, causes: Ints, measured: Ints) -> Mask:
    inside = np.flatnonzero((measured >= 0) & (measured != causes))
    near = np.zeros(len(causes), dtype=bool)
    near[inside] = network.edges_between(causes[inside], measured[inside]) >= 0
    return near


def find_genes(cells: Labels, names: GeneNames) -> Ints:
    codes, distinct = pd.factorize(cells)
    return np.array([names.find(cell) for cell in distinct], dtype=np.int64)[codes]


def gene_mask(genes: Ints, names: GeneNames) -> Mask:
    return np.bincount(genes[genes >= 0], minlength=len(names.genes)) > 0


def require_some(genes: Ints, labels: Labels, subject: str, names: GeneNames) -> None:
    if (genes < 0).all():
        given = suggestions([label for label in pd.unique(labels) if label], names.genes)
        raise InputError(
            f"{subject} is in the network. The file has {given or 'none'}, and the network "
            f"{listing(names.genes, most=3)}. {ALIASES_HINT}"
        )


def perturbed_genes(place: str, labels: Labels, meant: Ints, names: GeneNames, named: Mask) -> Mask:
    """The genes of these labels; with genes `named`, those alone."""
    require_some(meant, labels, f"{place}: no perturbed gene", names)
    present = gene_mask(meant, names)
    if absent := [names.genes[gene] for gene in np.flatnonzero(named & ~present).tolist()]:
        raise InputError(f"{place}: has no results for {listing(absent)}, which --perturbed names.")
    return named if named.any() else present


def labels_meaning(labels: Labels, meant: Ints, *meanings: int) -> list[str]:
    return sorted(label for label in pd.unique(labels[np.isin(meant, meanings)]) if label)


def sorted_labels(
    labels: Labels, meant: Ints, named: Mask
) -> tuple[list[str], list[str], list[str]]:
    """The labels of controls, those passed over, and a warning of the ones that may be missed."""
    unread = [] if named.any() else labels_meaning(labels, meant, SEVERAL, OTHER)
    warning = f"These name no single gene of the network, and were passed over: {listing(unread)}."
    return (
        labels_meaning(labels, meant, CONTROL),
        labels_meaning(labels, meant, UNASSIGNED, SEVERAL, OTHER),
        [warning] if unread else [],
    )
