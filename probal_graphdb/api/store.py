"""The loop in Neo4j."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from probal_graphdb.api.arguments import in_memory, lab_results, with_pairs
from probal_graphdb.api.objects import Network, Round
from probal_graphdb.design.doubt import Model
from probal_graphdb.errors import InputError
from probal_graphdb.experiments import Silence
from probal_graphdb.formats.lab.gene_lists import Genes
from probal_graphdb.network import FilePath
from probal_graphdb.results import Plan
from probal_graphdb.results.networks import BackedUp, Deleted, Loaded, Restored
from probal_graphdb.results.rounds import RoundChange
from probal_graphdb.workflows import plan, record
from probal_graphdb.workflows.steps.network import OpenNetwork, read
from probal_graphdb.workflows.steps.request import PriorSource, Request
from probal_graphdb.workflows.steps.source import Source, StoredName

if TYPE_CHECKING:  # the driver is slow to import, and work in memory needs none
    import neo4j

    from probal_graphdb.store.connection import Database


def connect(
    uri: str | None = None, *, driver: "neo4j.Driver | None" = None, database: str | None = None
) -> "Store":
    """The networks in a Neo4j: that at `uri`, else at NEO4J_URI, else the local one.

    The local one is started if need be, and runs until `probal db stop`. The login for a `uri` is
    in NEO4J_USERNAME and NEO4J_PASSWORD. A `driver` of your own is used as it is, and left open.

    >>> import probal_graphdb as probal
    >>> with probal.connect() as store:
    ...     loaded = store.save(probal.read("examples/sachs.tsv"), "example")
    ...     plan = store.plan("example", budget=1)
    ...     deleted = store.delete("example")
    >>> plan.genes, plan.stored
    (['PKA'], True)
    """
    from probal_graphdb.store.connection import borrow_database, open_database
    from probal_graphdb.workflows.steps.starting import address_of

    if driver is not None and uri is not None:
        raise InputError("Pass uri or driver, not both.")
    if driver is not None:
        return Store(borrow_database(driver, database), owns_driver=False)
    if not isinstance(uri, str | None):
        raise InputError(
            "uri must be text, such as bolt://localhost:7687. Pass a driver as driver=."
        )
    address = address_of(uri)
    return Store(open_database(replace(address, database=database or address.database)), True)


class Store:
    """Stored networks, by name. `connect` makes one. Each method does what its command does."""

    def __init__(self, database: "Database", owns_driver: bool) -> None:
        self._database, self._owns_driver, self._closed = database, owns_driver, False

    def names(self) -> list[str]:
        from probal_graphdb.workflows.show import show_all

        return [each.network for each in show_all(self._open()).networks]

    def save(self, network: Any, name: str | None = None, *, replace: bool = False) -> Loaded:
        """Store a Network, or whatever `read` takes. Other content of that name needs `replace`."""
        from probal_graphdb.workflows.load import load

        given = in_memory(network, False, {}).network
        name = None if name is None else _checked(name)
        return load(Source(given, server=self._open(), name=name, replace=replace))

    def load(self, name: str) -> Network:
        return Network(OpenNetwork(name, read(self._source(name), None).graph))

    def plan(
        self,
        name: str,
        budget: int,
        *,
        method: str = "optimal",
        response_rate: float | None = None,
        objective: str = "average",
        prior: PriorSource = "uniform",
        exclude: Genes | None = None,
        only: Genes | None = None,
        require: Genes | None = None,
        time_limit: float | None = None,
        model: Model | None = None,
        doubt: float | None = None,
        pairs: FilePath | None = None,
        strict: bool = False,
    ) -> Plan:
        """Cypher finds the components and cysts. Flags and losses are written back."""
        request = Request(objective, prior, exclude, only, require, time_limit, model, doubt)
        request = request.with_response_rate(response_rate)
        make = partial(plan.plan, self._source(name, strict), request, budget, method)
        return with_pairs(pairs, request.inputs, make)

    def record(
        self,
        name: str,
        results: Any,
        *,
        perturbed: Genes | None = None,
        alpha: float = 0.05,
        min_effect: float = 0.0,
        silence: Silence = "open",
        no_check: bool = False,
        strict: bool = False,
        dry_run: bool = False,
        **read_options: Any,
    ) -> Round:
        given = lab_results(results, perturbed, alpha, silence, no_check, read_options, min_effect)
        done, after = record.record(self._source(name), given, strict, dry_run)
        return Round(**vars(done), _after=after)

    def undo(self, name: str, *, dry_run: bool = False) -> RoundChange:
        """Take the last round back."""
        return record.undo(self._source(name), dry_run)

    def backup(self, path: FilePath, *names: str) -> BackedUp:
        """Write these networks, or all, with their plans, rounds and evidence."""
        from probal_graphdb.workflows.backup import backup

        return backup(list(map(_checked, names)), self._open(), path)

    def restore(self, path: FilePath, *names: str, replace: bool = False) -> Restored:
        from probal_graphdb.workflows.backup import restore

        return restore(path, names, self._open(), replace)

    def delete(self, name: str) -> Deleted:
        from probal_graphdb.workflows.delete import delete

        return delete(_checked(name), self._open())

    def close(self) -> None:
        if self._owns_driver and not self._closed:
            self._database.driver.close()
        self._closed = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Store: {self._database.place}{', closed' if self._closed else ''}>"

    def _source(self, name: str, strict: bool = False) -> Source:
        return Source(StoredName(_checked(name)), strict=strict, server=self._open())

    def _open(self) -> "Database":
        if self._closed:
            raise InputError("This store is closed. Call connect() again.")
        return self._database


def _checked(name: object) -> str:
    if not isinstance(name, str):
        raise InputError(
            f"A stored network goes by its name, not by a {type(name).__name__}. "
            'Store it with save(network, "name"), and pass that name.'
        )
    return name
