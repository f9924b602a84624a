"""Finds a table's header, and which columns hold the regulator, target, sign and score."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from probal_graphdb.errors import InputError
from probal_graphdb.formats import layouts
from probal_graphdb.formats.numbers import is_missing, is_number
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import Table
from probal_graphdb.network import listing

_SAMPLE = 2_000  # rows that a guess looks at


@dataclass(frozen=True)
class Columns:
    """The column of each role."""

    source: int
    target: int
    sign: int | None = None
    score: int | None = None
    relation: int | None = None
    directed: int | None = None
    bidirected: int | None = None
    stimulation: int | None = None
    inhibition: int | None = None
    regulator_gene: int | None = None
    kind: int | None = None


def names_both_ends(row: Sequence[str]) -> bool:
    """Whether a row is the header of an edge table."""
    return None not in _named_ends(row)


def split_header(table: Table, options: ReadOptions) -> Table:
    """The rows of edges, under their header if they have one."""
    if options.header == "no":
        return table
    given = (options.source, options.target, options.sign, options.score)
    asked = {name.casefold() for name in given if name and not name.isdecimal()}
    for row, cells in enumerate(table.cells[:30].tolist()):
        if (asked and asked <= {cell.casefold() for cell in cells}) or names_both_ends(cells):
            if row and _is_edge_like(table, row):
                break
            return table.with_header(row)
    if options.header == "yes":
        return table.with_header()
    comment = table.last_comment
    if len(comment) == table.width and (
        names_both_ends(comment) or (asked and asked <= set(map(str.casefold, comment)))
    ):
        return replace(table, header=comment)
    return table.with_header() if _starts_with_header(table) else table


def find_columns(table: Table, options: ReadOptions) -> Columns:
    """The roles that the user gave, then those that the header names or the cells show."""
    if table.width < 2:
        raise InputError(
            f"{table.at(0) if len(table) else table.place}: has one column, but an edge needs a "
            "regulator and a target. Separate them with a tab or a comma."
        )
    if table.header[: len(layouts.NATIVE_HEADER)] == layouts.NATIVE_HEADER and not (
        options.source or options.target
    ):
        return with_details(table, Columns(0, 1, kind=4), options)
    source = table.find_column(options.source, "--source") if options.source else None
    target = table.find_column(options.target, "--target") if options.target else None
    if source is not None and source == target:
        raise InputError(f"{table.place}: --source and --target name the same column.")
    if source is None or target is None:
        found = _named_ends(table.header) if table.header else _shown_ends(table)
        if table.width == 2 and (source, target) != (None, None):
            found = (0, 1)
        # Naming the usual target as the source turns the edges round.
        if source == found[1] or target == found[0]:
            found = found[::-1] if (source, target) != (None, None) else found
        source, target = _first(source, found[0]), _first(target, found[1])
    if source is None or target is None or source == target:
        shown = listing(table.header or list(table.cells[0]))
        place = table.place if table.header else table.at(0)
        raise InputError(
            f"{place}: cannot tell which of ({shown}) holds the "
            f"{'regulator' if source is None else 'target'}. Pass --source and --target"
            f"{', or --header no if these are genes' if table.header else ' with column numbers'}."
        )
    columns = Columns(source, target)
    if table.header and not options.source:
        gene = _named(table, layouts.REGULATOR_GENES, (source, target))
        columns = replace(columns, regulator_gene=gene)
    return with_details(table, columns, options)


def with_details(table: Table, ends: Columns, options: ReadOptions) -> Columns:
    """Add the columns that describe an edge."""
    sign = table.find_column(options.sign, "--sign") if options.sign else None
    score = table.find_column(options.score, "--score") if options.score else None
    taken = (ends.source, ends.target, sign, score)
    if table.header:
        scores = (at for at in _all_named(table, layouts.SCORES, taken) if _numeric(table, at))
        return replace(
            ends,
            sign=_first(sign, _named(table, layouts.SIGNS, taken)),
            score=_first(score, next(scores, None)),
            relation=_named(table, layouts.RELATIONS, taken),
            directed=_named(table, layouts.DIRECTED, taken),
            bidirected=_named(table, ("bidirected",), taken),
            stimulation=_named(table, layouts.STIMULATION, taken),
            inhibition=_named(table, layouts.INHIBITION, taken),
        )
    free = [at for at in range(min(table.width, 12)) if at not in taken]
    relation = next((at for at in free if _mostly(table, at, layouts.is_relation)), None)
    after = max(ends.source, ends.target) + 1
    if score is None:
        # Further right, whole numbers are ids of papers more often than scores.
        numeric = (at for at in free if at >= after and _numeric(table, at))
        score = next((at for at in numeric if not _are_ids(table, at, at > after)), None)
    directed = after if after in free and _mostly(table, after, _is_truth_word) else None
    return replace(ends, sign=sign, score=score, relation=relation, directed=directed)


def _named_ends(header: Sequence[str]) -> tuple[int | None, int | None]:
    keys = {layouts.key(name): at for at, name in reversed(list(enumerate(header[:200]))) if name}
    # Symbols on both sides first, so that the two columns hold the same kind of name.
    for suffixes in (layouts.SYMBOL_SUFFIXES, ("", *layouts.SUFFIXES)):
        source = _spelled(keys, layouts.SOURCES, suffixes)
        target = _spelled(keys, layouts.TARGETS, suffixes)
        if source is not None and target is not None:
            return source, target
    if source is not None:
        loose = _spelled(keys, layouts.LOOSE_TARGETS, ("", *layouts.SYMBOL_SUFFIXES))
        if loose is not None:
            return source, loose
    pairs = [
        (not re.search("symbol|name", stem), at, keys[stem + second])
        for name, at in keys.items()
        for first, second in ("12", "ab", "xy")
        if name.endswith(first) and (stem := name[:-1]) + second in keys and _pairs_up(stem)
    ]
    return min(pairs)[1:] if pairs else (source, target)


def _pairs_up(stem: str) -> bool:
    return stem.endswith(tuple(layouts.PAIRED)) and (len(stem) > 4 or stem in layouts.PAIRED)


def _spelled(keys: dict[str, int], words: Iterable[str], suffixes: Sequence[str]) -> int | None:
    names = (word + suffix for word in words for suffix in suffixes)
    return next((keys[name] for name in names if name and name in keys), None)


def _shown_ends(table: Table) -> tuple[int | None, int | None]:
    """Without a header the ends come first, unless the cells speak against it."""
    if table.width == 2:
        return (None, None) if _has_fractions(table, 1) else (0, 1)
    first = int(_numbers_rows(table))
    if table.width == first + 2:
        return first, first + 1
    regulators, second, third = (set(table.cells[:_SAMPLE, first + at]) for at in range(3))
    regulators = set(map(str.casefold, regulators))
    if _mostly(table, first + 1, layouts.is_relation):
        return first, first + 2
    if _has_fractions(table, first) or _has_fractions(table, first + 1):
        return None, None
    if _numeric(table, first + 1) and not _numeric(table, first) and not _numeric(table, first + 2):
        return None, None
    if _mostly(table, first + 2, _describes_an_edge) or third == {""}:
        return first, first + 1
    in_second, in_third = (regulators & set(map(str.casefold, names)) for names in (second, third))
    return (first, first + 1) if in_second and not in_third else (None, None)


def _starts_with_header(table: Table) -> bool:
    """Whether a first row that does not name both ends is a header all the same."""
    first, body = table.cells[0, :200].tolist(), table.take(slice(1, _SAMPLE))
    below = set(body.cells[:, :200].ravel())
    known = [cell for cell in first if _is_column_word(cell) and cell not in below]
    if len(known) > 1 or (known and known[0] != "TF"):  # TF is also transferrin
        return True
    for at, cell in enumerate(first):
        if not cell or _describes_an_edge(cell) or is_missing(cell) or cell in below:
            continue
        values = set(body.cells[:, at]) - {""}
        if at >= 2 and values and all(map(_describes_an_edge, values)):
            return not below & set(first[:2])
    if len(body) and not any(map(is_number, first)) and all(map(is_number, below)):
        return True
    return bool(known) and not below & set(first[:2])


def _is_edge_like(table: Table, rows: int) -> bool:
    """Whether the rows above a seeming header share a name with those below it."""
    above, below = table.cells[:rows, :2], table.cells[rows + 1 : _SAMPLE, :2]
    return bool((set(above.ravel()) - {""}) & set(below.ravel()))


def _is_column_word(cell: str) -> bool:
    name = layouts.key(cell)
    ends = (*layouts.SOURCES[:6], *layouts.TARGETS[:2], "to", "gene")
    others = (*layouts.SIGNS, *layouts.SCORES, *layouts.RELATIONS, *layouts.OTHER_COLUMNS)
    if name in ("src", "cor", "mor", "mi", "id", "prob", "regulation"):  # also genes, or signs
        return False
    return name in others or any(name == end + s for end in ends for s in ("", *layouts.SUFFIXES))


def _describes_an_edge(cell: str) -> bool:
    return is_number(cell) or layouts.is_relation(cell) or _is_truth_word(cell)


def _is_truth_word(cell: str) -> bool:
    return cell.casefold() in ("true", "false")


def _mostly(table: Table, column: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in table.cells[:_SAMPLE, column] if not is_missing(cell)]
    passing = set(filter(test, set(cells)))
    return 2 * sum(cell in passing for cell in cells) > len(cells)


def _numeric(table: Table, column: int) -> bool:
    return _mostly(table, column, is_number)


def _has_fractions(table: Table, column: int) -> bool:
    return _mostly(table, column, lambda cell: is_number(cell) and not cell.isdecimal())


def _are_ids(table: Table, column: int, any_size: bool) -> bool:
    return _mostly(table, column, lambda cell: cell.isdecimal() and (any_size or len(cell) > 5))


def _numbers_rows(table: Table) -> bool:
    """Whether the first column only counts the rows."""
    counts = table.cells[:_SAMPLE, 0]
    if not all(cell.isdecimal() and len(cell) < 10 for cell in counts):
        return False
    rising = (np.diff(counts.astype(np.int64)) > 0).all()
    return bool(rising) and not any(_mostly(table, at, _describes_an_edge) for at in (1, 2))


def _all_named(table: Table, names: Iterable[str], taken: Sequence[int | None]) -> list[int]:
    keys = [layouts.key(name) for name in table.header]
    return [at for name in names for at, key in enumerate(keys) if key == name and at not in taken]


def _named(table: Table, names: Iterable[str], taken: Sequence[int | None]) -> int | None:
    return next(iter(_all_named(table, names, taken)), None)


def _first(given: int | None, found: int | None) -> int | None:
    return found if given is None else given
