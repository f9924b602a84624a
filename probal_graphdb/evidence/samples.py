"""The design of a screen: which samples are controls, which share a perturbation or a batch."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.evidence.labels import (
    CONTROL,
    OTHER,
    label_column,
    labels_of,
    no_controls,
    read_labels,
    require_controls,
)
from probal_graphdb.evidence.screens import REST, Criteria, Measurements
from probal_graphdb.expression import Labels
from probal_graphdb.genes import GeneNames
from probal_graphdb.network import Ints

FEW = 5  # fewer samples give no usable variance of their own
ENOUGH_FOR_A_MEDIAN = 10  # perturbations
NO_BATCHES = "none"
_MOST_OTHER_LABELS = 1_000
_LABELS_GLANCED = 2_000


@dataclass(frozen=True, eq=False)
class Design:
    """Group 0 is the controls, and may be empty. All guides of a gene are one group."""

    column: str
    meant: Ints  # by sample, what its label means
    group: Ints  # by sample; -1 if it is left out
    gene: Ints  # by group: its gene in the network, or -1
    second_half: Ints  # the controls that the check tests against the other controls
    batch_column: str | None
    batch: Ints  # by sample
    against_rest: bool
    replicates: float  # the samples of a typical perturbation
    is_robust: bool  # the noise is told from the spread of the perturbations


def read_design(
    data: Measurements, names: GeneNames, measured: GeneNames, criteria: Criteria
) -> Design:
    column = _perturbed_column(data, criteria.perturbed_column, names, measured)
    labels = data.labels[column]
    against_rest = REST in criteria.control and not labels_of(REST, pd.unique(labels).tolist())
    asked = [control for control in criteria.control if not (against_rest and control == REST)]
    meant = read_labels(labels, names, asked, measured)
    is_control = meant == CONTROL
    require_controls(data.place, labels, column, asked)
    if not (is_control.any() or against_rest):
        way_out = f", or compare each perturbation with the others by --control {REST}"
        raise no_controls(data.place, labels, column, None, way_out)

    genes, own, sizes = np.unique(meant[meant >= 0], return_inverse=True, return_counts=True)
    group = np.where(is_control, 0, -1)
    group[meant >= 0] = own + 1
    replicates, others = float(np.median(sizes)) if len(sizes) else 0.0, 0
    if against_rest or replicates < FEW:  # other genes' perturbations then tell of the noise
        others = _add_groups(group, labels, np.flatnonzero(meant == OTHER), len(genes) + 1)
    perturbations = len(genes) + others
    # The median of a few perturbations is no baseline, so controls are used where there are any.
    against_rest &= not (is_control.sum() > 1 and perturbations < ENOUGH_FOR_A_MEDIAN)
    is_robust = replicates < 2 and (against_rest or perturbations >= ENOUGH_FOR_A_MEDIAN)
    batch_column, batch = _batches(data, criteria.batch_column, column, group, is_robust)
    return Design(
        column,
        meant,
        group,
        np.r_[-1, genes, np.full(others, -1)],
        _second_half(labels, np.flatnonzero(is_control)),
        batch_column,
        batch,
        against_rest or (is_robust and is_control.sum() < 3),
        replicates,
        is_robust,
    )


def _perturbed_column(
    data: Measurements, asked: str | None, names: GeneNames, measured: GeneNames
) -> str:
    def names_genes(column: str) -> bool:
        glanced = pd.unique(data.labels[column])[:_LABELS_GLANCED]
        return bool((read_labels(glanced, names, measured=measured) >= 0).any())

    def fitting() -> list[str]:
        offered = dict.fromkeys([*data.likely_columns, *data.labels])
        found = next(filter(names_genes, offered), None)
        return list(data.likely_columns) if found is None else [found]

    usual = fitting() if asked is None else ()
    column = label_column(data.place, data.labels, asked, usual, "--perturbed-column")
    if column is None:
        raise InputError(
            f"{data.place}: no column names a gene of the network as perturbed. Add one headed "
            "perturbed, with a gene or control for each sample, or pass --perturbed-column."
        )
    return column


def _add_groups(group: Ints, labels: Labels, samples: Ints, first: int) -> int:
    """Give each of the most frequent labels of these samples a group, and return how many."""
    _, own, sizes = np.unique(labels[samples], return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))[own]
    group[samples] = np.where(rank < _MOST_OTHER_LABELS, first + rank, -1)
    return min(len(sizes), _MOST_OTHER_LABELS)


def _second_half(labels: Labels, controls: Ints) -> Ints:
    """Every other label of controls; under one label, the later rows."""
    own = np.unique(labels[controls], return_inverse=True)[1]
    later = own % 2 == 1
    if min(later.sum(), (~later).sum()) < 2:
        later = np.arange(len(controls)) >= len(controls) / 2
    return controls[later] if len(controls) >= 4 else controls[:0]


def _batches(
    data: Measurements, asked: str | None, of_labels: str, group: Ints, is_robust: bool
) -> tuple[str | None, Ints]:
    used = group >= 0

    def numbered(column: str) -> Ints:
        batch = np.zeros(len(group), dtype=np.int64)
        batch[used] = np.unique(data.labels[column][used], return_inverse=True)[1]
        return batch

    def fits(column: str) -> bool:
        batch = numbered(column)[used]
        batches = int(batch.max(initial=0)) + 1
        if column == of_labels or batches == 1 or batches == len(batch):
            return False
        if is_robust:  # batches too small for a median count as noise
            return bool(np.median(np.bincount(batch)[batch]) >= FEW)
        # A column of replicates that no two groups share only numbers the samples.
        shared = len(np.unique(batch * (group.max() + 1) + group[used])) > batches
        return shared or column in data.batch_columns

    column = None
    if asked is None or asked.casefold() != NO_BATCHES:
        usual = filter(fits, (*data.batch_columns, *data.replicate_columns))
        column = label_column(data.place, data.labels, asked, usual, "--batch-column")
    return column, np.zeros(len(group), dtype=np.int64) if column is None else numbered(column)
