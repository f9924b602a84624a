"""Adjacency matrices, with or without names, in the codings of the common tools."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.networks.edges.assembly import Listing
from probal_graphdb.formats.networks.edges.columns import Columns
from probal_graphdb.formats.networks.edges.headers import names_both_ends
from probal_graphdb.formats.networks.edges.signs_and_marks import pag_error
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import limits
from probal_graphdb.formats.tables.delimited import Cells, check_size
from probal_graphdb.formats.tables.numbers import is_missing, is_number, parse_numbers
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.network import Codes, Floats, Mark, Origin

_TRUTH = {"TRUE": "1", "True": "1", "true": "1", "FALSE": "0", "False": "0", "false": "0"}
_NO_EDGE = -1
_MOST = 0.75  # a matrix with a bad cell is still a matrix, so that the error names the cell


def list_matrix(table: Table, options: ReadOptions) -> Listing | None:
    """The edges of a table that is an adjacency matrix; None for any other table."""
    asked = options.input_format == "matrix" or options.matrix is not None
    if not asked and (options.input_format or options.source or options.target):
        return None
    layout = _layout(table, asked)
    if layout is None:
        wide = min(len(table) + 3, table.width) > 4 and _is_numeric(table.cells[1:9, 1:], False)
        if asked or (wide and not names_both_ends(table.cells[0].tolist())):
            raise InputError(
                f"{table.place}: has {len(table):,} rows and {table.width:,} columns, and is no "
                "adjacency matrix, whose rows and columns are the same genes. For a table of "
                "edges pass --source and --target; for expression data use learn."
            )
        return None
    top, left, row_names, column_names = layout
    body = table.take(slice(top, None))
    short = np.flatnonzero(body.widths < table.width)
    if len(short):
        raise InputError(
            f"{body.at(short[0])}: has {body.widths[short[0]]} cells, but the matrix has "
            f"{table.width} columns. Complete the row."
        )
    genes = list(dict.fromkeys([*row_names, *column_names]))
    for names in (row_names, column_names):
        if "" in names or len(set(names)) < len(names):
            odd = next(name for name, count in Counter(names).items() if not name or count > 1)
            raise InputError(f"{table.place}: the name {odd!r} is empty or repeated. Rename it.")
    check_size(len(genes) ** 2, table.place)
    if len(genes) ** 2 > 200 * body.cells.size + 5 * limits.MAX_IMPLIED:
        raise InputError(
            f"{table.place}: has too few rows or columns for a matrix of {len(genes):,} genes. "
            "Write its edges as a table."
        )
    position = {gene: at for at, gene in enumerate(genes)}
    values = np.zeros((len(genes), len(genes)))
    block = np.ix_(range(len(row_names)), [position[name] for name in column_names])
    values[block] = _values(body, left, row_names, column_names)
    lines = np.resize(body.lines, len(genes))
    named = () if top or left else ("The matrix has no names, so its genes are X1, X2 and so on.",)
    return _list_edges(replace(table, lines=lines), genes, values, named, options)


def _layout(table: Table, asked: bool) -> tuple[int, int, list[str], list[str]] | None:
    """How many rows and columns hold names (0 or 1), and the names of the rows and columns."""
    cells, (height, width) = table.cells, table.cells.shape
    if width < 2 or height < 2 or not _is_numeric(cells[1:9, 1:], share=_MOST):
        return None
    small = width <= 3 and not asked  # so that it could as well be a table of edges
    if small and (
        height > width + 1
        or (names_both_ends(cells[0].tolist()) and not cells[0, -1].endswith("3"))
    ):
        return None
    above, beside = cells[0, 1:].tolist(), cells[1:, 0].tolist()
    text_above, text_beside = (
        not _is_numeric(labels, share=_MOST) for labels in (cells[0, 1:], cells[1:, 0])
    )
    if width > 2 and not _is_numeric(cells[0, :1], missing=False):
        both = _reconcile(beside, above, rectangular=not small and text_above and text_beside)
        if both and (text_above or not cells[0, 0] or set(above) == set(beside)):
            return 1, 1, *both
    if height == width + 1 and not text_beside and (text_above or not small):
        names, top, left = cells[0].tolist(), 1, 0
    elif width == height + 1 and text_beside and not text_above:
        names, top, left = cells[:, 0].tolist(), 0, 1
    elif height == width and not text_above and _is_numeric(cells[:, 0]):
        names, top, left = [f"X{number}" for number in range(1, width + 1)], 0, 0
    else:
        return None
    diagonal = cells[top:, left:].diagonal()
    if small and not all(re.fullmatch(r"-?[0.,]*(e.0+)?", _TRUTH.get(c, c)) for c in diagonal):
        return None
    return top, left, names, names


def _reconcile(
    rows: list[str], columns: list[str], rectangular: bool
) -> tuple[list[str], list[str]] | None:
    """The names of rows and columns, if they are those of one set of genes."""
    if set(rows) == set(columns):
        return rows, columns
    if len(rows) == len(columns):
        # R's read.csv turns the column HLA-A into HLA.A, and 7157 into X7157.
        if [re.sub(r"^(?=[\d_])", "X", re.sub(r"[^\w.]", ".", name)) for name in rows] == columns:
            return rows, rows
        if list(map(str.casefold, rows)) == list(map(str.casefold, columns)):
            return rows, rows
        if _only_counts(rows):
            return columns, columns
        if _only_counts(columns):
            return rows, rows
    nested = set(rows) <= set(columns) or set(columns) <= set(rows)
    return (rows, columns) if rectangular and nested else None


def _only_counts(names: list[str]) -> bool:
    digits = [name.removeprefix("V") for name in names]
    return any(digits == list(map(str, range(start, start + len(names)))) for start in (0, 1))


def _is_numeric(cells: Cells, missing: bool = True, share: float = 1.0) -> bool:
    sample = cells.ravel()[:5_000].tolist()
    fits = {c for c in set(sample) if is_number(c) or c in _TRUTH or (missing and is_missing(c))}
    return sum(cell in fits for cell in sample) >= share * len(sample)


def _values(body: Table, left: int, row_names: list[str], column_names: list[str]) -> Floats:
    cells = body.cells[:, left:]
    if cells[0, -1] in _TRUTH:
        codes, words = pd.factorize(cells.ravel())
        spelled = np.array([_TRUTH.get(word, word) for word in words], dtype=object)
        cells = spelled[codes].reshape(cells.shape)
    values = parse_numbers(cells, body.at, body.separator)
    for row, column in np.argwhere(np.isnan(values) & cells.astype(bool)).tolist():
        if row_names[row] != column_names[column]:
            raise InputError(
                f"{body.at(row)}: the value for {column_names[column]} is {cells[row, column]!r}. "
                "Write 0 for no edge."
            )
    return np.nan_to_num(values)


def _list_edges(
    table: Table, genes: list[str], values: Floats, notices: tuple[str, ...], options: ReadOptions
) -> Listing:
    if options.matrix == "column-to-row":
        values = values.T
    marks, coding = _decode(values, options, table.place)
    tails, heads = np.nonzero(marks != _NO_EDGE)
    names = np.array(genes, dtype=object)
    cells = np.stack([names[tails], names[heads], values[tails, heads].astype(str)], axis=1)
    if coding == "causal-learn":
        notices += ("The matrix was read in causal-learn's coding, where -1 is an edge's tail.",)
    elif options.matrix is None and (marks == Mark.DIRECTED).any():
        notices += (
            "The matrix was read from row to column. If its columns are the regulators, as in "
            "pcalg, pass --matrix column-to-row.",
        )
    edges = Table(
        table.place,
        cells,
        table.lines[tails],
        np.full(len(cells), 3),
        header=("source", "target", "the matrix's values"),
        notices=table.notices,
        unit=table.unit,
    )
    return Listing(
        edges,
        Columns(0, 1, score=2 if coding == "weights" else None),
        Origin(table.place, "matrix", notices=notices),
        genes=genes,
        marks=marks[tails, heads],
        exact_names=True,
        candidates=coding == "weights",
    )


def _decode(values: Floats, options: ReadOptions, place: str) -> tuple[Codes, str]:
    """The mark of each cell that stands for an edge, and the name of the coding."""
    present = values != 0
    used = set(np.unique(values[present])[:10].tolist())
    upper = np.triu(np.ones(values.shape, dtype=bool), 1)
    mirrored = present & (values == values.T)
    both_ends = bool((present == present.T).all() and not present.diagonal().any())
    marks = np.where(present, Mark.DIRECTED, _NO_EDGE).astype(np.int8)
    symmetric = bool((mirrored == present).all())
    if both_ends and not symmetric and used & {2, 3} and (used <= {-1, 1, 2} or used <= {1, 2, 3}):
        raise pag_error(place)
    if both_ends and -1 in used and used <= {-1, 1} and options.kind in (None, "dag", "cpdag"):
        marks[values == 1] = _NO_EDGE
        marks[mirrored] = np.where(values[mirrored] == 1, Mark.BIDIRECTED, Mark.UNDIRECTED)
        marks[mirrored & ~upper] = _NO_EDGE
        return marks, "causal-learn"
    flags = used <= {1} or (used <= {1, 2} and bool(mirrored[values == 2].all()))
    if (flags or symmetric) and (options.kind != "dag" or (flags and 2 in used)):
        marks[mirrored & upper] = Mark.UNDIRECTED
        marks[mirrored & upper.T] = _NO_EDGE
    return marks, "flags" if flags else "weights"
