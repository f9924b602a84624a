"""Learn an essential graph from expression data."""

import hashlib
import json
import math
from dataclasses import dataclass, field, replace
from typing import Any

from probal_graphdb.errors import InputError
from probal_graphdb.evidence import labels as perturbations
from probal_graphdb.evidence.labels import GeneNames
from probal_graphdb.expression import Expression
from probal_graphdb.extras import require_learn_extra
from probal_graphdb.formats import read_gene_list
from probal_graphdb.formats.lab.expression import perturbation_columns, read_expression
from probal_graphdb.formats.options import ExpressionOptions
from probal_graphdb.formats.tables.content import is_file
from probal_graphdb.learning import flop
from probal_graphdb.learning.cleaning import Cleaned, clean
from probal_graphdb.network import Mask, Origin
from probal_graphdb.phrases import counted, listing, suggestions
from probal_graphdb.progress import stage

_MOST_GENES = 5_000  # past these, the learner takes hours


@dataclass(frozen=True)
class Study:
    path: str
    options: ExpressionOptions = field(default_factory=ExpressionOptions)
    genes: list[str] | None = None
    top: int | None = None
    penalty: float = 2.0
    restarts: int | None = None

    def __post_init__(self) -> None:
        if self.top is not None and self.top < 2:
            raise InputError(f"--top is {self.top}, but a network needs 2 genes or more.")
        if not 0 < self.penalty < math.inf:
            raise InputError(f"--penalty is {self.penalty}, but must be above 0.")
        if self.restarts is not None and not 0 <= self.restarts <= 100_000:
            raise InputError(f"--restarts is {self.restarts}, but must be from 0 to 100,000.")


def learn(
    study: Study, output: str | None, name: str | None, uri: str | None, replacing: bool
) -> dict[str, Any]:
    """What `--json` prints. With an `output`, the network is stored only if it has a `name`."""
    require_learn_extra("flopsearch", "Learning a network")
    with flop.waiting_learner() as search:
        data, origin, restarts = _prepared(study)
        search.begin(data.values, study.penalty, restarts)
        # Slow imports, checks and the server's start all take place while the learner works.
        from probal_graphdb.workflows.steps.keeping import Destination, keep

        destination = Destination(study.path, output, name, uri, replacing)
        kept = keep(data.genes, origin, search, destination)
    return kept | {
        "source": origin.source,
        "samples": len(data.values),
        "genes": len(data.genes),
        "left_out": data.left_out,
        "learner": {"penalty": study.penalty, "restarts": restarts, "seconds": search.seconds},
        "warnings": data.notices,
    }


def _prepared(study: Study) -> tuple[Cleaned, Origin, int]:
    listed = {item: read_gene_list(item) for item in study.genes or [] if is_file(item)}
    typed = [item for item in study.genes or [] if item not in listed]
    hints = GeneNames([n for names in (*listed.values(), *map(_at_commas, typed)) for n in names])
    with stage("Reading the expression data"):
        data = read_expression(study.path, study.options, lambda name: hints.find(name) >= 0)
        data = _observational(data, study.options)
        notices = list(data.notices)
        wanted = _wanted(data, listed, typed, notices)
        cleaned = clean(data, wanted, study.top, study.options.log)
    if len(cleaned.genes) > _MOST_GENES:
        raise InputError(
            f"{data.place}: {len(cleaned.genes):,} genes are more than the limit of "
            f"{_MOST_GENES:,}. Choose fewer with --genes, or with --top 1000."
        )
    restarts = study.restarts
    restarts = flop.default_restarts(len(cleaned.genes)) if restarts is None else restarts
    digest = hashlib.sha256(json.dumps([cleaned.genes, study.penalty, restarts]).encode())
    digest.update(cleaned.values.astype("<f4").tobytes())
    origin = Origin(
        data.place,
        f"learned by FLOP from {counted(len(cleaned.values), 'sample')}",
        learned_from=digest.hexdigest(),
    )
    return replace(cleaned, notices=notices + cleaned.notices), origin, restarts


def _observational(data: Expression, options: ExpressionOptions) -> Expression:
    """The controls alone, where samples are labelled: a perturbation changes the network."""
    genes, usual = GeneNames(data.genes), perturbation_columns(data)

    def controls(column: str) -> Mask:
        return perturbations.controls(data.labels[column], options.control, genes)

    fitting = [c for c in (data.labels if options.control else usual) if controls(c).any()]
    column = perturbations.label_column(data, options.perturbed_column, fitting or usual)
    if column is None and options.control:
        raise InputError(f"{data.place}: no column of labels holds --control {options.control}.")
    if column is None or (kept := controls(column)).all():
        return data
    if kept.any():
        notice = f"Only the {counted(int(kept.sum()), 'control')} in the column {column} were used."
        data = data.of_samples(kept)
    elif options.control or options.perturbed_column:
        raise perturbations.no_controls(data, column, options.control, "")
    else:
        notice = f"All samples were used. If {column} marks perturbed ones, pass --control LABEL."
    return replace(data, notices=(*data.notices, notice))


def _at_commas(text: str) -> list[str]:
    return [name for name in map(str.strip, text.split(",")) if name]


def _wanted(
    data: Expression, listed: dict[str, list[str]], typed: list[str], notices: list[str]
) -> list[int]:
    """The columns of the genes asked for. A file may list genes beyond the data."""
    if not listed and not typed:
        return list(range(len(data.genes)))
    names, chosen = GeneNames(data.genes), set()
    words = [n for text in typed for n in ([text] if names.find(text) >= 0 else _at_commas(text))]
    for place, given in [("--genes", words), *listed.items()]:
        unknown = [name for name in given if names.find(name) < 0]
        if unknown and (given is words or len(unknown) == len(given)):
            raise InputError(
                f"{place}: {data.place} has no gene {suggestions(unknown, data.genes)}. "
                f"Its genes are {listing(data.genes, most=3)}."
            )
        if unknown:
            notices.append(f"{place}: not in the data: {suggestions(unknown, data.genes)}.")
        chosen |= {data.genes[names.find(name)] for name in given if names.find(name) >= 0}
    return [column for column, gene in enumerate(data.genes) if gene in chosen]
