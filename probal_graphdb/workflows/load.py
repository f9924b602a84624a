"""`load`: store a network in Neo4j."""

from contextlib import ExitStack
from dataclasses import replace

from probal_graphdb.causal.essential import essential_graph
from probal_graphdb.causal.summary import input_summary, input_warnings
from probal_graphdb.results.networks import ComponentSummary, Loaded
from probal_graphdb.sources.graph_database import READY_QUERIES, query_text, read_from_graph
from probal_graphdb.workflows.show import summary
from probal_graphdb.workflows.steps.database import located
from probal_graphdb.workflows.steps.network import (
    OpenNetwork,
    decompose,
    read_input,
    store,
)
from probal_graphdb.workflows.steps.source import Source
from probal_graphdb.workflows.steps.starting import address_of


def load(source: Source) -> Loaded:
    with ExitStack() as locks:
        network = read_input(source)
        network = store(network, replace(source, server=located(source.server)), locks)
        assert network.locked
        graph = network.graph
        parts = decompose(network).components
        shown = summary(network.locked.database, network.locked.stored)
    return Loaded(
        **vars(replace(shown, warnings=shown.warnings + input_warnings(graph))),
        reused=not network.locked.is_new,
        components=[
            ComponentSummary(n, part.size, part.cyst_sizes, int(graph.undirected[part.edges].sum()))
            for n, part in enumerate(parts, 1)
        ],
        input=input_summary(graph),
        stored=True,
    )


def load_query(source: Source, cypher: str, uri: str | None, from_uri: str | None) -> Loaded:
    """Load the rows of a Cypher query in place of `source.network`."""
    name = cypher if cypher in READY_QUERIES else "cypher"
    network = read_from_graph(query_text(cypher), address_of(uri), from_uri, source.read_options)
    return load(replace(source, network=OpenNetwork(name, essential_graph(network))))
