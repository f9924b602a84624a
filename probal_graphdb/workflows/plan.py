"""The jobs that answer a question about a network."""

from dataclasses import replace
from typing import Any

from probal_graphdb.causal.components import Analysis
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.design.curves import make_curve, settle_curve
from probal_graphdb.design.plans import make_plan, make_score, settle_plan
from probal_graphdb.network import Mask
from probal_graphdb.results import Curve, Plan
from probal_graphdb.workflows.steps.network import Source, names_stored_network, opened
from probal_graphdb.workflows.steps.options import Constraints, Genes, Request, find_genes, settle


def plan(source: Source, request: Request, budget: int, method: str) -> tuple[Plan, Analysis]:
    """The main job: read, store, decompose, plan, write back."""
    with opened(source, lambda graph: settle_plan(request, graph, budget, method)) as network:
        result = make_plan(network.analysis, network.checked, budget, method)
        result = replace(result, warnings=network.warnings + result.warnings)
        result = replace(result, input=result.input | {"read_options": _read_options(source)})
        return network.held.write_plan(result) if network.held else result, network.analysis


def score(source: Source, request: Request, genes: Genes) -> Plan:
    def check(graph: EssentialGraph) -> tuple[Constraints, Mask]:
        return settle(request, graph), find_genes(genes, graph.network, "--genes")

    with opened(source, check) as network:
        result = make_score(network.analysis, *network.checked)
        return replace(result, warnings=network.warnings + result.warnings)


def curve(source: Source, request: Request, up_to: int | None, reach: float | None) -> Curve:
    with opened(source, lambda graph: settle_curve(request, graph, up_to, reach)) as network:
        result = make_curve(network.analysis, network.checked, up_to, reach)
        return replace(result, warnings=network.warnings + result.warnings)


def _read_options(source: Source) -> dict[str, Any] | None:
    """Those that were set, so that the plan can be repeated. None for a stored network."""
    if not source.no_db and names_stored_network(source):
        return None
    given = vars(source.read_options) | {"refresh": False}
    return {key: value for key, value in given.items() if value is not None and value is not False}
