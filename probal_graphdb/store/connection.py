"""One connection to a Neo4j database, whose failures come out as our own errors."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import AuthError, DriverError, Neo4jError

from probal_graphdb.errors import UnavailableError
from probal_graphdb.store.address import Address
from probal_graphdb.store.queries import query

Row = dict[str, Any]
Run = Callable[..., list[Row]]  # takes the name of a query, and its parameters by keyword
T = TypeVar("T")

LOGIN = "NEO4J_USERNAME and NEO4J_PASSWORD"
_SECONDS_TO_CONNECT = 5
_SECONDS_OF_RETRIES = 6
_OLDEST_SERVER = (5, 23)


@dataclass(frozen=True)
class Database:
    driver: neo4j.Driver
    address: Address

    def session(self, **settings: Any) -> neo4j.Session:
        # Shared bookmarks let a read on one member of a cluster see our writes on another.
        bookmarks = self.driver.execute_query_bookmark_manager
        return self.driver.session(
            database=self.address.database, bookmark_manager=bookmarks, **settings
        )

    def read(self, name: str, /, **parameters: Any) -> list[Row]:
        with self.session() as session:
            return session.execute_read(_run, name, parameters)

    def write(self, name: str, /, **parameters: Any) -> list[Row]:
        return self.atomically(lambda run: run(name, **parameters))

    def atomically(self, work: Callable[[Run], T]) -> T:
        """Run the queries of `work` as one transaction, which the driver may try again."""
        with self.session() as session:
            return session.execute_write(
                lambda tx: work(lambda name, /, **values: _run(tx, name, values))
            )


@contextmanager
def connect(address: Address, login: str = LOGIN) -> Iterator[Database]:
    """Connect, or fail within seconds. `login` names where the user sets a wrong one right."""
    place = f"Neo4j at {address.uri}"
    connected = False
    try:
        with neo4j.GraphDatabase.driver(
            address.uri,
            auth=(address.username, address.password),
            connection_timeout=_SECONDS_TO_CONNECT,
            connection_acquisition_timeout=_SECONDS_TO_CONNECT + 1,
            max_transaction_retry_time=_SECONDS_OF_RETRIES,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        ) as driver:
            database = Database(driver, address)
            _require_recent(database, place)
            connected = True
            yield database
    except (Neo4jError, DriverError) as error:
        raise UnavailableError(_explained(error, place, login, connected)) from None


def _run(tx: neo4j.ManagedTransaction, name: str, values: Row) -> list[Row]:
    return [dict(record) for record in tx.run(query(name), values)]


def _require_recent(database: Database, place: str) -> None:
    # Not a managed transaction: three tries with a wrong password would lock the user out.
    with database.session(default_access_mode=neo4j.READ_ACCESS) as session:
        version = session.run(query("schema/server")).single(strict=True)["version"]
    release = tuple(
        int(part) for part in version.replace("-", ".").split(".")[:2] if part.isdigit()
    )
    if release < _OLDEST_SERVER:
        raise UnavailableError(f"{place} is version {version}, but 5.23 or later is needed.")


def _explained(error: Neo4jError | DriverError, place: str, login: str, connected: bool) -> str:
    code = (error.code or "") if isinstance(error, Neo4jError) else ""
    detail = " ".join(str(error.message if isinstance(error, Neo4jError) else error).split())
    if isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
        return f"{place} refused the login. Check {login}."
    if code.endswith("DatabaseNotFound"):
        return f"{place} has no such database. Check NEO4J_DATABASE."
    if code.endswith("TransactionLogError") or "needs to be restarted" in detail:
        return (
            f"{place} cannot write, most likely as its disk is full. Nothing is half stored. "
            "Free some space, restart it if it is your own server, and run the command again."
        )
    if "OutOfMemory" in code:
        return (
            f"{place} has too little memory for this network. Nothing is half stored. Give it "
            "more (for the local one: `probal db stop`, then set PROBAL_HEAP=8g), or pass --no-db."
        )
    if not connected and not code:
        return f"{place} cannot be reached. Check the address, and that the server is running."
    if not code:
        return f"{place} stopped answering. Nothing is half stored: run the command again."
    return f"{place} could not do the work, and nothing is half stored: {detail}"
