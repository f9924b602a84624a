"""The rounds of experiments that a network file of ours carries in its columns."""

import numpy as np

from probal_graphdb.errors import InputError
from probal_graphdb.formats.tables import vocabulary
from probal_graphdb.formats.tables.delimited import Cells
from probal_graphdb.formats.tables.names import unescape
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.network import Codes, Floats, Ints, Mark, Mask, PastRound

PERTURBED = "perturbed_in_round"  # of a gene
BEFORE = "before_rounds"  # of an edge: a key of _MARKS
END_COLUMNS = (f"source_{PERTURBED}", f"target_{PERTURBED}")
EDGE_COLUMNS = ("status", "basis", "reversed", "round", "experiment", BEFORE)
_MARKS = {mark.name.lower(): mark for mark in Mark} | {"reversed": Mark.DIRECTED}


def read_rounds(table: Table, names: list[str], tails: Ints, heads: Ints) -> tuple[PastRound, ...]:
    """`tails` and `heads` are the ends of each row, as positions in `names`."""
    if not set(END_COLUMNS) <= set(table.header):
        return ()
    perturbed: dict[float, set[str]] = {}
    for label, ends in zip(END_COLUMNS, (tails, heads), strict=True):
        numbers = _numbers(table, label)
        for row in np.flatnonzero(numbers > 0).tolist():
            perturbed.setdefault(numbers[row], set()).add(names[ends[row]])
    arrows: dict[float, list[tuple[str, str, str]]] = {}
    numbers, experiments = _numbers(table, "round"), _cells(table, "experiment")
    turned = _cells(table, "reversed")
    for row in np.flatnonzero((_cells(table, "basis") == "experiment") & (numbers > 0)).tolist():
        tail, head = names[tails[row]], names[heads[row]]
        if turned[row].casefold() in vocabulary.TRUE:
            tail, head = head, tail
        arrows.setdefault(numbers[row], []).append((tail, head, unescape(experiments[row])))
    return tuple(
        PastRound(tuple(sorted(perturbed.get(number, ()))), tuple(arrows.get(number, ())))
        for number in sorted({*perturbed, *arrows})
    )


def marks_before_rounds(table: Table, marks: Codes, backward: Mask) -> tuple[Codes, Mask]:
    """As `read_marks`, but of the network that the rounds began with."""
    if BEFORE not in table.header:
        return marks, backward
    before, status = _cells(table, BEFORE), _cells(table, "status")
    opposite = np.where(marks == Mark.DIRECTED, "undirected", "directed")
    if len(edited := np.flatnonzero((before != "") & (status == opposite))):
        raise InputError(
            f"{table.at(edited[0])}: directed was changed, as status is {status[edited[0]]}. Add "
            f"directions with `probal record`, or empty the row's {BEFORE} and basis to keep this."
        )
    marks = marks.copy()
    for word, mark in _MARKS.items():
        marks[before == word] = mark
    return marks, backward ^ (before == "reversed")


def _cells(table: Table, label: str) -> Cells:
    if label not in table.header:
        return np.full(len(table), "", dtype=object)
    return table.cells[:, table.header.index(label)]


def _numbers(table: Table, label: str) -> Floats:
    if label not in table.header:
        return np.zeros(len(table))
    return table.numbers(table.header.index(label))
