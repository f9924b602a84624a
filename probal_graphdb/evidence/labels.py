"""What the labels of samples say: which gene was perturbed, and which samples are controls.

Known genes are looked for in a label at the boundaries of its words, the longest first. What is
left must be what screens put around a gene, or what most of the column has. Any other word may be
a second gene, so that label is passed over.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.evidence import label_words as words
from probal_graphdb.expression import Labels
from probal_graphdb.genes import GeneNames
from probal_graphdb.network import Ints
from probal_graphdb.phrases import every, listing

# What a label can mean, other than a gene of the network.
CONTROL, UNASSIGNED, SEVERAL, OTHER = -1, -2, -3, -4

_NO_GENES = GeneNames(())
_LONGEST_LABEL = 300
_MOST_WORDS_IN_A_NAME = 5
_LONGEST_AFFIX = 10


class _Match(NamedTuple):
    start: int
    end: int
    gene: str


@dataclass(frozen=True)
class _Parsed:
    label: str
    genes: frozenset[str]
    rest: str  # the label, with a space in place of each gene

    @property
    def odd_words(self) -> set[str]:
        """With # for each number, so that the codes of one column are alike."""
        left = words.WORD.findall(words.CONTROL.sub(" ", self.rest))
        usual = words.GUIDE if words.COMBINED.search(self.label) else words.USUAL
        return {_masked(word) for word in left if not usual.fullmatch(word)}


def read_labels(
    labels: Labels, names: GeneNames, controls: Sequence[str] = (), measured: GeneNames = _NO_GENES
) -> Ints:
    """For each label its gene in `names`, or CONTROL, UNASSIGNED, SEVERAL or OTHER.

    `controls` replace the usual labels of controls. Genes that are only `measured` keep a label
    from being taken for a shorter name, or for one gene where it has two.
    """
    codes, found = pd.factorize(labels)
    distinct: list[str] = found.tolist()
    asked = {label for control in controls for label in labels_of(control, distinct)}
    meanings = _meanings([n for n in distinct if n not in asked], (names, measured))
    if controls:
        meanings = {label: OTHER if at == CONTROL else at for label, at in meanings.items()}
    elif CONTROL not in meanings.values():  # beside controls, "none" is a cell with no guide
        meanings |= {n: CONTROL for n, at in meanings.items() if at < 0 and n.casefold() == "none"}
    return np.array([meanings.get(n, CONTROL) for n in distinct], dtype=np.int64)[codes]


def labels_of(control: str, distinct: Sequence[str]) -> list[str]:
    """The labels that a value of --control names: itself, a list, or its numbered guides."""
    if same := [label for label in distinct if label.casefold() == control.casefold()]:
        return same
    if "," in control:
        each = [labels_of(part.strip(), distinct) for part in control.split(",") if part.strip()]
        return [label for found in each for label in found] if all(each) else []
    numbered = re.compile(rf"(?i){re.escape(control)}[\W_]*(s?g|guide|rep)?[\W_]*\d+")
    return list(filter(numbered.fullmatch, distinct))


def label_column(
    place: str, columns: Mapping[str, Labels], asked: str | None, usual: Iterable[str], flag: str
) -> str | None:
    """The column that was asked for, else the first of the `usual` ones."""
    if asked is None:
        return next(iter(usual), None)
    for name in sorted(columns, key=lambda name: name != asked):
        if name.casefold() == asked.casefold():
            return name
    others = f"Its labels are in {every(list(columns))}" if columns else ""
    raise InputError(
        f"{place}: has no column {asked!r} for {flag}. {others or 'Add it, with a label a sample'}."
    )


def require_controls(place: str, labels: Labels, column: str, asked: Sequence[str]) -> None:
    distinct = pd.unique(labels).tolist()
    for control in asked:
        if not labels_of(control, distinct):
            raise no_controls(place, labels, column, control)


def no_controls(
    place: str, labels: Labels, column: str, asked: str | None, way_out: str = ""
) -> InputError:
    wanted = "a control" if asked is None else f"labelled {asked!r}"
    counts = Counter(filter(None, labels.tolist()))  # controls are usually the most frequent
    frequent = sorted(counts, key=lambda label: (-counts[label], label))
    return InputError(
        f"{place}: no sample is {wanted} in the column {column}, which holds "
        f"{listing(frequent, most=30)}. "
        f"Name the controls' label with --control{way_out}."
    )


def _meanings(distinct: list[str], known: tuple[GeneNames, GeneNames]) -> dict[str, int]:
    unassigned = [n for n in distinct if words.UNASSIGNED.fullmatch(n) and n not in known[0]]
    parsed = _parse(sorted(set(distinct).difference(unassigned)), known)
    single = [each for each in parsed if len(each.genes) == 1]
    odd = {each.label: each.odd_words for each in parsed}
    counts = Counter(word for each in single for word in odd[each.label])
    common = {word for word, count in counts.items() if 2 * count > len(single)}
    # Where every label has a code of its own, only a word that stands alone elsewhere is a gene.
    coded = sum(bool(odd[each.label] - common) for each in single) >= 0.8 * len(single)
    alone = {w for n in parsed if not n.genes and len(odd[n.label]) == 1 for w in odd[n.label]}
    mostly_bare = 2 * sum(not each.rest.strip() for each in single) > len(single)
    labels_of_gene = Counter(each.genes for each in single)
    knocked_out = {each.genes for each in single if words.KNOCKOUT.search(each.rest)}

    def meaning(each: _Parsed) -> int:
        own = odd[each.label]
        strange = own if words.COMBINED.search(each.label) else own - common
        says_control = bool(words.CONTROL.search(each.rest))
        if len(each.genes) > 1:
            return SEVERAL
        if not each.genes:
            return CONTROL if says_control and not strange else OTHER
        if strange and words.LISTED.search(each.label):
            return SEVERAL
        if strange and (not coded or strange & alone):
            return OTHER
        is_intact = not (words.KNOCKOUT.search(each.rest) or words.COMBINED.search(each.label))
        if says_control and is_intact and each.genes in knocked_out:
            return CONTROL  # as GATA1_WT is beside GATA1_KO
        if mostly_bare and labels_of_gene[each.genes] == 1 and re.fullmatch(r" -\d+", each.rest):
            return OTHER  # another gene, as NKX2-1 is beside NKX2
        gene = known[0].find(next(iter(each.genes)))
        return gene if gene >= 0 else OTHER

    return dict.fromkeys(unassigned, UNASSIGNED) | {each.label: meaning(each) for each in parsed}


