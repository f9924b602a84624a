"""Store, find, read and delete networks. To change or read one, lock it first."""

import json
from dataclasses import dataclass
from typing import Any

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.experiments import RecordedRound
from probal_graphdb.network import Origin
from probal_graphdb.progress import stage
from probal_graphdb.store import decomposition
from probal_graphdb.store.connection import Database, Row, Run
from probal_graphdb.store.drafts import Draft, clear_drafts
from probal_graphdb.store.edges import edge_batches, graph_from_rows
from probal_graphdb.store.schema import BATCH, FORMAT, Version

# Up to here the genes get their `network` in the step that publishes them, so that not even a
# query of the user's own sees half a network. More would not fit in one transaction.
_MOST_GENES_RENAMED = 100_000


@dataclass(frozen=True)
class StoredNetwork:
    properties: Row  # of its GrnNetwork node
    plans: list[Row]

    @property
    def name(self) -> str:
        return str(self.properties["name"])

    @property
    def version(self) -> Version:
        return Version(self.properties["version"], self.properties["genes"])

    @property
    def origin(self) -> Origin:
        return Origin(**_with_tuples(json.loads(self.properties["origin"])))

    @property
    def rounds(self) -> tuple[RecordedRound, ...]:
        """Without their tests, which are on the edges."""
        return tuple(map(RecordedRound.from_facts, json.loads(self.properties["rounds"])))


def list_networks(database: Database, name: str | None = None) -> list[StoredNetwork]:
    rows = database.read("read/networks", name=name)
    return [StoredNetwork(row["network"], row["plans"]) for row in rows]


def find(database: Database, name: str) -> StoredNetwork | None:
    return next(iter(list_networks(database, name)), None)


def save(
    database: Database, name: str, graph: EssentialGraph, *, keep_plans: bool = False
) -> StoredNetwork:
    """Store a graph with its decomposition, in place of any other of that name."""
    old = find(database, name)
    draft = Draft(database, name, len(graph.network.genes))
    renamed_later = draft.version.genes <= _MOST_GENES_RENAMED
    write_content(draft, graph, None if renamed_later else name)
    decomposition.label(draft, None if renamed_later else name, graph.pieces)

    def publish(run: Run) -> None:
        if old:
            _retire(run, old, keep_plans)
        if renamed_later:
            run("load/show_name", **draft.version.keys, network=name)
        if not _fits_format_1(graph):
            run("schema/upgrade", format=FORMAT)
        run("load/publish", name=name, version=draft.version.number, properties=_facts(graph))

    draft.atomically(publish)
    clear_drafts(database, name)
    return list_networks(database, name)[0]


def write_content(draft: Draft, graph: EssentialGraph, name: str | None) -> None:
    network, base = graph.network, draft.version.base
    with stage("Loading into Neo4j", len(network.genes) + len(network.source)) as advance:
        for start in range(0, len(network.genes), BATCH):
            names = network.genes[start : start + BATCH]
            draft.write("load/genes", first=base + start, names=names, network=name)
            advance(len(names))
        for runs, edges in edge_batches(graph):
            draft.write("load/edges", base=base, runs=runs)
            advance(edges)
    for number, recorded in enumerate(graph.rounds, 1):
        keys = [base + gene for gene in network.locate(recorded.perturbed)]
        draft.write("load/perturbed", keys=keys, round=number)


def read_graph(database: Database, stored: StoredNetwork) -> EssentialGraph:
    version, genes, rows = stored.version, [], []
    with stage(f"Reading {stored.name} from Neo4j"):
        for keys in version.batches():
            genes += database.read("read/genes", **keys)[0]["names"]
            rows += database.read("read/edges", **keys, base=version.base)
    kind = stored.properties["kind"]
    return graph_from_rows(tuple(genes), rows, kind, stored.origin, stored.rounds)


def set_origin(database: Database, stored: StoredNetwork, origin: Origin) -> None:
    def write(run: Run) -> None:
        if origin.aliases:
            run("schema/upgrade", format=FORMAT)
        run("load/origin", name=stored.name, origin=_origin_text(origin))

    database.atomically(write)


def resting_on_silence(database: Database, stored: StoredNetwork) -> list[int]:
    """As in causal/tested.py, without reading the network."""
    unstated = [
        n for n, done in enumerate(stored.rounds, 1) if done.silence is None and done.perturbed
    ]
    if not unstated:
        return []
    return list(database.read("read/silence", **stored.version.keys, rounds=unstated)[0]["rounds"])


def delete(database: Database, stored: StoredNetwork) -> None:
    def unpublish(run: Run) -> None:
        _retire(run, stored, keep_plans=False)
        run("clear/network", name=stored.name)

    database.atomically(unpublish)
    clear_drafts(database, stored.name)


def _fits_format_1(graph: EssentialGraph) -> bool:
    network = graph.network
    is_new_kind = (
        network.kind == "association" or network.doubt is not None or network.origin.aliases
    )
    return not (graph.rounds or is_new_kind or graph.pieces.uncontracted.any())


def _retire(run: Run, stored: StoredNetwork, keep_plans: bool) -> None:
    run("clear/retire", name=stored.name, version=stored.version.number)
    if stored.version.genes <= _MOST_GENES_RENAMED:
        run("load/show_name", **stored.version.keys, network=None)
    if not keep_plans:
        run("clear/plans", name=stored.name)


def _facts(graph: EssentialGraph) -> Row:
    network = graph.network
    return {
        "kind": network.kind,
        "fingerprint": network.fingerprint,
        "state": graph.fingerprint,
        "genes": len(network.genes),
        "edges": int(graph.analysed.sum()),
        "undirected": int(graph.undirected.sum()),
        "set_aside": int((~graph.analysed).sum()),
        "source": network.origin.source,
        "retrieved": network.origin.retrieved,
        "round": len(graph.rounds),
        "origin": _origin_text(network.origin),
        "rounds": json.dumps([recorded.facts() for recorded in graph.rounds]),
    }


def _origin_text(origin: Origin) -> str:
    """Format 1 has no key for aliases."""
    return json.dumps({k: v for k, v in vars(origin).items() if v or k != "aliases"})


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(v) if isinstance(v, list) else v for key, v in fields.items()}
