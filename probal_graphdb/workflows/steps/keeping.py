"""Store or write what the learner finds. It takes no seed, so its result cannot be had again."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from probal_graphdb.causal.essential import essential_graph
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.errors import InputError, ProbalError, UnavailableError
from probal_graphdb.formats import default_name
from probal_graphdb.formats.networks.writing import export_format, write_network
from probal_graphdb.formats.output import check_writable
from probal_graphdb.formats.tables.content import is_file
from probal_graphdb.learning.flop import LearnerError, Search
from probal_graphdb.network import Mark, Origin, build_network
from probal_graphdb.progress import stage
from probal_graphdb.store import locked as held
from probal_graphdb.store.address import Address
from probal_graphdb.workflows.steps.network import check_name


@dataclass(frozen=True)
class Destination:
    data: str  # the path of the expression data
    output: str | None
    name: str | None
    uri: str | None
    replace: bool


def keep(genes: list[str], origin: Origin, search: Search, to: Destination) -> dict[str, Any]:
    """Refuse a bad destination at once, and not after minutes of learning."""
    name = default_name(to.data) if to.name is None else to.name
    format = None if to.output is None else _output_format(to.output, to.data)
    address, earlier = None, None
    if to.output is None or to.name is not None:
        check_name(name, chosen=to.name is not None)
        address = _server(to.uri)
        earlier = None if to.replace else held.learned_before(address, name, origin.learned_from)
    graph = earlier or _learned(genes, origin, search)
    if to.output is not None:
        write_network(graph.network, to.output, format=format, name=name)
    if address and not earlier:
        held.store_learned(address, name, graph, to.replace)
    return {
        "network": name if address else None,
        "file": to.output,
        "edges": int(graph.analysed.sum()),
        "undirected": int(graph.undirected.sum()),
        "reused": earlier is not None,
        "stored": address is not None,
    }


def _output_format(output: str, data: str) -> str:
    check_writable(output)
    both_exist = all(path != "-" and is_file(path) for path in (output, data))
    if both_exist and Path(output).samefile(data):
        raise InputError(f"-o {output} would overwrite the expression data. Choose another file.")
    return export_format(output, "tsv" if output in ("-", "/dev/stdout") else None)


def _server(uri: str | None) -> Address:
    try:
        return held.server(uri)
    except UnavailableError as error:
        raise UnavailableError(f"{error} -o FILE learns without a database.") from None


def _learned(genes: list[str], origin: Origin, search: Search) -> EssentialGraph:
    try:
        with stage(f"Learning a network of {len(genes):,} genes"):
            matrix = search.result()
    except LearnerError as error:
        raise ProbalError(
            f"{origin.source}: the learner failed ({error}). Try fewer genes, with --top."
        ) from None
    tails, heads = np.nonzero((matrix == 1) | np.triu(matrix == 2))
    mark = np.where(matrix[tails, heads] == 1, Mark.DIRECTED, Mark.UNDIRECTED)
    network = build_network(genes, tails, heads, mark=mark, kind="cpdag", origin=origin)
    return essential_graph(network)
