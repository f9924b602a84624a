"""Load, list and delete stored networks. Each job returns what its `--json` prints."""

from dataclasses import replace
from typing import Any

from probal_graphdb.causal.summary import account, input_warnings
from probal_graphdb.sources.graph_database import READY_QUERIES, query_text, read_from_graph
from probal_graphdb.store import locked as held
from probal_graphdb.store import networks
from probal_graphdb.store.networks import StoredNetwork
from probal_graphdb.workflows.steps.network import Source, read

_SHOWN = ("kind", "genes", "edges", "undirected", "set_aside", "source", "retrieved", "stored_at")


def load(source: Source) -> dict[str, Any]:
    name, graph = read(source)
    with held.storing(held.server(source.uri), name, graph, source.replace) as network:
        parts = network.analysis().components
        return _described(network.stored) | {
            "reused": not network.is_new,
            "components": [
                {"number": number, "size": part.size, "cyst_sizes": part.cyst_sizes}
                | {"edges": int(network.graph.undirected[part.edges].sum())}
                for number, part in enumerate(parts, 1)
            ],
            "input": account(network.graph),
            "stored": True,
            "warnings": input_warnings(network.graph),
        }


def load_query(source: Source, cypher: str, from_uri: str | None) -> dict[str, Any]:
    """Load the rows of a Cypher query in place of `source.network`."""
    name = source.name or (cypher if cypher in READY_QUERIES else "cypher")
    text = query_text(cypher)
    network = read_from_graph(text, held.server(source.uri), from_uri, source.read_options)
    return load(replace(source, network=network, name=name))


def show(name: str, uri: str | None) -> dict[str, Any]:
    with held.tidied(held.server(uri)) as database:
        return _described(held.find(database, name))


def show_all(uri: str | None) -> dict[str, Any]:
    with held.tidied(held.server(uri)) as database:
        return {"networks": [_described(stored) for stored in networks.list_networks(database)]}


def delete(name: str, uri: str | None) -> dict[str, Any]:
    with held.locked(name, uri) as (database, stored):
        networks.delete(database, stored)
        return {"network": name, "deleted": True, "plans": len(stored.plans)}


def _described(stored: StoredNetwork) -> dict[str, Any]:
    return {
        "network": stored.name,
        **{key: stored.properties.get(key) for key in _SHOWN},
        "rounds": stored.properties["round"],
        "current_plan": stored.properties.get("plan"),
        "plans": stored.plans,
    }
