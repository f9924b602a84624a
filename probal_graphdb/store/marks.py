"""A plan as the genes, edges and components show it.

The marks of a large network do not fit in one transaction. They are then stored with the plan,
which makes it the newest at once, and copied out in batches. Whoever next locks the network
finishes what a killed command left, so no command meets half a plan.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

from probal_graphdb.progress import stage
from probal_graphdb.store.connection import Database, Row, Run
from probal_graphdb.store.schema import BATCH, Version

_COMPONENTS_AT_ONCE = 10 * BATCH  # each such batch looks through all of them


@dataclass(frozen=True)
class Marks:
    genes: list[int]  # those chosen, by rank, as are the next two
    orients: list[float]
    alternatives: list[list[str]]
    losses: list[float]  # by component, as are the next two
    component_genes: list[list[str]]
    cyst_sizes: list[list[int]]
    chances: list[list[float]]  # for each batch of genes, of the undirected edges that leave them

    def writes(self, version: Version) -> Iterator[tuple[str, Row]]:
        """Queries with their parameters. Running them again from the first does no harm."""
        for keys in version.batches():
            yield "plan/unflag", keys
        for start in range(0, len(self.genes), BATCH):
            some = self._slices(start, BATCH, "genes", "orients", "alternatives")
            yield "plan/flag", some | {"base": version.base}
        for start in range(0, len(self.losses), _COMPONENTS_AT_ONCE):
            columns = "losses", "component_genes", "cyst_sizes"
            yield "plan/losses", self._slices(start, _COMPONENTS_AT_ONCE, *columns) | version.keys
        for keys, chances in zip(version.batches(), self.chances, strict=True):
            if chances:
                yield "plan/chances", {**keys, "chances": chances}

    def _slices(self, start: int, length: int, *names: str) -> Row:
        slices = {name: getattr(self, name)[start : start + length] for name in names}
        return slices | {"skip": start}


def write_in_batches(
    database: Database, name: str, version: Version, plan: int, marks: Marks
) -> None:
    def write(query: str, parameters: Row, run: Run) -> None:
        # A restart of the server ends our lock, and another command may have planned since.
        if run("plan/is_newest", name=name, version=version.number, plan=plan):
            run(query, **parameters)

    for query, parameters in chain(marks.writes(version), [("plan/shown", {"name": name})]):
        database.atomically(partial(write, query, parameters))


def finish_marks(database: Database, name: str) -> None:
    """Call only while the network is locked."""
    for row in database.read("plan/unshown", name=name):
        with stage(f"Finishing the last plan of {name}"):
            version, marks = Version(row["version"], row["genes"]), json.loads(row["marks"])
            write_in_batches(database, name, version, row["plan"], Marks(**marks))