def _parse(labels: list[str], known: tuple[GeneNames, ...]) -> list[_Parsed]:
    found = {label: _matches(label, known) for label in labels}
    if affixes := _glued_affixes(found, known):
        found = {label: _matches(label, known, affixes) for label in labels}
    # A gene that the controls name too is the cell line's, or the vector's.
    if len(labels) > 2 and any(map(words.CONTROL.search, labels)):
        everywhere = set.intersection(*({hit.gene for hit in hits} for hits in found.values()))
        if len({hit.gene for hits in found.values() for hit in hits} - everywhere) > 1:
            found = {n: [h for h in hits if h.gene not in everywhere] for n, hits in found.items()}
    patterns = {_pattern(label, hits[0]) for label, hits in found.items() if len(hits) == 1}
    return [_chosen(label, hits, patterns) for label, hits in found.items()]


def _matches(
    label: str, known: tuple[GeneNames, ...], affixes: frozenset[str] = frozenset()
) -> list[_Match]:
    """Every known gene between two boundaries. Those of the surest kind hide the others."""
    spans = [word.span() for word in words.WORD.finditer(label[:_LONGEST_LABEL])]
    starts, ends = [], []
    for start, end in spans:
        word, closed = label[start:end], label[end : end + 1] in (")", "'", "]")
        cuts = range(1, len(word)) if affixes else ()
        after = [
            *words.after_prefix(word),
            *(n for n in cuts if f"{_masked(word[:n])}*" in affixes),
        ]
        upto = [
            *words.before_suffix(word),
            *(n for n in cuts if f"*{_masked(word[n:])}" in affixes),
        ]
        starts.append([start, *(start + n for n in after)])
        ends.append([end, *[end + 1] * closed, *(start + n for n in upto)])
    places = {(0, len(label))} | {
        (start, end)
        for at, firsts in enumerate(starts)
        for lasts in ends[at : at + _MOST_WORDS_IN_A_NAME]
        for start in firsts
        for end in lasts
        if start < end
    }
    hits = [_Match(a, b, gene) for a, b in sorted(places) if (gene := _gene(label[a:b], known))]

    def sureness(hit: _Match) -> int:
        text = label[hit.start : hit.end]
        if text == label or not (words.USUAL.fullmatch(text) or words.CONTROL.fullmatch(text)):
            return 2
        return int(text == hit.gene and not (text.isdecimal() and len(text) < 3))

    best = max([*map(sureness, hits), int(bool(words.CONTROL.search(label)))])
    return [hit for hit in hits if sureness(hit) == best]


def _glued_affixes(
    found: Mapping[str, list[_Match]], known: tuple[GeneNames, ...]
) -> frozenset[str]:
    """Affixes with no boundary, as in KOTP53, if most labels have them around a known gene."""
    labels = [label for label in found if not words.CONTROL.search(label)]
    unread = [label for label in labels if not found[label]]
    if 2 * len(unread) <= len(labels):
        return frozenset()
    seen: dict[str, list[str]] = {}
    for word in (w for label in unread for w in words.WORD.findall(label[:_LONGEST_LABEL])):
        for size in range(2, min(len(word), _LONGEST_AFFIX + 1)):
            front, back = word[:size], word[-size:]
            if front.isalpha() and (gene := _gene(word[size:], known)):
                seen.setdefault(f"{_masked(front)}*", []).append(gene)
            if back[0].isalpha() and (gene := _gene(word[:-size], known)):
                seen.setdefault(f"*{_masked(back)}", []).append(gene)
    return frozenset(
        affix
        for affix, genes in seen.items()
        if len(set(genes)) > 1 and 2 * len(genes) > len(labels)
    )


def _chosen(label: str, hits: list[_Match], patterns: set[tuple[str, str]]) -> _Parsed:
    """Of overlapping names, that which fits the other labels' pattern, else the longest."""
    kept: list[_Match] = []
    for hit in sorted(hits, key=lambda h: (_pattern(label, h) not in patterns, h.start - h.end)):
        if all(hit.end <= other.start or other.end <= hit.start for other in kept):
            kept.append(hit)
    rest = label[:_LONGEST_LABEL]
    for hit in sorted(kept, reverse=True):
        rest = f"{rest[: hit.start]} {rest[hit.end :]}"
    return _Parsed(label, frozenset(hit.gene for hit in kept), rest)


def _gene(text: str, known: tuple[GeneNames, ...]) -> str:
    return next((names.genes[at] for names in known if (at := names.find(text)) >= 0), "")


def _pattern(label: str, hit: _Match) -> tuple[str, str]:
    return _masked(label[: hit.start]), _masked(label[hit.end :])


def _masked(text: str) -> str:
    return re.sub(r"\d+", "#", text.casefold())
