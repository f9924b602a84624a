"""A stored network, which no other command can change while it is held."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from probal_graphdb import server as local
from probal_graphdb.causal.chordal import chordless_cycle
from probal_graphdb.causal.components import Analysis, components
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.errors import InputError
from probal_graphdb.phrases import listing
from probal_graphdb.progress import announce
from probal_graphdb.results import Plan
from probal_graphdb.store import networks, plans
from probal_graphdb.store.address import Address, named_address
from probal_graphdb.store.connection import Database, connect
from probal_graphdb.store.decomposition import read_decomposition
from probal_graphdb.store.drafts import clear_leftovers, lock
from probal_graphdb.store.networks import StoredNetwork
from probal_graphdb.store.schema import prepare


@dataclass(frozen=True)
class Held:
    database: Database
    stored: StoredNetwork
    graph: EssentialGraph
    is_new: bool = False  # whether this command stored it

    def analysis(self) -> Analysis:
        """The components as Cypher found them, each checked to be chordal."""
        name, graph = self.stored.name, self.graph
        parts = components(graph, read_decomposition(self.database, self.stored.version))
        for part in parts:
            if not part.is_tree and part.elimination.dropped:
                cycle = part.genes[chordless_cycle(part.size, part.tails, part.heads)].tolist()
                raise InputError(
                    f"{name}: {listing([graph.network.genes[gene] for gene in cycle])} form a "
                    "cycle with no chord, so the stored edges were altered. Load it again."
                )
        return Analysis(name, graph, parts)

    def write_plan(self, plan: Plan) -> Plan:
        return plans.write_plan(self.database, self.stored, self.graph, plan)

    def read_plan(self) -> Plan | None:
        return plans.read_plan(self.database, self.stored, self.graph)

    def advance(self, graph: EssentialGraph) -> None:
        """Store what is now known of the same network, atomically. Its plans stay."""
        networks.save(self.database, self.stored.name, graph, keep_plans=True)


def server(uri: str | None) -> Address:
    """The server that the user named, untried; else the local one, started if need be."""
    if address := named_address(uri):
        return address
    started = local.start()
    if started.started_now:
        announce(
            f"Started a local Neo4j, with Browser at {started.browser_url}. "
            "It is left running: `probal db stop` stops it."
        )
    return started.address


@contextmanager
def tidied(address: Address) -> Iterator[Database]:
    """A connection to a database of our format, with what killed commands left cleared up."""
    with connect(address) as database:
        clear_leftovers(database)
        yield database


@contextmanager
def storing(address: Address, name: str, graph: EssentialGraph, replace: bool) -> Iterator[Held]:
    """Hold a network, having stored it unless the same content is there already."""
    with tidied(address) as database:
        prepare(database)
        with lock(database, name):
            stored = networks.find(database, name)
            same = stored and stored.properties["fingerprint"] == graph.network.fingerprint
            if stored and same and stored.properties["state"] == graph.fingerprint:
                yield Held(database, stored, graph)
            elif stored and not replace and same:  # results were recorded since
                yield Held(database, stored, networks.read_graph(database, stored))
            elif stored and not replace:
                raise _name_taken(name)
            else:
                yield Held(database, networks.save(database, name, graph), graph, is_new=True)


def learned_before(address: Address, name: str, digest: str | None) -> EssentialGraph | None:
    """The network of this name, which must be learned from the same data, if there is one."""
    with tidied(address) as database:
        if not networks.find(database, name):
            return None
        with lock(database, name):
            graph = networks.read_graph(database, find(database, name))
    if graph.network.origin.learned_from != digest:
        raise _name_taken(name)
    return graph


def store_learned(address: Address, name: str, graph: EssentialGraph, replace: bool) -> None:
    """Unlike `storing`, this also replaces the same edges, as they may be from other data."""
    with tidied(address) as database:
        prepare(database)
        with lock(database, name):
            if not replace and networks.find(database, name):
                raise _name_taken(name)
            networks.save(database, name, graph)


@contextmanager
def existing(name: str, uri: str | None) -> Iterator[Held]:
    with locked(name, uri) as (database, stored):
        yield Held(database, stored, networks.read_graph(database, stored))


@contextmanager
def locked(name: str, uri: str | None) -> Iterator[tuple[Database, StoredNetwork]]:
    """Hold a stored network without reading its edges."""
    with tidied(server(uri)) as database:
        find(database, name)
        with lock(database, name):
            yield database, find(database, name)


def _name_taken(name: str) -> InputError:
    return InputError(
        f"{name} is stored already, with other content. Pass --name to keep both, "
        "or --replace to drop the stored one, its plans and its recorded rounds."
    )


def find(database: Database, name: str) -> StoredNetwork:
    if stored := networks.find(database, name):
        return stored
    names = [other.name for other in networks.list_networks(database)]
    nearest = difflib.get_close_matches(name, names)
    hint = f"Did you mean {' or '.join(nearest)}?" if nearest else "`probal show` lists them."
    raise InputError(f"{name}: there is no such file, and no stored network of that name. {hint}")
