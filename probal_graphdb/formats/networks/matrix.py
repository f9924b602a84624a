"""Adjacency matrices, with or without names. They stay numbers until the edges are chosen."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.networks.edges import scores
from probal_graphdb.formats.networks.edges.columns import Columns
from probal_graphdb.formats.networks.edges.headers import names_both_ends
from probal_graphdb.formats.networks.edges.listing import Listing
from probal_graphdb.formats.networks.matrix_codings import NO_EDGE, decode
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import limits, vocabulary
from probal_graphdb.formats.tables.delimited import Cells, check_size
from probal_graphdb.formats.tables.number_grid import NumberGrid
from probal_graphdb.formats.tables.numbers import is_missing, is_number, parse_numbers
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.network import Codes, Floats, Ints, Mark, Origin

_TRUTH = {"TRUE": "1", "True": "1", "true": "1", "FALSE": "0", "False": "0", "false": "0"}
_SIGN_OR_NONE = re.compile(r"(?i)[-+]?[01]([.,]0+)?|true|false|")
_MOST = 0.75  # a matrix with a bad cell is still a matrix, so that the error names the cell
_LABEL = "the matrix's values"


@dataclass(frozen=True)
class _Names:
    top: int  # how many rows hold names, 0 or 1
    left: int  # and how many columns
    rows: list[str]
    columns: list[str]


def may_be_matrix(options: ReadOptions) -> bool:
    return _is_asked(options) or not (options.input_format or options.source or options.target)


def list_matrix(table: Table, options: ReadOptions) -> Listing | None:
    """The edges of a table that is an adjacency matrix; None for any other table."""
    if not may_be_matrix(options):
        return None
    names = _find_names(table, table.cells[:, 0], options)
    if names is None:
        return None
    body = table.take(slice(names.top, None))
    short = np.flatnonzero(body.widths < table.width)
    if len(short):
        raise InputError(
            f"{body.at(short[0])}: has {body.widths[short[0]]} cells, but the matrix has "
            f"{table.width} columns. Complete the row."
        )
    values = _numbers(body, body.cells[:, names.left :])
    return _list_edges(table, body.lines, names, values, options)


def list_grid(grid: NumberGrid, options: ReadOptions) -> Listing | None:
    """As `list_matrix`."""
    head, first_column = grid.head, np.array(grid.first_column, dtype=object)
    names = _find_names(head, first_column, options)
    if names is None:
        return None
    values = grid.numbers
    if not names.top:
        values = np.vstack([_numbers(head, head.cells[:1, 1:]), values])
    if not names.left:
        lines = replace(head, lines=grid.lines[names.top :])
        values = np.hstack([_numbers(lines, first_column[names.top :, None]), values])
    return _list_edges(head, grid.lines[names.top :], names, values, options)


def _is_asked(options: ReadOptions) -> bool:
    return options.input_format == "matrix" or options.matrix is not None


def _find_names(head: Table, first_column: Cells, options: ReadOptions) -> _Names | None:
    """`head` has at least the first rows. A block of numbers that is no matrix is an error."""
    asked, height = _is_asked(options), len(first_column)
    names = _names_of_one_set(head.cells, first_column, asked)
    names = names or _names_of_two_sets(head.cells, first_column, asked)
    wide = min(height + 3, head.width) > 4 and _is_numeric(head.cells[1:9, 1:], False)
    if names is None and (asked or (wide and not names_both_ends(head.cells[0].tolist()))):
        raise InputError(
            f"{head.place}: has {height:,} rows and {head.width:,} columns, and is no "
            "adjacency matrix, whose rows and columns are the same genes. For regulators against "
            "targets pass --matrix row-to-column or column-to-row; for a table of edges, --source "
            "and --target; for expression data use learn."
        )
    return names


def _names_of_one_set(cells: Cells, first_column: Cells, asked: bool) -> _Names | None:
    height, width = len(first_column), cells.shape[1]
    if width < 2 or height < 2 or not _is_numeric(cells[1:9, 1:], share=_MOST):
        return None
    small = width <= 3 and not asked  # so that it could as well be a table of edges
    if small and (
        height > width + 1
        or (names_both_ends(cells[0].tolist()) and not cells[0, -1].endswith("3"))
    ):
        return None
    above, beside = cells[0, 1:].tolist(), first_column[1:].tolist()
    text_above, text_beside = (
        not _is_numeric(labels, share=_MOST) for labels in (cells[0, 1:], first_column[1:])
    )
    if width > 2 and not _is_numeric(cells[0, :1], missing=False):
        both = _reconcile(beside, above, rectangular=not small and text_above and text_beside)
        if both and (text_above or not cells[0, 0] or set(above) == set(beside)):
            return _Names(1, 1, *both)
    if height == width + 1 and not text_beside and (text_above or not small):
        names, top, left = cells[0].tolist(), 1, 0
    elif width == height + 1 and text_beside and not text_above:
        names, top, left = first_column.tolist(), 0, 1
    elif height == width and not text_above and _is_numeric(first_column):
        names, top, left = [f"X{number}" for number in range(1, width + 1)], 0, 0
    else:
        return None
    diagonal = cells[top:, left:].diagonal()
    if small and not all(re.fullmatch(r"-?[0.,]*(e.0+)?", _TRUTH.get(c, c)) for c in diagonal):
        return None
    return _Names(top, left, names, names)


def _names_of_two_sets(cells: Cells, first_column: Cells, asked: bool) -> _Names | None:
    """Regulators against targets. Expression data look alike, unless the values are 0 and ±1."""
    body, above, beside = cells[1:200, 1:], cells[0, 1:], first_column[1:]
    if not body.size or not _is_numeric(body, share=_MOST) or _is_numeric(above, share=_MOST):
        return None
    has_corner = vocabulary.key(cells[0, 0]) in ("", *vocabulary.GENES)
    is_plain = has_corner and len(above) > 1 and not names_both_ends(cells[0].tolist())
    is_plain = is_plain and not _is_numeric(beside, share=_MOST)
    if asked or (is_plain and all(map(_SIGN_OR_NONE.fullmatch, set(body.ravel())))):
        return _Names(1, 1, beside.tolist(), above.tolist())
    return None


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


def _numbers(body: Table, cells: Cells) -> Floats:
    """0 where a cell is empty, and NaN where it says that it is missing."""
    if cells[0, -1] in _TRUTH:
        codes, words = pd.factorize(cells.ravel())
        spelled = np.array([_TRUTH.get(word, word) for word in words], dtype=object)
        cells = spelled[codes].reshape(cells.shape)
    return np.where(cells.astype(bool), parse_numbers(cells, body.at, body.separator), 0.0)


def _square(head: Table, lines: Ints, names: _Names, values: Floats) -> tuple[list[str], Floats]:
    """All genes, and the values with each gene as a row and as a column."""
    for own in (names.rows, names.columns):
        if "" in own or len(set(own)) < len(own):
            odd = next(name for name, count in Counter(own).items() if not name or count > 1)
            raise InputError(f"{head.place}: the name {odd!r} is empty or repeated. Rename it.")
    genes = list(dict.fromkeys([*names.rows, *names.columns]))
    check_size(len(genes) ** 2, head.place)
    if len(genes) ** 2 > 200 * values.size + 5 * limits.MAX_IMPLIED:
        raise InputError(
            f"{head.place}: has too few rows or columns for a matrix of {len(genes):,} genes. "
            "Write its edges as a table."
        )
    for row in np.flatnonzero(np.isnan(values).any(axis=1)).tolist():
        for column in np.flatnonzero(np.isnan(values[row])).tolist():
            if names.rows[row] != names.columns[column]:
                raise InputError(
                    f"{head.place}, {head.unit} {lines[row]}: the value for "
                    f"{names.columns[column]} is missing. Write 0 for no edge."
                )
    values = np.nan_to_num(values, copy=False)
    if names.rows == names.columns:
        return genes, values
    position = {gene: at for at, gene in enumerate(genes)}
    square = np.zeros((len(genes), len(genes)))
    square[: len(names.rows), [position[name] for name in names.columns]] = values
    return genes, square


def _list_edges(
    head: Table, lines: Ints, names: _Names, values: Floats, options: ReadOptions
) -> Listing:
    genes, values = _square(head, lines, names, values)
    # Regulators are fewer than their targets.
    usual = "column-to-row" if len(names.columns) < len(names.rows) else "row-to-column"
    if (options.matrix or usual) == "column-to-row":
        values = values.T
    marks, coding = decode(values, options, head.place)
    notices = _notices(names, marks, coding, None if options.matrix else usual)
    ranking, skipped = None, dict[str, int]()
    if coding == "weights":
        ranking = _ranking(values, marks, options, head.place)
        skipped = _drop_weak_cells(values, marks, ranking, options)
    tails, heads = np.nonzero(marks != NO_EDGE)
    spelled = np.array(genes, dtype=object)
    edges = Table(
        head.place,
        np.stack([spelled[tails], spelled[heads]], axis=1),
        np.resize(lines, len(genes))[tails],
        np.full(len(tails), 2),
        header=("source", "target", _LABEL),
        notices=head.notices,
        unit=head.unit,
    )
    return Listing(
        edges,
        Columns(0, 1, score=2 if ranking else None),
        Origin(head.place, "matrix", notices=notices, skipped=skipped),
        genes=genes,
        marks=marks[tails, heads],
        exact_names=True,
        candidates=ranking is not None,
        scores=values[tails, heads] if ranking else None,
        ranking=ranking,
    )


def _notices(names: _Names, marks: Codes, coding: str, guessed: str | None) -> tuple[str, ...]:
    notices = []
    if not (names.top or names.left):
        notices.append("The matrix has no names, so its genes are X1, X2 and so on.")
    has_arrows = (marks == Mark.DIRECTED).sum() > (marks.diagonal() == Mark.DIRECTED).sum()
    if coding == "causal-learn":
        notices.append("The matrix was read in causal-learn's coding, where -1 is an edge's tail.")
    elif has_arrows and guessed == "column-to-row":
        notices.append(
            "The matrix has fewer columns than rows, so its columns were read as the regulators. "
            "If its rows are, pass --matrix row-to-column."
        )
    elif has_arrows and guessed:
        notices.append(
            "The matrix was read from row to column. If its columns are the regulators, as in "
            "pcalg, pass --matrix column-to-row."
        )
    return tuple(notices)


def _ranking(values: Floats, marks: Codes, options: ReadOptions, place: str) -> scores.Ranking:
    """A matrix that scores every pair is refused here, before any of its cells becomes a row."""
    is_edge = marks != NO_EDGE
    weights, is_symmetric = values[is_edge], (marks == Mark.UNDIRECTED).any()
    pairs = len(weights) - is_symmetric * int(is_edge.diagonal().sum())
    is_dense = pairs >= 6 and scores.is_nearly_all(pairs, is_edge.any(axis=1), is_edge.any(axis=0))
    if is_dense and not scores.wants_cut(options) and np.ptp(np.abs(weights)):
        hint = "" if is_symmetric else " If it holds expression data, use learn."
        raise scores.no_network_yet(place, pairs, hint)
    ranking = scores.ranking_of(weights, _LABEL, options, place)
    is_plain = not (options.strongest or ranking.notices)
    if is_plain and is_dense and is_symmetric and not values.diagonal().any():
        doubt = scores.low_may_be_strong("a diagonal of zeros suggests distances")
        return replace(ranking, notices=(doubt,))
    return ranking


def _drop_weak_cells(
    values: Floats, marks: Codes, ranking: scores.Ranking, options: ReadOptions
) -> dict[str, int]:
    """Unmark the cells that no cut can keep, and count them. The exact cut is made on the rows."""
    if not scores.wants_cut(options):
        return {}
    is_pair = (marks != NO_EDGE) & ~np.eye(len(marks), dtype=bool)
    strengths, skipped = ranking.strengths(values[is_pair]), {}
    kept = np.ones(len(strengths), dtype=bool)
    if options.min_score is not None:
        kept = strengths >= ranking.least(options.min_score)
        kept[np.argsort(strengths)[-1:] if not kept.any() else []] = True  # to show the kind
        skipped[scores.BELOW_MIN_SCORE] = int(np.sum(~kept))
    if options.top is not None and (most := 2 * int(options.top)) < kept.sum():  # two cells a pair
        is_weak = kept & (strengths < np.partition(strengths, -most)[-most])
        skipped[scores.NOT_IN_TOP] = int(is_weak.sum())
        kept &= ~is_weak
    marks[is_pair] = np.where(kept, marks[is_pair], NO_EDGE)
    return {reason: count for reason, count in skipped.items() if count}
