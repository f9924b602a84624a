"""Networks that a Python caller holds: a pandas edge table or a networkx graph."""

from typing import Any

import numpy as np
import pandas as pd

from probal_graphdb.formats.networks.edges.graphs import KIND_ATTRIBUTE, Graph, text_of
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.network import Mark


def frame_table(frame: pd.DataFrame, place: str = "DataFrame") -> Table:
    """A frame as text cells under its column names; those that pandas numbered are no header."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = np.empty(frame.shape, dtype=object)
    for at in range(frame.shape[1]):
        column = frame.iloc[:, at]
        try:
            codes, distinct = pd.factorize(column)
        except TypeError:  # cells that hold lists
            codes, distinct = pd.factorize(column.map(str, na_action="ignore"))
        # A missing value has the code -1.
        cells[:, at] = np.array([*map(text_of, distinct.tolist()), ""], dtype=object)[codes]
    numbered = all(isinstance(name, int) for name in frame.columns.tolist())
    return Table(
        place,
        cells,
        lines=np.arange(1, len(cells) + 1),
        widths=np.full(len(cells), cells.shape[1]),
        header=() if numbered else tuple(map(text_of, frame.columns)),
        unit="row",
    )


def with_labels(frame: pd.DataFrame) -> Table:
    """A frame as it would be saved, with its labels as the first row and the first column."""
    table = frame_table(frame.rename_axis(index="labels"))
    cells = np.vstack([np.array(["", *table.header[1:]], dtype=object), table.cells])
    widths = np.full(len(cells), cells.shape[1])
    return Table(table.place, cells, np.arange(len(cells)), widths, unit="row")


def networkx_graph(graph: Any) -> Graph:
    mark = Mark.DIRECTED if graph.is_directed() else Mark.UNDIRECTED
    return Graph(
        "networkx graph",
        "networkx",
        nodes=dict(graph.nodes(data=True)),
        edges=[
            (tail, head, mark, attributes, number)
            for number, (tail, head, attributes) in enumerate(graph.edges(data=True), 1)
        ],
        kind=graph.graph.get(KIND_ATTRIBUTE),
        unit="edge",
        ids_are_names=True,
    )
