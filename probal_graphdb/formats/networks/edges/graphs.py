"""What the graph formats share: nodes with names, and edges with attributes."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from probal_graphdb.errors import InputError
from probal_graphdb.formats.networks.edges import beliefs, rounds
from probal_graphdb.formats.networks.edges.assembly import Listing
from probal_graphdb.formats.networks.edges.columns import Columns, with_details
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import vocabulary
from probal_graphdb.formats.tables.frames import text_of
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.network import Mark, Origin
from probal_graphdb.phrases import listing

Attributes = Mapping[str, object]

KIND_ATTRIBUTE = "probal_kind"  # on the graph, in the files that this package writes

_NAME_ATTRIBUTES = ("name", "sharedname", "label", "canonicalname", "genesymbol", "symbol")
_NOT_GENES = frozenset(
    {"complex", "proteinfamily", "phenotype", "stimulus", "smallmolecule", "chemical", "drug"}
)
_EDGE_ATTRIBUTES = frozenset(
    (
        *vocabulary.SIGNS,
        *vocabulary.RELATIONS,
        *vocabulary.SCORES,
        *vocabulary.DIRECTED,
        *beliefs.NAMES,
        "bidirected",
    )
).union(vocabulary.STIMULATION, vocabulary.INHIBITION)


@dataclass
class Graph:
    """A graph as a file draws it. Edges refer to nodes by id."""

    place: str
    format: str
    nodes: dict[Hashable, Attributes] = field(default_factory=dict)
    # source, target, mark, attributes, and the line or number of the edge
    edges: list[tuple[Hashable, Hashable, Mark, Attributes, int]] = field(default_factory=list)
    kind: object = None
    unit: str = "line"
    ids_are_names: bool = False
    exact_names: bool = False
    notices: tuple[str, ...] = ()


def list_graph(graph: Graph, options: ReadOptions) -> Listing:
    """The graph as a table of edges, so that signs, scores and options work as for tables."""
    if options.source or options.target:
        raise InputError(
            f"{graph.place}: is a {graph.format} graph, which has no columns to choose from. "
            "Leave out --source and --target."
        )
    names = _node_names(graph)
    for tail, head, _, _, line in graph.edges:
        if tail not in names or head not in names:
            raise InputError(
                f"{graph.place}, {graph.unit} {line}: the edge refers to the node "
                f"{head if tail in names else tail!r}, which is not declared. Add or correct it."
            )
    asked = {vocabulary.key(name) for name in (options.sign, options.score) if name}
    present = dict.fromkeys(name for edge in graph.edges for name in edge[3])
    wanted = [name for name in present if vocabulary.key(str(name)) in _EDGE_ATTRIBUTES | asked]
    perturbed = {node: about.get(rounds.PERTURBED) for node, about in graph.nodes.items()}
    has_rounds = graph.kind and ("round" in present or any(perturbed.values()))
    of_ends = rounds.END_COLUMNS if has_rounds else ()
    wanted += [
        name for name in rounds.EDGE_COLUMNS if has_rounds and name in present.keys() - wanted
    ]
    cells = np.empty((len(graph.edges), 2 + len(wanted) + len(of_ends)), dtype=object)
    for end in (0, 1):
        cells[:, end] = [names[edge[end]] for edge in graph.edges]
    for end in range(len(of_ends)):
        cells[:, end - 2] = [text_of(perturbed[edge[end]]) for edge in graph.edges]
    for at, name in enumerate(wanted, 2):
        cells[:, at] = [text_of(edge[3].get(name)) for edge in graph.edges]
    table = Table(
        graph.place,
        cells,
        lines=np.array([edge[4] for edge in graph.edges], dtype=np.int64),
        widths=np.full(len(cells), cells.shape[1]),
        header=("source", "target", *map(str, wanted), *of_ends),
        unit=graph.unit,
    )
    not_genes = [
        names[node]
        for node, attributes in graph.nodes.items()
        if (kind := attributes.get("type") or attributes.get("TYPE"))
        and vocabulary.key(str(kind)) in _NOT_GENES
    ]
    notices = (*graph.notices, *_shared_name_notices(names), *_placeholder_notices(table, options))
    return Listing(
        table,
        with_details(table, Columns(0, 1), options),
        Origin(graph.place, graph.format, notices=notices, not_genes=tuple(not_genes)),
        genes=list(names.values()),
        marks=np.array([edge[2] for edge in graph.edges], dtype=np.int8),
        kind=text_of(graph.kind) or None,
        exact_names=graph.exact_names or graph.kind is not None,
    )


def latent_notices(latent: Sequence[str]) -> tuple[str, ...]:
    notice = (
        f"The file marks {listing(latent)} as unobserved. They were read as ordinary genes; "
        "--exclude keeps them out of a plan."
    )
    return (notice,) if latent else ()


def _node_names(graph: Graph) -> dict[Hashable, str]:
    """The best attribute that nodes have, else their ids."""
    present = {name for attributes in graph.nodes.values() for name in attributes}
    ranked: Sequence[str] = [
        name
        for wanted in (() if graph.ids_are_names else _NAME_ATTRIBUTES)
        for name in sorted(present)
        if vocabulary.key(name) == wanted
    ]
    names = {}
    for node, attributes in graph.nodes.items():
        given = filter(None, (text_of(attributes.get(name)) for name in ranked))
        names[node] = next(given, "") or text_of(node)
        if not names[node]:
            raise InputError(f"{graph.place}: a node has an empty name. Name or remove it.")
    return names


def _shared_name_notices(names: Mapping[Hashable, str]) -> list[str]:
    shared = sorted(name for name, count in Counter(names.values()).items() if count > 1)
    return [f"Nodes that share a name became one gene: {listing(shared)}."] if shared else []


def _placeholder_notices(table: Table, options: ReadOptions) -> list[str]:
    if options.kind or "directed" in table.header or "interacts with" not in table.cells[:, 2:]:
        return []
    return [
        "Edges of Cytoscape's default type, 'interacts with', were read as they are drawn. "
        "If their directions mean nothing, pass --kind undirected."
    ]
