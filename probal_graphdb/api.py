"""The Python API. It works in memory, and needs no database."""

from dataclasses import fields
from typing import Any

from probal_graphdb.errors import InputError
from probal_graphdb.formats import ReadOptions
from probal_graphdb.results import Curve, Plan
from probal_graphdb.workflows import plan as pipeline
from probal_graphdb.workflows.steps.network import Source
from probal_graphdb.workflows.steps.options import Genes, PriorSource, Request


def plan(
    network: Any,
    budget: int,
    *,
    method: str = "optimal",
    objective: str = "average",
    prior: PriorSource = "uniform",
    exclude: Genes | None = None,
    only: Genes | None = None,
    require: Genes | None = None,
    time_limit: float | None = None,
    strict: bool = False,
    **read_options: Any,
) -> Plan:
    """The genes, at most `budget`, whose perturbation leaves the fewest edges undirected.

    `network` is a path, a source such as "omnipath:collectri", a pandas edge table or a networkx
    graph. The keywords are the flags of `probal plan`; `prior` may also map genes to weights.
    `read_options` say how to read the network: `kind`, `source`, `target`, `top` and so on.

    >>> plan("examples/sachs.tsv", budget=3, objective="worst").loss
    4

    The model is that of Ghassami, Salehkaleybar and Kiyavash (2017), and `method="probal"` their
    algorithm. Raises InputError for bad input.
    """
    request = Request(objective, prior, exclude, only, require, time_limit)
    return pipeline.plan(_source(network, strict, read_options), request, budget, method)[0]


def score(
    network: Any,
    genes: Genes,
    *,
    objective: str = "average",
    prior: PriorSource = "uniform",
    strict: bool = False,
    **read_options: Any,
) -> Plan:
    """What a choice of your own achieves.

    >>> score("examples/sachs.tsv", ["Mek", "Plcg"], objective="worst").loss
    8
    """
    return pipeline.score(_source(network, strict, read_options), Request(objective, prior), genes)


def curve(
    network: Any,
    up_to: int | None = None,
    *,
    reach: float | None = None,
    objective: str = "average",
    prior: PriorSource = "uniform",
    exclude: Genes | None = None,
    only: Genes | None = None,
    require: Genes | None = None,
    time_limit: float | None = None,
    strict: bool = False,
    **read_options: Any,
) -> Curve:
    """The least loss at each budget up to `up_to`, and the least budget that orients `reach`.

    >>> curve("examples/sachs.tsv", reach=0.9).budget
    3
    """
    request = Request(objective, prior, exclude, only, require, time_limit)
    return pipeline.curve(_source(network, strict, read_options), request, up_to, reach)


def _source(network: Any, strict: bool, read_options: dict[str, Any]) -> Source:
    known = [option.name for option in fields(ReadOptions)]
    if unknown := sorted(read_options.keys() - set(known)):
        raise InputError(f"There is no option {unknown[0]}. Those for reading: {', '.join(known)}.")
    return Source(network, ReadOptions(**read_options), strict, no_db=True)
