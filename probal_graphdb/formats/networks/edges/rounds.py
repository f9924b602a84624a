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
_BASES = ("experiment", "inference")
_MARKS = {mark.name.lower(): mark for mark in Mark} | {"reversed": Mark.DIRECTED}


def read_rounds(table: Table, names: list[str], tails: Ints, heads: Ints) -> tuple[PastRound, ...]:
    """`tails` and `heads` are the ends of each row, as positions in `names`."""
    if any(_column(table, label) is None for label in END_COLUMNS):
        return ()
    perturbed: dict[float, set[str]] = {}
    for label, ends in zip(END_COLUMNS, (tails, heads), strict=True):
        numbers = _numbers(table, label)
        for row in np.flatnonzero(numbers > 0).tolist():
            perturbed.setdefault(numbers[row], set()).add(names[ends[row]])
    arrows: dict[float, list[tuple[str, str, str]]] = {}
    numbers, experiments = _numbers(table, "round"), _cells(table, "experiment")
    turned = _cells(table, "reversed")
    bases = _cells(table, "basis")
    if len(damaged := np.flatnonzero((numbers > 0) & ~np.isin(bases, _BASES))):
        raise InputError(
            f"{table.at(damaged[0])}: has a round, but its basis is {bases[damaged[0]][:40]!r}. "
            "Restore the basis, or empty the row's round to drop its direction."
        )
    for row in np.flatnonzero((bases == "experiment") & (numbers > 0)).tolist():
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
    if _column(table, BEFORE) is None:
        return marks, backward
    before, status = _cells(table, BEFORE), _cells(table, "status")
    opposite = np.where(marks == Mark.DIRECTED, "undirected", "directed")
    if len(edited := np.flatnonzero((before != "") & (status == opposite))):
        raise InputError(
            f"{table.at(edited[0])}: directed was changed, as status is {status[edited[0]]}. Add "
            f"directions with `probal record`, or empty the row's {BEFORE} and round to keep this."
        )
    marks = marks.copy()
    for word, mark in _MARKS.items():
        marks[before == word] = mark
    return marks, backward ^ (before == "reversed")


def _column(table: Table, label: str) -> int | None:
    keys = list(map(vocabulary.key, table.header))
    return keys.index(key) if (key := vocabulary.key(label)) in keys else None


def _cells(table: Table, label: str) -> Cells:
    at = _column(table, label)
    return np.full(len(table), "", dtype=object) if at is None else table.cells[:, at]


def _numbers(table: Table, label: str) -> Floats:
    at = _column(table, label)
    return np.zeros(len(table)) if at is None else table.numbers(at)
