"""From rows to a network, counting what becomes of each row. Every format ends here."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import cast, get_args

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.aliases import read_aliases
from probal_graphdb.formats.networks.edges import scores
from probal_graphdb.formats.networks.edges.beliefs import read_beliefs
from probal_graphdb.formats.networks.edges.columns import Columns
from probal_graphdb.formats.networks.edges.rounds import marks_before_rounds, read_rounds
from probal_graphdb.formats.networks.edges.signs_and_marks import (
    read_marks,
    read_signs,
    signs_of_scores,
)
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import limits, vocabulary
from probal_graphdb.formats.tables.content import ILLEGIBLE, illegible_name
from probal_graphdb.formats.tables.names import (
    damaged_name_notices,
    merge_case,
    split_name_notices,
    unescape,
)
from probal_graphdb.formats.tables.table import Table
from probal_graphdb.genes import Aliases
from probal_graphdb.network import (
    Codes,
    Floats,
    InputNetwork,
    Ints,
    Kind,
    Mark,
    Mask,
    Origin,
    build_network,
)


@dataclass(frozen=True)
class Listing:
    """Edges as an input lists them, before any is merged or left out."""

    table: Table
    columns: Columns
    origin: Origin
    genes: Sequence[str] = ()  # those declared, with an edge or without
    marks: Codes | None = None  # where no cell says otherwise; directed if None
    kind: str | None = None  # as the input states it
    exact_names: bool = False  # the names are known to be distinct and as intended
    candidates: bool = False  # rows may be scored pairs, of which only some are edges


@dataclass
class _RowTally:
    """The rows still kept, and what became of the others."""

    kept: Mask
    skipped: dict[str, int]
    notices: list[str] = field(default_factory=list)

    def skip(self, rows: Mask, reason: str) -> None:
        if count := int(np.count_nonzero(rows & self.kept)):
            self.skipped[reason] = self.skipped.get(reason, 0) + count
            self.kept &= ~rows


def network_of(listed: Listing, options: ReadOptions) -> InputNetwork:
    table, columns = listed.table, listed.columns
    tally = _RowTally(np.ones(len(table), dtype=bool), dict(listed.origin.skipped))
    aliases = None if options.aliases is None else read_aliases(options.aliases)
    names, tails, heads, declared = _number_names(listed, options, aliases, tally)
    default = np.full(len(table), Mark.DIRECTED, np.int8) if listed.marks is None else listed.marks
    marks, backward = read_marks(table, columns, default)
    is_plain = not (marks != default).any()
    past_rounds = read_rounds(table, names, tails, heads)
    marks, backward = marks_before_rounds(table, marks, backward)
    if backward.any():
        tails, heads = np.where(backward, heads, tails), np.where(backward, tails, heads)
    signs, sign_columns = read_signs(table, columns)
    used = {"source": [columns.source], "target": [columns.target], "sign": sign_columns}
    kind = options.kind or _stated_kind(listed, marks)
    if columns.score is not None:
        weights = table.numbers(columns.score)
        if not sign_columns and (weights < 0).any():
            signs, used["sign"] = signs_of_scores(weights), [columns.score]
        before, ends = tally.kept.sum(), (tails, heads)
        if kind is None and _scores_have_no_direction(
            listed, tally, weights, marks, is_plain, ends
        ):
            kind = "association"
        if (
            kind in ("association", "undirected")
            and (options.kind is None or scores.wants_cut(options))
            and listed.candidates
            and listed.kind is None
        ):
            tally.skip(tails == heads, "a gene's score with itself")
            ends = np.minimum(tails, heads), np.maximum(tails, heads)
        _cut(listed, options, tally, weights, names, (tails, heads), ends)
        if scores.wants_cut(options) or tally.kept.sum() < before:
            used["score"] = [columns.score]
    elif scores.wants_cut(options):
        raise InputError(
            f"{table.place}: --top and --min-score need scores, and no column is known to hold "
            "them. Name one with --score."
        )
    if not is_plain:
        used["directed"] = [at for at in (columns.directed, columns.relation) if at is not None][:1]
    if columns.regulator_gene is not None:
        used["regulator gene"] = [columns.regulator_gene]

    beliefs = read_beliefs(table, columns, is_ours=listed.kind is not None)
    if not tally.kept.all():
        kept = tally.kept
        beliefs = {name: values[kept] for name, values in beliefs.items()}
        tails, heads, marks, signs = tails[kept], heads[kept], marks[kept], signs[kept]
    names, tails, heads = _drop_unused(names, tails, heads, declared)
    if not len(tails) and tally.skipped and not (names and listed.exact_names):
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in tally.skipped.items())
        raise InputError(f"{table.place}: no row is left as an edge ({reasons}).")
    tally.notices += damaged_name_notices(names)
    tally.notices += [] if listed.exact_names else split_name_notices(names)
    if listed.candidates and not listed.exact_names:
        if kind not in ("association", "undirected"):
            tally.notices += _two_sides_notice(tails, heads, len(names))
        if kind is None and (marks == Mark.DIRECTED).all():
            tally.notices += _both_ways_notice(tails, heads, len(names))
    labels = {role: " and ".join(map(table.label, at)) for role, at in used.items() if at}
    not_genes = listed.origin.not_genes
    origin = replace(
        listed.origin,
        columns={
            role: label
            for role, label in labels.items()
            if listed.origin.format == "table" or label not in ("source", "target")
        },
        skipped=tally.skipped,
        notices=tuple(filter(None, (*table.notices, *listed.origin.notices, *tally.notices))),
        not_genes=_among(aliases.renamed(not_genes) if aliases else not_genes, names),
        aliases=_own_aliases(listed.origin, names) | (aliases.of_genes(names) if aliases else {}),
    )
    network = build_network(
        names, tails, heads, mark=marks, sign=signs, kind=kind, origin=origin, beliefs=beliefs
    )
    return replace(network, past_rounds=past_rounds)


def _stated_kind(listed: Listing, marks: Codes) -> Kind | None:
    if listed.kind == "dag" and (marks != Mark.DIRECTED).any():
        return None  # edited since it was written
    return cast(Kind, listed.kind) if listed.kind in get_args(Kind) else None


def _scores_have_no_direction(
    listed: Listing,
    tally: _RowTally,
    weights: Floats,
    marks: Codes,
    is_plain: bool,
    ends: tuple[Ints, Ints],
) -> bool:
    """Adds a notice if so, or if they may have none."""
    label, kept = listed.table.label(cast(int, listed.columns.score)), tally.kept
    if not listed.candidates or not is_plain or listed.columns.directed is not None:
        return False
    tails, heads = ends[0][kept], ends[1][kept]
    if listed.marks is None:
        size = int(max(tails.max(initial=0), heads.max(initial=0))) + 1
        is_symmetric = scores.are_symmetric(weights[kept], tails, heads, size)
    else:  # a matrix, whose marks say so
        is_symmetric = bool((marks == Mark.UNDIRECTED).any())
    if is_symmetric:
        tally.notices.append(
            f"Each pair has one score in {label}, whichever way round, so this was read as an "
            "association network, with no arrows. --kind says otherwise."
        )
    elif vocabulary.key(label) in vocabulary.SYMMETRIC_SCORES:
        tally.notices.append(
            f"The rows were read as arrows, though {label} is the same both ways. "
            "If they have no direction, pass --kind association."
        )
    return is_symmetric


def _own_aliases(origin: Origin, names: list[str]) -> dict[str, str]:
    genes = set(names) if origin.aliases else set()
    return {alias: gene for alias, gene in origin.aliases.items() if gene in genes}


def _number_names(
    listed: Listing, options: ReadOptions, aliases: Aliases | None, tally: _RowTally
) -> tuple[list[str], Ints, Ints, Ints]:
    """The distinct names; and as positions in them, both ends of each row and the lone genes."""
    table, size = listed.table, len(listed.table)
    ends = [table.cells[:, listed.columns.source], table.cells[:, listed.columns.target]]
    codes, distinct = pd.factorize(np.concatenate([*ends, np.array(listed.genes, dtype=object)]))
    names: list[str] = distinct.tolist()
    joined = "\0" + "\0".join(names)
    _check_names(listed, names, codes, joined)
    if "\0'" in joined and listed.origin.format == "table":
        quoted = not listed.exact_names and all(re.fullmatch("('.+')?", name) for name in names)
        plain = [name[1:-1] if quoted else unescape(name) for name in names]
        position, distinct = pd.factorize(np.array(plain, dtype=object))
        names, codes = distinct.tolist(), position[codes]
    if aliases:
        renamed = aliases.renamed(names)
        changed = sum(old != new for old, new in zip(names, renamed, strict=True))
        tally.notices.append(aliases.notice(list(filter(None, names)), changed))
        position, distinct = pd.factorize(np.array(renamed, dtype=object))
        names, codes = distinct.tolist(), position[codes]
    if not (options.case_sensitive or listed.exact_names):
        names, merged, notices = merge_case(names, codes[size : 2 * size])
        codes = codes if merged is None else merged[codes]
        tally.notices += notices
    tails, heads, declared = np.split(codes.astype(np.int64), [size, 2 * size])
    if "\0\0" in joined + "\0" and names:
        blank = names.index("")
        no_tail, no_head = tails == blank, heads == blank
        declared = np.concatenate([declared[declared != blank], tails[no_head & ~no_tail]])
        tally.skip(no_tail, "no regulator")
        tally.skip(no_head, "a gene with no target")
        if (no_tail | no_head).any() and not listed.exact_names:
            first = table.lines[np.argmax(no_tail | no_head)]
            tally.notices.append(
                f"Rows that lack a regulator or a target give no edge; the first is {table.unit} "
                f"{first}."
            )
    return names, tails, heads, declared


def _check_names(listed: Listing, names: list[str], codes: Ints, joined: str) -> None:
    too_long = max(map(len, names), default=0) > limits.MAX_NAME_LENGTH
    # Control characters, unless the format spells them out; the zero separates the names.
    controls = "" if listed.exact_names else "\x01-\x1f"
    unfit = re.compile(f"[{controls}\ud800-\udfff{ILLEGIBLE}]")
    if not (too_long or unfit.search(joined) or joined.count("\0") > max(len(names), 1)):
        return
    at, name = next(
        (at, name)
        for at, name in enumerate(names)
        if len(name) > limits.MAX_NAME_LENGTH or unfit.search(name) or "\0" in name
    )
    table, cell = listed.table, int(np.argmax(codes == at))
    place = table.at(cell % len(table)) if cell < 2 * len(table) else table.place
    if ILLEGIBLE in name:
        raise illegible_name(place)
    cause = f"is longer than {limits.MAX_NAME_LENGTH:,} characters"
    if len(name) <= limits.MAX_NAME_LENGTH:
        cause = "holds a line break, a tab or another control character"
    raise InputError(
        f"{place}: the name {name[:40]!r} {cause}. Check the separators and quotation marks."
    )


def _cut(
    listed: Listing,
    options: ReadOptions,
    tally: _RowTally,
    weights: Floats,
    names: list[str],
    ends: tuple[Ints, Ints],
    pairs: tuple[Ints, Ints],
) -> None:
    """Leave out the rows whose score says that they are no edge. --top counts the `pairs`."""
    table, (tails, heads) = listed.table, ends
    label = table.label(cast(int, listed.columns.score))
    if listed.candidates and not scores.is_p_value(label):
        tally.skip(weights == 0, f"{label} is 0")
    if not scores.wants_cut(options):
        kept = tally.kept
        if listed.candidates and scores.ranks_every_pair(
            weights[kept], tails[kept], heads[kept], len(names)
        ):
            raise InputError(
                f"{table.place}: scores nearly every pair of genes ({kept.sum():,} pairs), so it "
                "is a ranking, not yet a network. Choose the edges with --top N or --min-score X."
            )
        return
    strengths, notice = scores.strength(weights, label, options, table.place)
    tally.notices.append(notice)
    tally.skip(np.isnan(strengths), "no score")
    if options.min_score is not None:
        tally.skip(strengths < options.min_score, "below --min-score")
    if options.top is not None:
        rows = np.flatnonzero(tally.kept)
        weak = np.ones(len(table), dtype=bool)
        top, notice = scores.strongest(
            strengths[rows], names, pairs[0][rows], pairs[1][rows], options.top
        )
        weak[rows[top]] = False
        tally.skip(weak, "not in --top")
        tally.notices.append(notice)


def _drop_unused(
    names: list[str], tails: Ints, heads: Ints, declared: Ints
) -> tuple[list[str], Ints, Ints]:
    used = np.zeros(len(names), dtype=bool)
    used[tails] = used[heads] = used[declared] = True
    if used.all():
        return names, tails, heads
    position = np.cumsum(used) - 1
    return [names[at] for at in np.flatnonzero(used)], position[tails], position[heads]


def _two_sides_notice(tails: Ints, heads: Ints, size: int) -> list[str]:
    regulators = np.bincount(tails, minlength=size) > 0
    if regulators.sum() < 2 or regulators[heads].any():
        return []
    return [
        "No regulator is also a target. The two columns may use different identifiers, such as "
        "proteins and locus tags, which --aliases joins."
    ]


def _both_ways_notice(tails: Ints, heads: Ints, size: int) -> list[str]:
    if tails.sum() != heads.sum() or (tails == heads).all():  # quick, and nearly always enough
        return []
    if not np.array_equal(np.unique(tails * size + heads), np.unique(heads * size + tails)):
        return []
    return [
        "Every pair is listed both ways, which was read as feedback. "
        "If the edges have no direction, pass --kind association or --kind undirected."
    ]


def _among(wanted: Iterable[str], names: list[str]) -> tuple[str, ...]:
    """The names that are wanted, in whichever case they were merged under."""
    exact = set(wanted)
    if not exact:
        return ()
    folded = {name.casefold() for name in exact.difference(names)}
    return tuple(sorted(name for name in names if name in exact or name.casefold() in folded))
