"""What the labels of samples say: which gene was perturbed, and which samples are controls."""

import re
from collections.abc import Iterable

import numpy as np

from probal_graphdb.errors import InputError
from probal_graphdb.expression import Expression, Labels
from probal_graphdb.genes import GeneNames
from probal_graphdb.network import Mask
from probal_graphdb.phrases import listing

_CONTROL = re.compile(
    r"(?i)(sg)?((neg(ative)?|non?)[-_ ]?)?(controls?|ctrl|targeting)([-_ .]?(g|guide)?\d+)?"
    r"|(ntc?|wt|wild[-_ ]?type|mock|scrambled?|safe[-_ ]?targeting)([-_ .]g?\d+)?"
    r"|none|unperturbed|untreated|obs|observational|baseline|dmso|vehicle"
)
_GUIDE = re.compile(
    r"(?i)(?:ctrl\+|(?:s[ghi]|k[od])[-_ ]?)?(.+?)(?:\+ctrl|[-_ .](?:k[od]|s?g?\d+)|s?g\d+)*"
)


def target_of(label: str, names: GeneNames) -> int:
    """The gene that a label such as TP53, sgTP53, TP53_KO or TP53_2 names; else -1."""
    if label in names or is_control(label):
        return names.find(label)
    guide = _GUIDE.fullmatch(label[:200])
    return names.find(guide[1]) if guide else -1


def is_control(label: str) -> bool:
    return bool(_CONTROL.fullmatch(label))


def label_column(data: Expression, asked: str | None, usual: Iterable[str]) -> str | None:
    """The column that was asked for, else the first of the `usual` ones."""
    if asked is None:
        return next(iter(usual), None)
    for name in sorted(data.labels, key=lambda name: name != asked):
        if name.casefold() == asked.casefold():
            return name
    others = f"Its labels are in {listing(list(data.labels), most=20)}" if data.labels else ""
    raise InputError(
        f"{data.place}: has no column {asked!r} for --perturbed-column. "
        f"{others or 'Add one that names the perturbed gene of each sample'}."
    )


def controls(labels: Labels, asked: str | None, genes: GeneNames) -> Mask:
    """The samples with the label asked for, else with a usual one that is no gene's name."""
    distinct = set(labels.tolist())
    if asked is None:
        chosen = {label for label in distinct if is_control(label) and label not in genes}
    else:
        chosen = {label for label in distinct if label.casefold() == asked.casefold()}
    return np.array([label in chosen for label in labels.tolist()], dtype=bool)


def no_controls(data: Expression, column: str, asked: str | None, way_out: str) -> InputError:
    wanted = "a control" if asked is None else f"labelled {asked!r}"
    labels = listing(sorted(set(data.labels[column].tolist()) - {""}))
    return InputError(
        f"{data.place}: no sample is {wanted} in the column {column}, which holds {labels}. "
        f"Name the controls' label with --control{way_out}."
    )
