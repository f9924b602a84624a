"""Files of results: directions, a table of differential expression, or expression data."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.evidence.screens import Differential, Directions, Screen
from probal_graphdb.formats.lab.expression import (
    IsGene,
    file_table,
    frame_expression,
    is_anndata,
    is_text,
    read_expression,
    table_expression,
)
from probal_graphdb.formats.networks.edges.headers import named_ends
from probal_graphdb.formats.options import ResultsOptions
from probal_graphdb.formats.tables import vocabulary
from probal_graphdb.formats.tables.frames import as_saved, with_row_names
from probal_graphdb.formats.tables.names import unescape, unescape_all
from probal_graphdb.formats.tables.numbers import is_missing, is_number
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.network import Mark
from probal_graphdb.phrases import listing

_FORMS = (
    "Results have the columns source and target; or perturbed, measured and padj; "
    "or perturbed and one for each gene."
)
_STATISTICS = (*vocabulary.ADJUSTED_P_VALUES, *vocabulary.RAW_P_VALUES, *vocabulary.EFFECTS)
_GLANCE = 50  # rows of a DataFrame, to tell its form
_CORRECTED = re.compile("^p.*(adj|corrected|bh|bonferroni)|^(adj|corrected|bh).*p|fdr|^qval")


def read_results(given: object, options: ResultsOptions, is_gene: IsGene) -> Screen:
    """From a file, a DataFrame or an AnnData. The form is told from the content."""
    if is_anndata(given):
        return read_expression(given, options, is_gene)
    if isinstance(given, pd.DataFrame):
        frame = with_row_names(given)
        if _is_expression(as_saved(frame.iloc[:_GLANCE]), options, is_gene):
            return frame_expression(given, options, is_gene)
        table = as_saved(frame)
    else:
        table = file_table(given, options)
        if len(table.last_comment) == table.width and None not in named_ends(table.last_comment):
            return _of_pairs(replace(table, header=table.last_comment), options)
        if _is_expression(table, options, is_gene):
            return table_expression(table, options, is_gene)
    if not options.names_columns and _is_bare_pairs(table, options, is_gene):
        return _directions(table, {"source": "column 1", "target": "column 2"}, 0, 1, None)
    return _of_pairs(table.with_header(), options)


def _is_expression(table: Table, options: ResultsOptions, is_gene: IsGene) -> bool:
    if options.names_columns:
        return False
    if options.genes_in or _heads_genes(table, is_gene):
        return True
    numbers = sum(map(is_number, table.cells[len(table) // 2]))
    about_pairs = _column(table.cells[0].tolist(), _STATISTICS) is not None
    return not about_pairs and numbers > max(2, table.width - 3)


def _is_bare_pairs(table: Table, options: ResultsOptions, is_gene: IsGene) -> bool:
    return table.width == 2 and options.header != "yes" and any(map(is_gene, table.cells[0]))


def _heads_genes(table: Table, is_gene: IsGene) -> bool:
    """Whether genes stand above columns of numbers, beside a column of labels."""
    if len(table) < 3:
        return False
    first = table.cells[0].tolist()
    genes = [at for at, name in enumerate(first) if is_gene(name)]
    labelled = any(not is_gene(name) and not is_number(name) for name in first)
    return labelled and sum(not is_text(table.cells[1:, at]) for at in genes[:3]) > 1


def _of_pairs(table: Table, options: ResultsOptions) -> Directions | Differential:
    table = table.take((table.cells != np.array(table.header, dtype=object)).any(axis=1))
    if not len(table):
        raise InputError(f"{table.place}: has a header but no rows. {_FORMS}")

    def column(asked: str | None, option: str, *words: str) -> int | None:
        return _column(table.header, words) if asked is None else table.find_column(asked, option)

    corrected = filter(_CORRECTED.search, map(vocabulary.key, table.header))
    p_words = *vocabulary.ADJUSTED_P_VALUES, *corrected, *vocabulary.RAW_P_VALUES
    p = column(options.p_column, "--p-column", *p_words)
    perturbed = column(options.perturbed_column, "--perturbed-column", *vocabulary.PERTURBED)
    source, target = named_ends(table.header)
    if p is not None:
        measured = column(options.measured_column, "--measured-column")
        return _differential(table, source if perturbed is None else perturbed, measured, p)
    if _column(table.header, vocabulary.EFFECTS) is not None or options.measured_column is not None:
        raise InputError(
            f"{table.place}: none of ({listing(table.header)}) is known as an adjusted p-value. "
            "Name that column with --p-column."
        )
    if source is None or target is None:
        raise InputError(
            f"{table.place}: cannot tell what the columns ({listing(table.header)}) hold. {_FORMS}"
        )
    if perturbed is None:
        perturbed = _column(table.header, ["experiment"])
    roles = {"source": source, "target": target, "perturbed": perturbed}
    return _directions(table, _labelled(table, roles), source, target, perturbed)


def _differential(
    table: Table, perturbed: int | None, measured: int | None, p: int
) -> Differential:
    if measured is None:
        measured = _column(table.header, (*vocabulary.MEASURED, ""), but=perturbed)
    if perturbed is None:
        perturbed = _column(table.header, vocabulary.LOOSE_PERTURBED, but=measured)
        if perturbed is not None and measured is not None:
            _refuse_swapped(table, perturbed, measured)
    if measured is None:
        raise InputError(
            f"{table.place}: cannot tell which of ({listing(table.header)}) holds the measured "
            "gene. Name it with --measured-column."
        )
    _refuse_short_rows(table, max(measured, p, perturbed or 0))
    values = table.numbers(p)
    if len(wrong := np.flatnonzero((values < 0) | (values > 1))):
        raise InputError(
            f"{table.at(wrong[0])}: {table.label(p)} is {table.cells[wrong[0], p]}, but a p-value "
            "lies from 0 to 1. Name the right column with --p-column."
        )
    return Differential(
        table.place,
        _labelled(table, {"perturbed": perturbed, "measured": measured, "p": p}),
        table.notices,
        table.header,
        None if perturbed is None else unescape_all(table.cells[:, perturbed]),
        unescape_all(table.cells[:, measured]),
        values,
        is_adjusted=vocabulary.key(table.label(p)) not in vocabulary.RAW_P_VALUES,
    )


def _refuse_swapped(table: Table, perturbed: int, measured: int) -> None:
    """A `target` is the guide's in some pipelines, and the regulator's in others."""
    more_perturbed = len(set(table.cells[:, perturbed])) > len(set(table.cells[:, measured]))
    if more_perturbed and "target" in vocabulary.key(table.label(perturbed)):
        raise InputError(
            f"{table.place}: cannot tell whether {table.label(perturbed)} or "
            f"{table.label(measured)} is the perturbed gene. Name it with --perturbed-column."
        )


def _unused_fractions(table: Table) -> list[str]:
    """P-values under an unknown name would make every row a direction."""
    return [
        f"Every row was taken as a direction. If {table.label(at)} holds p-values, pass --p-column."
        for at, cells in enumerate(table.cells[:100].T.tolist())
        if any(re.fullmatch(r"0[.,]\d+|[\d.,]+[eE]-\d+", cell) for cell in cells)
    ]


def _directions(
    table: Table, columns: dict[str, str], source: int, target: int, perturbed: int | None
) -> Directions:
    _refuse_short_rows(table, max(source, target))
    stated = _column(table.header, vocabulary.DIRECTED)
    rows, open_rows = [], 0
    for row, cells in enumerate(table.cells.tolist()):
        arrow = next((cell for cell in cells if cell in vocabulary.ARROWS), "->")
        says_not = stated is not None and cells[stated].casefold() in vocabulary.FALSE
        if says_not or vocabulary.ARROWS[arrow] != Mark.DIRECTED:
            open_rows += 1
            continue
        ends = [unescape(cells[source]), unescape(cells[target])]
        label = "" if perturbed is None or is_missing(cells[perturbed]) else cells[perturbed]
        rows.append(
            [row, *(ends[::-1] if arrow in vocabulary.REVERSED_ARROWS else ends), unescape(label)]
        )
    kept, *found = np.array(rows, dtype=object).reshape(-1, 4).T
    notices = [f"Rows that give no direction were passed over: {open_rows:,}."] * bool(open_rows)
    notices += _unused_fractions(table)
    place_of_row = table.take(kept.astype(np.int64)).at
    return Directions(table.place, columns, (*table.notices, *notices), place_of_row, *found)


def _refuse_short_rows(table: Table, last: int) -> None:
    if table.unit == "line" and len(short := np.flatnonzero(table.widths <= last)):
        raise InputError(
            f"{table.at(short[0])}: ends before {table.label(last)}. "
            "Check its separator, complete it or remove it."
        )


def _column(header: Sequence[str], words: Sequence[str], but: int | None = None) -> int | None:
    keys = {vocabulary.key(name): at for at, name in enumerate(header[:200]) if at != but}
    return next((keys[word] for word in words if word in keys), None)


def _labelled(table: Table, roles: dict[str, int | None]) -> dict[str, str]:
    return {role: table.label(at) for role, at in roles.items() if at is not None}
