"""The sample sheet as a user writes it."""

import re
import unicodedata

import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.lab.columns import column_named
from probal_graphdb.formats.paths import place_of
from probal_graphdb.formats.tables import vocabulary
from probal_graphdb.formats.tables.frames import as_pandas, as_saved, with_row_names
from probal_graphdb.formats.tables.names import unescape_all
from probal_graphdb.formats.tables.numbers import is_missing
from probal_graphdb.formats.tables.table import Table, read_table
from probal_graphdb.network import FilePath
from probal_graphdb.phrases import every
from probal_graphdb.screens.sheet import SampleSheet


def read_sample_sheet(given: FilePath | pd.DataFrame, encoding: str | None = None) -> SampleSheet:
    given = as_pandas(given)
    if isinstance(given, pd.DataFrame):
        table = as_saved(with_row_names(given)).with_header()
        place = "the sample sheet"
    else:
        table = read_table(given, encoding=encoding).with_header()
        place = place_of(given)
    filled = [at for at in range(table.width) if table.header[at] or any(table.cells[:, at])]
    if table.header[0] == "" and _numbers_its_rows(table):
        filled = filled[1:]
    named = column_named(table.header, ("label",))
    first = filled[0] if named is None else named
    perturbed = column_named(table.header, vocabulary.PERTURBED, but=first)
    if perturbed is None or not len(table):
        raise InputError(
            f"{place}: is no sample sheet, as it has only ({every(table.header)}) and "
            f"{len(table):,} rows. Its first column holds labels or names of samples, and its "
            "column perturbed a gene or control. --write-samples FILE writes one to start from."
        )
    method, replicate = (
        column_named(table.header, [n], but=first) for n in ("method", "replicate")
    )
    rows = _distinct_rows(table, first, filled)

    def cells(column: int | None) -> list[str]:
        if column is None:
            return [""] * len(rows)
        texts = unescape_all(table.cells[rows, column]).tolist()
        # NA is empty, but a label or a treatment may be None.
        return [
            "" if column != first and is_missing(n) and n.casefold() != "none" else n for n in texts
        ]

    others = sorted(set(filled) - {first, perturbed, method, replicate})
    return SampleSheet(
        labels=cells(first),
        perturbed=cells(perturbed),
        method=cells(method),
        replicate=cells(replicate),
        covariates={table.label(at): list(map(_level, cells(at))) for at in others},
        place=place,
        first_column=table.header[first],
    )


def _level(cell: str) -> str:
    """7 and 7.0 are one day."""
    return re.sub(r"(?<=\d)\.0+$", "", unicodedata.normalize("NFKC", cell))


def _numbers_its_rows(table: Table) -> bool:
    """As pandas and R do unasked, before the labels."""
    numbers = table.cells[:, 0].tolist()
    counts_up = any(numbers == list(map(str, range(n, n + len(numbers)))) for n in (0, 1))
    return (
        counts_up
        and table.width > 2
        and vocabulary.key(table.header[1]) not in vocabulary.PERTURBED
    )


def _distinct_rows(table: Table, first: int, columns: list[int]) -> list[int]:
    rows: dict[str, int] = {}
    for row, label in enumerate(table.cells[:, first].tolist()):
        earlier = rows.setdefault(label, row)
        if (table.cells[earlier, columns] != table.cells[row, columns]).any():
            raise InputError(
                f"{table.at(row)}: lists {label[:60]!r} again, with other values. Keep one row, "
                "or list the names of samples in the first column."
            )
    return list(rows.values())
