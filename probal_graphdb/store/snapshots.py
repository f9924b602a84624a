"""Read a network with no lock, and so with no right to write.

If a change takes effect meanwhile, the network's token shows it, and the reading starts again.
"""

from collections.abc import Callable
from typing import TypeVar

from probal_graphdb.errors import UnavailableError
from probal_graphdb.store import networks
from probal_graphdb.store.connection import Database
from probal_graphdb.store.locked import OpenedNetwork, existing

T = TypeVar("T")
_ATTEMPTS = 5


def read_whole(database: Database, name: str, read: Callable[[OpenedNetwork], T]) -> T:
    """What `read` makes of one state of the network."""
    for _ in range(_ATTEMPTS):
        stored = existing(database, name)
        try:
            found = read(OpenedNetwork(database, stored, networks.read_graph(database, stored)))
        except Exception:  # half of one state and half of another can fail in any way
            if existing(database, name).state == stored.state:
                raise
        else:
            if existing(database, name).state == stored.state:
                return found
    raise UnavailableError(f"Other commands keep changing {name}. Try again when they have ended.")
