"""Write a plan back onto its network in one transaction, and read it again."""

import json
from dataclasses import replace

import numpy as np

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.progress import stage
from probal_graphdb.results import EdgeChances, Plan, plan_from_dict
from probal_graphdb.store.connection import Database, Row, Run
from probal_graphdb.store.drafts import taken_over
from probal_graphdb.store.networks import StoredNetwork

_SHOWN = (
    *("method", "objective", "budget", "genes", "experiments", "loss", "exact"),
    *("standard_error", "lower_bound", "proven_optimal", "realised_loss"),
)


def write_plan(
    database: Database, stored: StoredNetwork, graph: EssentialGraph, plan: Plan
) -> Plan:
    """Add the plan to the network's plans, and show it on the genes, edges and components."""
    plan, version = replace(plan, stored=True), stored.version
    genes = graph.network.locate(plan.genes, plan.network)
    choices = [
        vars(choice) | {"key": version.base + gene}
        for choice, gene in zip(plan.choices, genes, strict=True)
    ]
    properties = _properties(plan) | {"round": len(graph.rounds)}
    tails = plan._chances.source + version.base

    def write(run: Run) -> None:
        if not run("plan/add", name=stored.name, version=version.number, properties=properties):
            raise taken_over(stored.name)
        run("plan/unflag", **version.keys)
        run("plan/flag", choices=choices)
        run(
            "plan/losses",
            **version.keys,
            losses=properties["component_losses"],
            genes=[part.genes for part in plan.components],
            cyst_sizes=[part.cyst_sizes for part in plan.components],
        )
        for keys in version.batches():
            edges = slice(*np.searchsorted(tails, [keys["first"], keys["end"]]))
            if chances := plan._chances.p_oriented[edges].tolist():
                run("plan/chances", **keys, chances=chances)

    with stage("Writing the plan to Neo4j"):
        database.atomically(write)
    return plan


def read_plan(database: Database, stored: StoredNetwork, graph: EssentialGraph) -> Plan | None:
    """The plan that the network shows: none before the first, or since results were recorded."""
    rows = database.read("read/plan", name=stored.name)
    if not rows:
        return None
    chances = [
        chance
        for keys in stored.version.batches()
        for chance in database.read("read/chances", **keys)[0]["chances"]
    ]
    network, undirected = graph.network, graph.undirected
    ends = network.source[undirected], network.target[undirected]
    edges = EdgeChances(network.genes, *ends, np.array(chances, dtype=float))
    return plan_from_dict(json.loads(rows[0]["document"]), edges)


def _properties(plan: Plan) -> Row:
    properties = {key: getattr(plan, key) for key in _SHOWN}
    properties |= {key: value for key, value in plan.options.items() if key != "weights"}
    if plan.probal:
        properties |= {f"probal_{key}": value for key, value in vars(plan.probal).items()}
    return properties | {
        "component_losses": [float(part.loss) for part in plan.components],
        "document": json.dumps(plan.to_dict()),
    }
