"""Write a plan back onto its network, wholly or not at all, and read it again."""

import json
from dataclasses import replace

import numpy as np

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.progress import stage
from probal_graphdb.results import EdgeChances, Plan
from probal_graphdb.results.plans import plan_from_dict
from probal_graphdb.store.connection import Database, Row, Run
from probal_graphdb.store.drafts import taken_over
from probal_graphdb.store.marks import Marks, write_in_batches
from probal_graphdb.store.networks import StoredNetwork
from probal_graphdb.store.schema import Version

MOST_MARKED_AT_ONCE = 400_000  # genes and edges, at about 1 kB of the server's heap each
_SHOWN = (
    *("method", "objective", "budget", "genes", "experiments", "loss", "exact"),
    *("standard_error", "lower_bound", "proven_optimal", "realised_loss", "model", "tested"),
)


def write_plan(
    database: Database, stored: StoredNetwork, graph: EssentialGraph, plan: Plan
) -> Plan:
    """Add the plan to the network's plans, and show it on the genes, edges and components."""
    plan, version = replace(plan, stored=True), stored.version
    properties = _properties(plan) | {"round": len(graph.rounds)}
    marks = _marks(plan, graph, version)
    at_once = version.genes + plan.undirected <= MOST_MARKED_AT_ONCE
    unshown = None if at_once else json.dumps(vars(marks))

    def write(run: Run) -> int:
        place = {"name": stored.name, "version": version.number}
        if not (added := run("plan/add", **place, properties=properties, marks=unshown)):
            raise taken_over(stored.name)
        for query, parameters in marks.writes(version) if at_once else ():
            run(query, **parameters)
        return int(added[0]["number"])

    with stage("Writing the plan to Neo4j"):
        number = database.atomically(write)
        if not at_once:
            write_in_batches(database, stored.name, version, number, marks)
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
        "response_rates": [each.response_rate for each in plan.forecast],
        "forecast": [float(each.oriented) for each in plan.forecast],
        "document": json.dumps(plan.to_dict()),
    }


def _marks(plan: Plan, graph: EssentialGraph, version: Version) -> Marks:
    firsts = [keys["first"] - version.base for keys in version.batches()]
    by_batch = np.split(plan._chances.p_oriented, np.searchsorted(plan._chances.source, firsts[1:]))
    return Marks(
        genes=graph.network.locate(plan.genes),
        orients=[choice.orients for choice in plan.choices],
        alternatives=[choice.alternatives for choice in plan.choices],
        losses=[float(part.loss) for part in plan.components],
        component_genes=[part.genes for part in plan.components],
        cyst_sizes=[part.cyst_sizes for part in plan.components],
        chances=[chances.tolist() for chances in by_batch],
    )
