"""Learn an essential graph from expression data, and store or write it."""

import hashlib
import json
import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from probal_graphdb.causal.essential import essential_graph
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.errors import InputError, ProbalError, UnavailableError
from probal_graphdb.expression import flop, perturbations
from probal_graphdb.expression.cleaning import Cleaned, clean
from probal_graphdb.expression.matrix import Expression
from probal_graphdb.expression.perturbations import GeneNames
from probal_graphdb.extras import require_learn_extra
from probal_graphdb.formats import default_name, read_gene_list
from probal_graphdb.formats.export import export_format, write_network
from probal_graphdb.formats.expression import perturbation_columns, read_expression
from probal_graphdb.formats.options import ExpressionOptions
from probal_graphdb.formats.output import check_writable
from probal_graphdb.jobs.request import is_file
from probal_graphdb.jobs.workspace import check_name
from probal_graphdb.network import Flags, Mark, Origin, build_network, listing, suggestions
from probal_graphdb.progress import stage
from probal_graphdb.results import counted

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


@dataclass(frozen=True, eq=False)
class _Task:
    study: Study
    data: Cleaned
    origin: Origin
    restarts: int


def learn_to_file(study: Study, output: str) -> dict[str, Any]:
    _check_output(study, output)
    task = _prepared(study)
    graph, seconds = _learned(task)
    _write(graph, default_name(study.path), output)
    return _summary(task, graph, seconds) | {"file": output}


def learn_and_store(
    study: Study, name: str | None, uri: str | None, replacing: bool, output: str | None
) -> dict[str, Any]:
    """The learner takes no seed, so what it made of the same data and settings is reused."""
    from probal_graphdb.jobs import held  # the driver is slow to import

    chosen, name = name is not None, default_name(study.path) if name is None else name
    check_name(name, chosen)
    if output is not None:
        _check_output(study, output)
    task = _prepared(study)
    try:
        address = held.server(uri)
    except UnavailableError as error:
        raise UnavailableError(f"{error} -o FILE learns without a database.") from None
    # Asked before the learning, which can take minutes.
    graph = None if replacing else held.learned_before(address, name, task.origin.learned_from)
    graph, seconds = (graph, None) if graph else _learned(task)
    if output is not None:
        _write(graph, name, output)
    if seconds is not None:
        held.store_learned(address, name, graph, replacing)
    return _summary(task, graph, seconds) | {"network": name, "file": output, "stored": True}


def _check_output(study: Study, output: str) -> None:
    export_format(output, "tsv" if output == "-" else None)
    check_writable(output)
    if is_file(study.path) and Path(output).exists() and Path(output).samefile(study.path):
        raise InputError(f"-o {output} would overwrite the expression data. Choose another file.")


def _write(graph: EssentialGraph, name: str, output: str) -> None:
    write_network(graph.network, output, format="tsv" if output == "-" else None, name=name)


def _prepared(study: Study) -> _Task:
    require_learn_extra("flopsearch", "Learning a network")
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
    return _Task(study, replace(cleaned, notices=notices + cleaned.notices), origin, restarts)


def _observational(data: Expression, options: ExpressionOptions) -> Expression:
    """The controls alone, where samples are labelled: a perturbation changes the network."""
    genes, usual = GeneNames(data.genes), perturbation_columns(data)

    def controls(column: str) -> Flags:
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


def _learned(task: _Task) -> tuple[EssentialGraph, float]:
    genes = task.data.genes
    try:
        with stage(f"Learning a network of {len(genes):,} genes"):
            matrix, seconds = flop.search(task.data.values, task.study.penalty, task.restarts)
    except flop.LearnerError as error:
        raise ProbalError(
            f"{task.origin.source}: the learner failed ({error}). Try fewer genes, with --top."
        ) from None
    tails, heads = np.nonzero((matrix == 1) | np.triu(matrix == 2))
    mark = np.where(matrix[tails, heads] == 1, Mark.DIRECTED, Mark.UNDIRECTED)
    network = build_network(genes, tails, heads, mark=mark, kind="cpdag", origin=task.origin)
    return essential_graph(network), seconds


def _summary(task: _Task, graph: EssentialGraph, seconds: float | None) -> dict[str, Any]:
    return {
        "network": None,
        "source": task.origin.source,
        "samples": len(task.data.values),
        "genes": len(task.data.genes),
        "left_out": task.data.left_out,
        "edges": int(graph.analysed.sum()),
        "undirected": int(graph.undirected.sum()),
        "learner": {"penalty": task.study.penalty, "restarts": task.restarts, "seconds": seconds},
        "reused": seconds is None,
        "stored": False,
        "warnings": task.data.notices,
    }
