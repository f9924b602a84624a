"""A table with one edge a row: its shape is checked, and its columns are given their roles."""

import re
from dataclasses import replace
from typing import get_args

import numpy as np

from probal_graphdb.errors import InputError
from probal_graphdb.formats.networks.edges.assembly import Listing
from probal_graphdb.formats.networks.edges.columns import Columns, find_columns
from probal_graphdb.formats.networks.edges.headers import SAMPLE
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import vocabulary
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.network import Kind, Origin


def list_rows(table: Table, options: ReadOptions) -> Listing:
    """The edges of a table whose header, if any, has been taken off."""
    if len(table) and all(re.fullmatch(r":?-{3,}:?", cell) for cell in table.cells[0]):
        table = table.take(slice(1, None))  # a rule below the header
    if not len(table):
        raise InputError(f"{table.place}: has a header but no rows. Check the step that made it.")
    skipped = {"comment": table.comments}
    table, skipped["repeated header"] = _without_repeated_header(table)
    columns = find_columns(table, options)
    table, skipped["note below the table"] = _without_footer(table)
    if not (table.header or options.header) and _starts_with_prose(table, columns):
        table = table.without_title(1)
    _refuse_lists(table, columns)
    _check_widths(table, columns)
    not_genes = _complexes(table, columns)
    if columns.regulator_gene is not None:
        table, others = _name_regulators_by_gene(table, columns.source, columns.regulator_gene)
        not_genes |= others
    origin = Origin(
        table.place,
        "table",
        skipped={reason: count for reason, count in skipped.items() if count},
        notices=() if table.header or options.header else _doubt_first_row(table, columns),
        not_genes=tuple(not_genes),
    )
    kinds = set() if columns.kind is None else set(table.cells[:, columns.kind]) - {""}
    exported = len(kinds) == 1 and kinds <= set(get_args(Kind))
    kind = kinds.pop() if exported else None
    if exported and not options.score:  # its other columns are results, whatever their names
        columns = replace(columns, score=None, relation=None)
    return Listing(table, columns, origin, kind=kind, exact_names=exported, candidates=True)


def _without_repeated_header(table: Table) -> tuple[Table, int]:
    """Joined files repeat their header."""
    if not table.header:
        return table, 0
    rows = np.flatnonzero(table.cells[:, -1] == table.header[-1])
    repeats = rows[(table.cells[rows] == np.array(table.header, dtype=object)).all(axis=1)]
    if not 0 < len(repeats) < len(table):
        return table, 0
    return table.take(np.delete(np.arange(len(table)), repeats)), len(repeats)


def _without_footer(table: Table) -> tuple[Table, int]:
    """Prose below the table, set off by an empty row or of more words than a row has cells."""
    end = len(table)
    while end > max(1, len(table) - 10):
        first, *others = table.cells[end - 1]
        apart = table.lines[-1] - table.lines[end - 2] > len(table) - end + 1
        if any(others) or not (len(first.split()) > table.width or (apart and " " in first)):
            break
        end -= 1
    return table.take(slice(end)), len(table) - end


def _starts_with_prose(table: Table, columns: Columns) -> bool:
    """A title that holds a separator splits into phrases, where every other row has names."""
    ends = table.cells[:SAMPLE, [columns.source, columns.target]]
    spaced = [" " in name for name in ends.ravel()]
    return len(ends) > 2 and all(spaced[:2]) and not any(spaced[2:])


def _refuse_lists(table: Table, columns: Columns) -> None:
    label, cells = table.label(columns.target), table.cells[:SAMPLE, columns.target]
    lists = [row for row, cell in enumerate(cells) if re.search(r"[,;|]\s*\D", cell)]
    if label.lower().endswith("s") and 2 * len(lists) > len(cells):
        raise InputError(
            f"{table.at(lists[0])}: {label} holds a list of genes. Write one row for each target."
        )


def _check_widths(table: Table, columns: Columns) -> None:
    needed = max(columns.source, columns.target) + 1
    short = np.flatnonzero(table.widths < needed)
    if len(short):
        row = " ".join(table.cells[short[0]]).strip()[:60]
        raise InputError(
            f"{table.at(short[0])}: {row!r} ends before {table.label(needed - 1)}. "
            "Check its separator, complete it or remove it."
        )
    if not table.header:
        usual = int(np.bincount(table.widths).argmax())
        extra = set(table.cells[:, usual:].ravel()) - {""}
        if not all(map(vocabulary.is_relation, extra)):  # a sign may be left off most rows
            table.refuse_wider(usual)


def _complexes(table: Table, columns: Columns) -> set[str]:
    """OmniPath marks a complex in its column of ids."""
    found: set[str] = set()
    for role, names in (("source", columns.source), ("target", columns.target)):
        if role in table.header and table.header.index(role) != names:
            pairs = zip(
                table.cells[:, table.header.index(role)], table.cells[:, names], strict=True
            )
            found |= {name for id_, name in pairs if id_.startswith("COMPLEX:")}
    return found


def _name_regulators_by_gene(table: Table, source: int, gene: int) -> tuple[Table, set[str]]:
    """A one-gene regulator takes its gene's name. A complex or metabolite keeps its own."""
    cells = table.cells.copy()
    single = np.array([bool(re.fullmatch(r"[^;,\s]+", genes)) for genes in cells[:, gene]])
    cells[single, source] = cells[single, gene]
    return replace(table, cells=cells), set(cells[~single, source])


def _doubt_first_row(table: Table, columns: Columns) -> tuple[str, ...]:
    """A header in unknown words looks just like an edge that touches no other."""
    ends = (columns.source, columns.target)
    first = [table.cells[0, at] for at in ends]
    if len(table) < 3 or any(name in table.cells[1:, at] for name in first for at in ends):
        return ()
    return (
        f"The first row ({', '.join(first)}) was read as an edge, though no other row has its "
        "names. If it is a header, pass --header yes --source 1 --target 2.",
    )
