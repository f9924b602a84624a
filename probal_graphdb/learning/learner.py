"""What the learner is given: the samples, the genes and the settings. And what it gives back."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError, ProbalError, require_count, require_share
from probal_graphdb.evidence.labels import (
    CONTROL,
    label_column,
    no_controls,
    read_labels,
    require_controls,
)
from probal_graphdb.evidence.screens import Measurements
from probal_graphdb.evidence.sums import are_counts
from probal_graphdb.genes import GeneNames
from probal_graphdb.learning import flop, stability
from probal_graphdb.learning.cleaning import Cleaned, clean, require_size
from probal_graphdb.learning.counts import normalised
from probal_graphdb.learning.values import Scaled
from probal_graphdb.network import InputNetwork, Ints, Mark, Mask, Origin, build_network
from probal_graphdb.phrases import counted, listing

SUBSAMPLES = 20
_LABELS_GLANCED = 2_000
_QUICKLY_READ = 50_000_000  # values, among which constant genes are looked for before any refusal


@dataclass(frozen=True)
class Settings:
    top: int | None = None
    penalty: float = 2.0
    restarts: int | None = None
    subsamples: int = SUBSAMPLES
    min_support: float = 0.0

    def __post_init__(self) -> None:
        if self.top is not None:
            require_count("top", self.top, least=2)
        if not (isinstance(self.penalty, Real) and 0 < self.penalty < math.inf):
            raise InputError(f"--penalty is {self.penalty!r}, but must be above 0.")
        if self.restarts is not None and require_count("restarts", self.restarts) > 100_000:
            raise InputError(f"--restarts is {self.restarts}, but must be from 0 to 100,000.")
        if require_count("subsamples", self.subsamples) > 1_000:
            raise InputError(f"--subsamples is {self.subsamples}, but must be from 0 to 1,000.")
        if require_share("min-support", self.min_support) and not self.subsamples:
            raise InputError("--min-support needs subsamples, which measure the support.")


@dataclass(frozen=True, eq=False)
class Prepared:
    data: Cleaned
    restarts: int
    origin: Origin
    digests: tuple[str, ...]  # of the stored networks that answer the same call


def prepare_data(
    data: Measurements,
    samples: Mask,
    wanted: Ints,
    log: bool,
    counts: bool | None,
    settings: Settings,
) -> Prepared:
    if (size := int(samples.sum())) * len(wanted) > _QUICKLY_READ:
        genes = [data.genes[""][column] for column in wanted[:4].tolist()]
        require_size(data.place, size, min(settings.top or len(wanted), len(wanted)), genes)
    scaled, notices = Scaled(data, samples, None, log), list[str]()
    if are_counts(data) if counts is None else counts:
        scaled, *notices = normalised(data, samples)
    cleaned = clean(scaled, wanted, settings.top)
    cleaned = replace(cleaned, notices=notices + cleaned.notices)
    restarts = settings.restarts
    restarts = flop.default_restarts(len(cleaned.genes)) if restarts is None else int(restarts)
    digest = hashlib.sha256(json.dumps([cleaned.genes, float(settings.penalty), restarts]).encode())
    digest.update(np.ascontiguousarray(cleaned.values, dtype="<f4").data)
    in_format_1, repeats = (
        digest.hexdigest(),
        (int(settings.subsamples), float(settings.min_support)),
    )
    if settings.subsamples:
        digest.update(json.dumps(repeats).encode())
    digests = (digest.hexdigest(), *[in_format_1] * (repeats == (SUBSAMPLES, 0)))
    origin = Origin(
        data.place,
        f"learned by FLOP from {counted(len(cleaned.values), 'sample')}",
        learned_from=digest.hexdigest(),
    )
    return Prepared(cleaned, restarts, origin, digests)


def learned_network(
    prepared: Prepared, search: flop.Search, settings: Settings
) -> tuple[InputNetwork, float | None, int]:
    """Wait for the learner. Also gives its seconds, and how many edges had too little support."""
    genes, origin = prepared.data.genes, prepared.origin
    try:
        matrix, seconds, parts = stability.searches(
            search, prepared.data.values, settings.penalty, int(settings.subsamples)
        )
    except flop.LearnerError as error:
        raise ProbalError(
            f"{origin.source}: the learner failed ({error}). Try fewer genes, with --top."
        ) from None
    tails, heads = np.nonzero((matrix == 1) | np.triu(matrix == 2))
    mark = np.where(matrix[tails, heads] == 1, Mark.DIRECTED, Mark.UNDIRECTED)
    beliefs = stability.beliefs(matrix, parts, tails, heads) if parts else {}
    kept = beliefs.get("support", np.ones(len(tails))) >= settings.min_support
    beliefs = {name: values[kept] for name, values in beliefs.items()}
    network = build_network(
        genes,
        tails[kept],
        heads[kept],
        mark=mark[kept],
        kind="cpdag",
        origin=origin,
        beliefs=beliefs,
    )
    return network, seconds, int(np.sum(~kept))


def unperturbed(
    data: Measurements, genes: GeneNames, perturbed_column: str | None, control: Sequence[str]
) -> tuple[Mask, list[str]]:
    """The controls, where samples are labelled, as a perturbation changes the network; a notice."""
    usual, everything = data.likely_columns, np.ones(data.samples, dtype=bool)

    def controls_in(column: str) -> Mask:
        return np.asarray(read_labels(data.labels[column], genes, control) == CONTROL)

    def names_perturbations(column: str) -> bool:
        glanced = pd.unique(data.labels[column])[:_LABELS_GLANCED]
        meant = read_labels(glanced, genes)
        return bool((meant == CONTROL).any() and (meant >= 0).any())

    offered = data.labels if control else usual
    fitting = [c for c in offered if (kept := controls_in(c)).any() and not kept.all()]
    fitting = fitting or [c for c in data.labels if not control and names_perturbations(c)]
    fitting = fitting or [c for c in offered if controls_in(c).any()]
    column = label_column(
        data.place, data.labels, perturbed_column, fitting or usual, "--perturbed-column"
    )
    if column is None and control:
        raise InputError(f"{data.place}: no column of labels holds --control {listing(control)}.")
    if column is not None:
        require_controls(data.place, data.labels[column], column, control)
    if column is None or (kept := controls_in(column)).all():
        return everything, []
    if kept.any():
        controls = counted(int(kept.sum()), "control")
        return kept, [f"Only the {controls} in the column {column} were used."]
    if perturbed_column:
        raise no_controls(data.place, data.labels[column], column, None)
    return everything, [
        f"All samples were used. If {column} marks perturbed ones, pass --control LABEL."
    ]
