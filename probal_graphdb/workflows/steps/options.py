"""Check what the user asks for against a network, before any work is done or anything stored."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from probal_graphdb.causal.components import Analysis
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.design.problem import Objective, Prior, Problem
from probal_graphdb.errors import InputError
from probal_graphdb.formats import read_gene_list, read_prior
from probal_graphdb.formats.tables.content import is_file
from probal_graphdb.network import Floats, InputNetwork, Mask
from probal_graphdb.phrases import listing

Genes = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
PriorSource = str | os.PathLike[str] | Mapping[str, float]


@dataclass(frozen=True)
class Request:
    objective: str = "average"
    prior: PriorSource = "uniform"
    exclude: Genes | None = None
    only: Genes | None = None
    require: Genes | None = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        require_one_of("objective", self.objective, ("average", "worst"))
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and 0 <= limit < math.inf):
            raise InputError(f"--time-limit is {limit!r}, but must be 0 or more seconds.")


@dataclass(frozen=True, eq=False)
class Constraints:
    """A request, with its files read and its names found in one network."""

    objective: Objective
    prior: Prior
    allowed: Mask
    required: Mask
    time_limit: float | None
    options: dict[str, Any]  # for the record
    warnings: list[str]

    def problem(self, analysis: Analysis) -> Problem:
        graph = analysis.graph
        allowed = self.allowed & ~graph.perturbed
        arguments = self.objective, self.prior, allowed, self.required, graph.undirected
        return Problem(analysis.components, *arguments)

    def require_affordable(self, budget: int, graph: EssentialGraph) -> None:
        if self.required.sum() > budget:
            raise InputError(
                f"--require names {self.required.sum()} genes, but the budget is {budget}. "
                "Raise the budget, or require fewer."
            )
        _refuse(graph.network, self.required & graph.perturbed, "was perturbed already")


def settle(request: Request, graph: EssentialGraph) -> Constraints:
    network = graph.network
    warnings: list[str] = []
    excluded = find_genes(request.exclude, network, "--exclude", warnings)
    required = find_genes(request.require, network, "--require")
    offered = np.ones(len(network.genes), dtype=bool)
    if request.only is not None:
        offered = find_genes(request.only, network, "--only", warnings)
        if not (offered & ~excluded).any():
            raise InputError(
                "--only leaves no gene to choose, as none is listed or all are in --exclude."
            )
    _refuse(network, required & excluded, "is in --exclude too")
    _refuse(network, required & ~offered, "is not in --only")

    prior: Prior
    if isinstance(request.prior, str) and request.prior in ("uniform", "degree"):
        prior = "degree" if request.prior == "degree" else "uniform"
    else:
        prior = _weights(request.prior, graph, warnings)
    options = {
        "prior": str(request.prior) if isinstance(request.prior, str | os.PathLike) else "weights",
        "weights": None if isinstance(prior, str) else _named_weights(network, prior),
        "exclude": network.names(excluded),
        "only": None if request.only is None else network.names(offered),
        "require": network.names(required),
        "time_limit": request.time_limit,
    }
    objective: Objective = "worst" if request.objective == "worst" else "average"
    allowed = offered & ~excluded
    return Constraints(objective, prior, allowed, required, request.time_limit, options, warnings)


def require_one_of(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"--{option} is {value!r}, but must be {' or '.join(choices)}.")


def require_count(option: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"--{option} is {value!r}, but must be a whole number, 0 or more.")
    return int(value)


def find_genes(
    given: Genes | None, network: InputNetwork, option: str, warnings: list[str] | None = None
) -> Mask:
    """Flag the genes given as names, as names joined by commas, or as files.

    With `warnings`, a file may list genes beyond the network, as a whole-genome library does.
    """
    flags = np.zeros(len(network.genes), dtype=bool)
    for item in [] if given is None else [given] if isinstance(given, str | os.PathLike) else given:
        text = str(item)
        if not isinstance(item, os.PathLike) and network.find(text) is not None:
            flags[network.locate([text], option)] = True
        elif isinstance(item, os.PathLike) or is_file(text):
            names = read_gene_list(text)
            if warnings is not None:
                names = _those_in(network, names, f"{option} {text}", warnings)
            flags[network.locate(names, f"{option} {text}")] = True
        else:
            place = option if "." not in text else f"{option} (there is no file {text})"
            flags[network.locate(_split_names(text, network), place)] = True
    return flags


def _split_names(text: str, network: InputNetwork) -> list[str]:
    """Split at commas, but for those inside a gene's name, as in ADE5,7."""
    names: list[str] = []
    for word in filter(None, map(str.strip, text.split(","))):
        joined = f"{names[-1]},{word}" if names else word
        both_known = names and None not in (network.find(names[-1]), network.find(word))
        if names and not both_known and network.find(joined) is not None:
            names[-1] = joined
        else:
            names.append(word)
    return names


def _those_in(
    network: InputNetwork, names: list[str], place: str, warnings: list[str]
) -> list[str]:
    # An essential gene must not slip through for being spelled as its protein.
    spelling = {gene.casefold(): gene for gene in network.genes}
    names = [n if network.find(n) is not None else spelling.get(n.casefold(), n) for n in names]
    unknown = [name for name in names if network.find(name) is None]
    if unknown and len(unknown) < len(names):
        warnings.append(f"{place}: ignored, as not in the network: {network.suggest(unknown)}.")
        return [name for name in names if network.find(name) is not None]
    return names


def _refuse(network: InputNetwork, genes: Mask, fault: str) -> None:
    if genes.any():
        raise InputError(
            f"--require names {listing(network.names(genes))}, which {fault}. "
            "Take it off one of the lists."
        )


def _weights(source: PriorSource, graph: EssentialGraph, warnings: list[str]) -> Floats:
    network, place = graph.network, "--prior"
    if isinstance(source, str | os.PathLike):
        if not is_file(str(source)):
            raise InputError(f"--prior is {str(source)!r}, but must be uniform, degree or a file.")
        source, place = read_prior(source), str(source)
    given = dict(source.items())
    for name, weight in given.items():
        if not isinstance(weight, Real) or not 0 <= weight < math.inf:
            raise InputError(f"{place}: the weight of {name} is {weight!r}, but must be 0 or more.")
    if not any(given.values()):
        raise InputError(f"{place}: no gene has a weight above 0.")
    genes = network.locate(map(str, given), place)
    weights = np.ones(len(network.genes))
    weights[genes] = list(given.values())
    unlisted = np.zeros(len(weights), dtype=bool)
    unlisted[network.source[graph.undirected]] = unlisted[network.target[graph.undirected]] = True
    unlisted[genes] = False
    if unlisted.any():
        warnings.append(
            f"{place}: unlisted genes get the weight 1: {listing(network.names(unlisted))}."
        )
    return weights


def _named_weights(network: InputNetwork, weights: Floats) -> dict[str, float]:
    return dict(zip(network.names(weights != 1), weights[weights != 1].tolist(), strict=True))
