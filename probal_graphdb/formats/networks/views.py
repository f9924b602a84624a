"""An analysed network as it is written: which edges, which way round, and with which columns."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from probal_graphdb.causal.components import Analysis
from probal_graphdb.causal.graph import Basis, EssentialGraph, Status
from probal_graphdb.formats.networks.edges import rounds
from probal_graphdb.network import InputNetwork, Mark, build_network
from probal_graphdb.results.plans import Plan

Columns = dict[str, list[Any]]


class View(NamedTuple):
    network: InputNetwork
    gene_columns: Columns
    edge_columns: Columns


def as_loaded(graph: EssentialGraph, plan: Plan | None = None) -> View:
    """Every edge as the input gave it."""
    return View(graph.network, _gene_columns(graph), _edge_columns(graph, plan))


def essential(graph: EssentialGraph, plan: Plan | None = None) -> View:
    """The analysed edges, with the directions that are known."""
    network, columns = known_graph(graph), _edge_columns(graph, plan)
    del columns["reversed"]
    if graph.rounds:
        was_open = graph.undirected | (graph.round > 0)
        columns[rounds.BEFORE] = np.where(was_open, "undirected", "directed").tolist()
    edges = graph.analysed_between(network.source, network.target).tolist()
    columns = {label: [column[edge] for edge in edges] for label, column in columns.items()}
    return View(network, _gene_columns(graph), columns)


def current(graph: EssentialGraph) -> View:
    """Every edge: as loaded before the first round, and as it is known after. Nothing is lost."""
    network, columns = graph.network, _edge_columns(graph, None)
    del columns["reversed"], columns["p_oriented"]
    if graph.rounds:
        before = np.array([mark.name.lower() for mark in Mark], dtype=object)[network.mark]
        before[graph.flipped & (network.mark == Mark.DIRECTED)] = "reversed"
        columns[rounds.BEFORE] = before.tolist()
        known = np.where(graph.undirected, Mark.UNDIRECTED, Mark.DIRECTED)
        mark = np.where(graph.analysed, known, network.mark).astype(np.int8)
        network = replace(network, source=graph.tails, target=graph.heads, mark=mark)
    return View(network, _gene_columns(graph), columns)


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


def plan_columns(analysis: Analysis, plan: Plan | None) -> Columns:
    """For each gene its part in the plan, its component and its cyst."""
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


def _gene_columns(graph: EssentialGraph) -> Columns:
    numbered = reversed(list(enumerate(graph.rounds, 1)))
    first = {gene: number for number, done in numbered for gene in done.perturbed}
    return {rounds.PERTURBED: list(map(first.get, graph.network.genes))} if graph.rounds else {}


def _edge_columns(graph: EssentialGraph, plan: Plan | None) -> Columns:
    statuses = np.array([status.name.lower() for status in Status], dtype=object)
    statuses[Status.INSIDE] = statuses[Status.DIRECTED]
    bases = np.array([basis.name.lower() for basis in Basis], dtype=object)[graph.basis]
    bases[~graph.analysed | graph.undirected] = None
    chances = np.full(len(graph.status), None, dtype=object)
    if plan:
        chances[graph.undirected] = plan._chances.p_oriented.tolist()
    columns = {
        "status": statuses[graph.status].tolist(),
        "basis": bases.tolist(),
        "reversed": graph.flipped.tolist(),
        "p_oriented": chances.tolist(),
    }
    if graph.rounds:
        genes = np.array([*graph.network.genes, None], dtype=object)
        columns["round"] = [number or None for number in graph.round.tolist()]
        columns["experiment"] = genes[graph.experiment].tolist()
    return columns
