"""Reach the Neo4j that a command is to use."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from probal_graphdb import server as local
from probal_graphdb.progress import announce
from probal_graphdb.store.address import Address, named_address
from probal_graphdb.store.connection import Database, connect
from probal_graphdb.store.drafts import clear_leftovers
from probal_graphdb.store.locked import LockedNetwork, lock_and_read

# A URI; none for NEO4J_URI, or else the local one; its address; or an open connection to it.
Server = str | Address | Database | None


def address_of(uri: str | None) -> Address:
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


def located(server: Server) -> Address | Database:
    return server if isinstance(server, Address | Database) else address_of(server)


@contextmanager
def connected(server: Server) -> Iterator[Database]:
    """A database of our format, with what killed commands left cleared up."""
    with ExitStack() as stack:
        database = located(server)
        if isinstance(database, Address):
            database = stack.enter_context(connect(database))
        with database.explaining_errors():
            clear_leftovers(database)
            yield database


@contextmanager
def stored_network(name: str, server: Server) -> Iterator[LockedNetwork]:
    with connected(server) as database, lock_and_read(database, name) as network:
        yield network
