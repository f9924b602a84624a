"""What the learner is given: the samples, the genes and the settings. And what it gives back."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from probal_graphdb.errors import InputError, ProbalError, require_count, require_share
from probal_graphdb.evidence.labels import (
    CONTROL,
    label_column,
    no_controls,
    read_labels,
    require_controls,
)
from probal_graphdb.expression import Expression
from probal_graphdb.genes import GeneNames
from probal_graphdb.learning import flop, stability
from probal_graphdb.learning.cleaning import Cleaned, clean
from probal_graphdb.network import InputNetwork, Mark, Mask, Origin, build_network
from probal_graphdb.phrases import counted, listing

SUBSAMPLES = 20
_MOST_GENES = 5_000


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
    data: Expression, wanted: Sequence[int], log: bool, settings: Settings
) -> Prepared:
    cleaned = clean(data, wanted, settings.top, log)
    if len(cleaned.genes) > _MOST_GENES:
        raise InputError(
            f"{data.place}: {len(cleaned.genes):,} genes are more than the limit of "
            f"{_MOST_GENES:,}. Choose fewer with --genes, or with --top 1000."
        )
    restarts = settings.restarts
    restarts = flop.default_restarts(len(cleaned.genes)) if restarts is None else int(restarts)
    digest = hashlib.sha256(json.dumps([cleaned.genes, float(settings.penalty), restarts]).encode())
    digest.update(cleaned.values.astype("<f4").tobytes())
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
    data: Expression, perturbed_column: str | None, control: Sequence[str]
) -> Expression:
    """The controls alone, where samples are labelled: a perturbation changes the network."""
    genes, usual = GeneNames(data.genes), data.likely_columns

    def controls_in(column: str) -> Mask:
        return np.asarray(read_labels(data.labels[column], genes, control) == CONTROL)

    fitting = [c for c in (data.labels if control else usual) if controls_in(c).any()]
    column = label_column(
        data.place, data.labels, perturbed_column, fitting or usual, "--perturbed-column"
    )
    if column is None and control:
        raise InputError(f"{data.place}: no column of labels holds --control {listing(control)}.")
    if column is not None:
        require_controls(data.place, data.labels[column], column, control)
    if column is None or (kept := controls_in(column)).all():
        return data
    if kept.any():
        notice = f"Only the {counted(int(kept.sum()), 'control')} in the column {column} were used."
        data = data.of_samples(kept)
    elif perturbed_column:
        raise no_controls(data.place, data.labels[column], column, None)
    else:
        notice = f"All samples were used. If {column} marks perturbed ones, pass --control LABEL."
    return replace(data, notices=(*data.notices, notice))
