"""Cypher finds the components, the edges in triangles, the cysts and the contracted trees."""

from itertools import chain

import numpy as np

from probal_graphdb.causal.chordal import Pieces
from probal_graphdb.causal.components import Decomposition
from probal_graphdb.progress import stage
from probal_graphdb.store.connection import Database
from probal_graphdb.store.drafts import Draft
from probal_graphdb.store.schema import Version

_CYST_QUERIES = ("rank_neighbours", "triangles", "cysts", "contract")


def label(draft: Draft, network: str | None, pieces: Pieces) -> None:
    """Write the decomposition into a draft whose genes and edges are complete.

    Cypher cannot test a component for chords, so `pieces` says which have no contracted tree.
    """
    whole = np.unique(pieces.lowest[pieces.uncontracted]) + draft.version.base
    batches = list(draft.version.batches())
    with stage("Finding components", len(batches)) as advance:
        for keys in batches:
            draft.write("decompose/components", **keys, network=network)
            advance(1)
        rows = draft.write(
            "decompose/number_components", **draft.version.keys, whole=whole.tolist()
        )
    if cyclic := [row["key"] for row in rows]:
        with stage("Finding cysts", len(_CYST_QUERIES) * len(batches)) as advance:
            for name in _CYST_QUERIES:
                for keys in batches:
                    draft.write(f"decompose/{name}", **keys, components=cyclic, network=network)
                    advance(1)


def read_decomposition(database: Database, version: Version) -> Decomposition:
    with stage("Reading the contracted trees"):
        rows = [
            database.read("decompose/contracted_trees", **keys, base=version.base)[0]
            for keys in version.batches()
        ]
    genes, component, vertex = (
        np.fromiter(chain.from_iterable(row[column] for row in rows), dtype=np.int64)
        for column in ("genes", "components", "vertices")
    )
    others = [around for row in rows for around in row["tree_neighbours"]]
    ones = np.repeat(vertex, np.fromiter(map(len, others), dtype=np.int64))
    tree_edges = np.column_stack([ones, np.fromiter(chain.from_iterable(others), dtype=np.int64)])
    order = np.argsort(genes)
    return Decomposition(genes[order], component[order], vertex[order], tree_edges)
