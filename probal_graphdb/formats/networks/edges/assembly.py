"""From rows to a network, counting what becomes of each row. Every format ends here."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import cast, get_args

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.aliases import read_aliases
from probal_graphdb.formats.networks.edges import direction, scores
from probal_graphdb.formats.networks.edges.beliefs import read_beliefs
from probal_graphdb.formats.networks.edges.listing import Listing
from probal_graphdb.formats.networks.edges.rounds import marks_before_rounds, read_rounds
from probal_graphdb.formats.networks.edges.signs_and_marks import (
    read_marks,
    read_signs,
    signs_of_scores,
)
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import limits
from probal_graphdb.formats.tables.content import ILLEGIBLE, illegible_name
from probal_graphdb.formats.tables.names import (
    damaged_name_notices,
    merge_case,
    split_name_notices,
    unescape,
)
from probal_graphdb.genes import Aliases
from probal_graphdb.network import (
    LAYOUT,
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

_UNDIRECTED_KINDS = ("association", "undirected")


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


@dataclass(eq=False)
class _Rows:
    """What each row says. Its ends are positions in `names`."""

    names: list[str]
    tails: Ints
    heads: Ints
    marks: Codes
    signs: Codes
    weights: Floats | None
    used: dict[str, list[int]]  # for each role, the columns that gave it


def network_of(listed: Listing, options: ReadOptions) -> InputNetwork:
    table = listed.table
    tally = _RowTally(np.ones(len(table), dtype=bool), dict(listed.origin.skipped))
    aliases = None if options.aliases is None else read_aliases(options.aliases)
    names, tails, heads, declared = _number_names(listed, options, aliases, tally)
    rows = _read_rows(listed, names, tails, heads)
    past_rounds = read_rounds(table, names, tails, heads)
    has_stated_signs = bool(rows.used["sign"])
    kind = options.kind or _stated_kind(listed, rows.marks) or _shown_kind(listed, rows, tally)
    _apply_scores(listed, rows, kind, options, tally)

    kept = tally.kept
    beliefs = read_beliefs(table, listed.columns, is_ours=listed.kind is not None)
    beliefs = {name: values[kept] for name, values in beliefs.items()}
    marks, signs = rows.marks[kept], rows.signs[kept]
    names, tails, heads = _drop_unused(names, rows.tails[kept], rows.heads[kept], declared)
    if not len(tails) and tally.skipped and not (names and listed.exact_names):
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in tally.skipped.items())
        raise InputError(f"{table.place}: no row is left as an edge ({reasons}).")
    tally.notices += damaged_name_notices(names)
    tally.notices += [] if listed.exact_names else split_name_notices(names)
    if listed.candidates and not listed.exact_names:
        if kind not in _UNDIRECTED_KINDS:
            tally.notices += _two_sides_notice(tails, heads, len(names))
        if kind is None and (marks == Mark.DIRECTED).all():
            is_signed = has_stated_signs or _are_signs(rows.weights)
            tally.notices += direction.assumption_notices(
                listed, is_signed, tails, heads, len(names)
            )
    origin = _origin(listed, rows, tally, aliases, names)
    network = build_network(
        names, tails, heads, mark=marks, sign=signs, kind=kind, origin=origin, beliefs=beliefs
    )
    return replace(network, past_rounds=past_rounds)


def _read_rows(listed: Listing, names: list[str], tails: Ints, heads: Ints) -> _Rows:
    table, columns = listed.table, listed.columns
    default = np.full(len(table), Mark.DIRECTED, np.int8) if listed.marks is None else listed.marks
    marks, backward = read_marks(table, columns, default)
    signs, sign_columns = read_signs(table, columns)
    used = {"source": [columns.source], "target": [columns.target], "sign": sign_columns}
    used["score"] = []
    if (marks != default).any():
        used["directed"] = [at for at in (columns.directed, columns.relation) if at is not None][:1]
    if columns.regulator_gene is not None:
        used["regulator gene"] = [columns.regulator_gene]
    marks, backward = marks_before_rounds(table, marks, backward)
    if backward.any():
        tails, heads = np.where(backward, heads, tails), np.where(backward, tails, heads)
    weights = listed.scores
    if weights is None and columns.score is not None:
        weights = table.numbers(columns.score)
    return _Rows(names, tails, heads, marks, signs, weights, used)


def _origin(
    listed: Listing, rows: _Rows, tally: _RowTally, aliases: Aliases | None, names: list[str]
) -> Origin:
    table, origin = listed.table, listed.origin
    labels = {role: " and ".join(map(table.label, at)) for role, at in rows.used.items() if at}
    if origin.format != "table":
        labels = {role: name for role, name in labels.items() if name not in ("source", "target")}
    if listed.layout:
        labels[LAYOUT] = listed.layout.name
    return replace(
        origin,
        columns=labels,
        skipped=tally.skipped,
        notices=tuple(filter(None, (*table.notices, *origin.notices, *tally.notices))),
        not_genes=_among(aliases.renamed(origin.not_genes) if aliases else origin.not_genes, names),
        aliases=_own_aliases(origin, names) | (aliases.of_genes(names) if aliases else {}),
    )


def _are_signs(weights: Floats | None) -> bool:
    if weights is None or not (weights == -1).any():
        return False
    return bool(np.isin(weights, (-1, 0, 1)).all())


def _stated_kind(listed: Listing, marks: Codes) -> Kind | None:
    if listed.kind == "dag" and (marks != Mark.DIRECTED).any():
        return None  # edited since it was written
    return cast(Kind, listed.kind) if listed.kind in get_args(Kind) else None


def _shown_kind(listed: Listing, rows: _Rows, tally: _RowTally) -> Kind | None:
    kept = tally.kept
    weights = None if rows.weights is None else rows.weights[kept]
    notice = direction.why_association(
        listed, rows.marks, weights, rows.tails[kept], rows.heads[kept]
    )
    tally.notices.append(notice or "")
    return "association" if notice else None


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


def _apply_scores(
    listed: Listing, rows: _Rows, kind: Kind | None, options: ReadOptions, tally: _RowTally
) -> None:
    """Take signs from the scores, and leave out the rows whose score says that they are no edge."""
    table, column, weights = listed.table, listed.columns.score, rows.weights
    wants_cut, before = scores.wants_cut(options), tally.kept.sum()
    if column is None or weights is None:
        if wants_cut:
            raise InputError(
                f"{table.place}: --top and --min-score need scores, and no column is known to hold "
                "them. Name one with --score."
            )
        return
    label, negative_is_weak = table.label(column), listed.layout and listed.layout.negative_is_weak
    ranking = listed.ranking or scores.ranking_of(
        weights, label, options, table.place, bool(negative_is_weak)
    )
    if ranking.is_signed and not rows.used["sign"]:
        rows.signs, rows.used["sign"] = signs_of_scores(weights), [column]
    pairs, is_scored_once = (rows.tails, rows.heads), options.kind is None or wants_cut
    if kind in _UNDIRECTED_KINDS and is_scored_once and listed.candidates and listed.kind is None:
        tally.skip(rows.tails == rows.heads, "a gene's score with itself")
        pairs = np.minimum(*pairs), np.maximum(*pairs)
    if listed.candidates and not (ranking.low_is_strong or negative_is_weak):
        tally.skip(weights == 0, f"{label} is 0")
    if wants_cut:
        _cut(ranking, weights, rows.names, pairs, options, tally)
    elif listed.candidates:
        kept = tally.kept
        ends = rows.tails[kept], rows.heads[kept]
        if scores.ranks_every_pair(weights[kept], *ends, len(rows.names)):
            raise scores.no_network_yet(table.place, int(kept.sum()))
        if negative_is_weak and (weights[kept] < 0).any():
            tally.notices.append(
                f"Rows with a negative {label} are unlikely edges, but were kept. "
                "--min-score or --top leaves them out."
            )
    if wants_cut or tally.kept.sum() < before:
        rows.used["score"] = [column]


def _cut(
    ranking: scores.Ranking,
    weights: Floats,
    names: list[str],
    pairs: tuple[Ints, Ints],
    options: ReadOptions,
    tally: _RowTally,
) -> None:
    """--top counts the `pairs`."""
    strengths = ranking.strengths(weights)
    tally.notices += ranking.notices
    tally.skip(np.isnan(strengths), "no score")
    if options.min_score is not None:
        tally.skip(strengths < ranking.least(options.min_score), scores.BELOW_MIN_SCORE)
    if options.top is not None:
        rows = np.flatnonzero(tally.kept)
        weak = np.ones(len(weights), dtype=bool)
        top, notice = scores.strongest(
            strengths[rows], names, pairs[0][rows], pairs[1][rows], options.top
        )
        weak[rows[top]] = False
        tally.skip(weak, scores.NOT_IN_TOP)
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


def _among(wanted: Iterable[str], names: list[str]) -> tuple[str, ...]:
    """The names that are wanted, in whichever case they were merged under."""
    exact = set(wanted)
    if not exact:
        return ()
    folded = {name.casefold() for name in exact.difference(names)}
    return tuple(sorted(name for name in names if name in exact or name.casefold() in folded))
