"""What the graph formats share: nodes with names, and edges with attributes."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from probal_graphdb.errors import InputError
from probal_graphdb.formats.networks.edges import beliefs, gene_facts, rounds
from probal_graphdb.formats.networks.edges.columns import Columns, with_details
from probal_graphdb.formats.networks.edges.listing import Listing
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import vocabulary
from probal_graphdb.formats.tables.frames import text_of
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.network import Mark, Origin
from probal_graphdb.phrases import listing

Attributes = Mapping[str, object]

KIND_ATTRIBUTE = "probal_kind"  # on the graph, in the files that this package writes

_NAME_ATTRIBUTES = ("name", "sharedname", "label", "canonicalname", "genesymbol", "symbol")
_TYPE_ATTRIBUTES = ("type", "TYPE", "Type", "entity_type", "node_type")
_MOST_DEFAULTS = 100  # values that a file gives to every node or edge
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
    if len(wanted) > _MOST_DEFAULTS:
        raise InputError(
            f"{graph.place}: has {len(wanted):,} spellings of the attributes of an edge."
        )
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
        if (kind := next(filter(None, map(attributes.get, _TYPE_ATTRIBUTES)), None))
        and vocabulary.is_no_gene(str(kind))
    ]
    notices = (*graph.notices, *_shared_name_notices(names), *_placeholder_notices(table, options))
    origin = Origin(graph.place, graph.format, notices=notices, not_genes=tuple(not_genes))
    if graph.kind:
        facts = (
            {names[node]: text_of(own[name]) for node, own in graph.nodes.items() if name in own}
            for name in (gene_facts.IS_GENE, gene_facts.ALIASES)
        )
        origin = gene_facts.with_facts(origin, *facts)
    columns = with_details(table, Columns(0, 1), options)
    if columns.relation is not None and graph.format != "sif":
        relations = cells[:, columns.relation]
        if "+" not in relations:  # Cytoscape writes "-" for an edge with no type
            relations[relations == "-"] = ""
    return Listing(
        table,
        columns,
        origin,
        genes=list(names.values()),
        marks=np.array([edge[2] for edge in graph.edges], dtype=np.int8),
        kind=text_of(graph.kind) or None,
        exact_names=graph.exact_names or graph.kind is not None,
    )


def check_defaults(defaults: Attributes, place: str) -> None:
    """Each is copied to every node or edge, so a small file could fill the memory."""
    if len(defaults) > _MOST_DEFAULTS:
        raise InputError(f"{place}: gives defaults to more than {_MOST_DEFAULTS} attributes.")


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
        for name in sorted(map(str, present))
        if vocabulary.key(name) == wanted
    ]
    ranked, names = ranked[:_MOST_DEFAULTS], {}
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
        "If their directions mean nothing, pass --kind association or --kind undirected."
    ]
