"""`show`: the stored networks, and their plans."""

from probal_graphdb.results.networks import NetworkList, NetworkSummary, PlanSummary
from probal_graphdb.store.locked import existing
from probal_graphdb.store.networks import StoredNetwork, list_networks
from probal_graphdb.workflows.steps.database import Server, connected

_SHOWN = ("kind", "genes", "edges", "undirected", "set_aside", "source", "stored_at")


def show(name: str, server: Server) -> NetworkSummary:
    with connected(server) as database:
        return summary(existing(database, name))


def show_all(server: Server) -> NetworkList:
    with connected(server) as database:
        return NetworkList(list(map(summary, list_networks(database))))


def summary(stored: StoredNetwork) -> NetworkSummary:
    return NetworkSummary(
        network=stored.name,
        **{key: stored.properties[key] for key in _SHOWN},
        retrieved=stored.properties.get("retrieved"),
        rounds=stored.properties["round"],
        current_plan=stored.properties.get("plan"),
        plans=[PlanSummary(**plan) for plan in stored.plans],
    )
