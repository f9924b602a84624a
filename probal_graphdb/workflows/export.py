"""Write a stored network with its plan to a file."""

from typing import Any

import numpy as np

from probal_graphdb.causal.components import Analysis
from probal_graphdb.causal.graph import Basis, EssentialGraph, Status
from probal_graphdb.formats.networks.writing import export_format, write_network
from probal_graphdb.formats.output import check_writable
from probal_graphdb.network import InputNetwork, Mark, build_network
from probal_graphdb.results import Plan
from probal_graphdb.store import locked as held

Columns = dict[str, list[Any]]


def export(
    name: str, uri: str | None, path: str, format: str | None, essential: bool | None
) -> dict[str, Any]:
    format = export_format(path, format)
    check_writable(path)
    with held.existing(name, uri) as network:
        analysis, plan = network.analysis(), network.read_plan()
    graph = analysis.graph
    if essential is None:  # what experiments showed must not get lost on the way out
        essential = bool(graph.rounds) and not graph.has_truth
    written, edge_columns = graph.network, _edge_columns(graph, plan)
    if essential:
        written = known_graph(graph)
        edges = graph.analysed_between(written.source, written.target).tolist()
        del edge_columns["reversed"]
        edge_columns = {key: [column[e] for e in edges] for key, column in edge_columns.items()}
    write_network(
        written,
        path,
        format=format,
        gene_columns=_gene_columns(analysis, plan),
        edge_columns=edge_columns,
        name=name,
    )
    return {
        "network": name,
        "file": path,
        "format": format,
        "genes": len(written.genes),
        "edges": len(written.source),
        "essential": essential,
        "with_plan": plan is not None,
    }


def known_graph(graph: EssentialGraph) -> InputNetwork:
    """The analysed edges with the directions that are known, as a network of its own."""
    network, kept = graph.network, graph.analysed
    return build_network(
        network.genes,
        graph.tails[kept],
        graph.heads[kept],
        mark=np.where(graph.undirected, Mark.UNDIRECTED, Mark.DIRECTED)[kept],
        sign=network.sign[kept],
        kind="cpdag",
        origin=network.origin,
    )


def _gene_columns(analysis: Analysis, plan: Plan | None) -> Columns:
    genes = analysis.graph.network.genes
    component, cyst = np.zeros((2, len(genes)), dtype=np.int64)
    for number, part in enumerate(analysis.components, 1):
        component[part.genes] = number
        if not part.is_tree:
            is_cyst = np.bincount(part.vertex) > 1
            cyst[part.genes] = (is_cyst * (np.cumsum(is_cyst) + cyst.max()))[part.vertex]
    rank = {choice.gene: choice.rank for choice in plan.choices} if plan else {}
    return {
        "intervene": [gene in rank for gene in genes],
        "rank": [rank.get(gene) for gene in genes],
        "component": [number or None for number in component.tolist()],
        "cyst": [number or None for number in cyst.tolist()],
    }


def _edge_columns(graph: EssentialGraph, plan: Plan | None) -> Columns:
    statuses = np.array([status.name.lower() for status in Status], dtype=object)
    statuses[Status.INSIDE] = statuses[Status.DIRECTED]
    bases = np.array([basis.name.lower() for basis in Basis], dtype=object)[graph.basis]
    bases[~graph.analysed | graph.undirected] = None
    chances = np.full(len(graph.status), None, dtype=object)
    if plan:
        chances[graph.undirected] = plan._chances.p_oriented.tolist()
    genes = np.array([*graph.network.genes, None], dtype=object)
    recorded = {
        "round": [number or None for number in graph.round.tolist()],
        "experiment": genes[graph.experiment].tolist(),
    }
    return {
        "status": statuses[graph.status].tolist(),
        "basis": bases.tolist(),
        "reversed": graph.flipped.tolist(),
        "p_oriented": chances.tolist(),
        **(recorded if graph.rounds else {}),
    }
