"""From expression data as people have them to a matrix that the learner can take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from probal_graphdb.errors import InputError
from probal_graphdb.expression import Expression, moments, most_variable
from probal_graphdb.network import Floats, Ints
from probal_graphdb.phrases import listing

_MOST_MISSING = 0.2  # of a gene's values, and of the samples that are dropped for having a gap
_LEAST_OWN_VARIANCE = 1e-8  # the share that the genes before it must leave unexplained
_LARGE_COUNT = 200


@dataclass(frozen=True, eq=False)
class Cleaned:
    genes: list[str]  # sorted and distinct
    values: Floats  # samples by genes, complete, standardised and of full rank
    left_out: dict[str, list[str]]  # genes, by the reason
    notices: list[str]


def clean(data: Expression, wanted: Sequence[int], top: int | None, log: bool) -> Cleaned:
    """Of the `wanted` columns those that are usable, or the `top` most variable of them."""
    columns, left_out, notices = _usable(data, np.array(wanted, dtype=np.int64), log)
    columns = np.array(sorted(columns[:top].tolist(), key=data.genes.__getitem__), dtype=np.int64)
    genes = [data.genes[column] for column in columns.tolist()]
    _require_two(data.place, genes, left_out)
    _require_samples(data.place, data.samples, genes)
    values = _complete(data.columns(columns, log), genes, notices)
    _require_samples(data.place, len(values), genes)
    notices += _doubts(values, genes, log)

    _, mean, variance = moments(values)
    values = (values - mean) / np.sqrt(np.where(variance > 0, variance, 1))
    if dependent := _dependent(values):
        left_out["dependent"] = [genes[at] for at in dependent]
        notices.append(
            "Left out, as their values copy or add up from those of other genes: "
            f"{listing(left_out['dependent'])}."
        )
        values = np.delete(values, dependent, axis=1)
        genes = sorted(set(genes) - set(left_out["dependent"]))
        _require_two(data.place, genes, left_out)
    return Cleaned(genes, values, left_out, notices)


def _usable(
    data: Expression, columns: Ints, log: bool
) -> tuple[Ints, dict[str, list[str]], list[str]]:
    """The columns to choose from, the most variable first."""
    variance, missing = data.spread(columns, log)
    names = [data.genes[column] for column in columns.tolist()]
    gappy = missing > _MOST_MISSING * data.samples
    varying = np.flatnonzero(~gappy & (variance > 0))
    chosen, repeats = most_variable([names[at] for at in varying.tolist()], variance[varying])
    usable = {name: int(varying[at]) for name, at in chosen.items()}
    left_out, notices = {}, []
    for reason, unusable, why in (
        ("missing", gappy, f"more than {_MOST_MISSING:.0%} of their values are missing"),
        ("constant", ~gappy & (variance == 0), "they are constant"),
    ):
        if genes := sorted({names[at] for at in np.flatnonzero(unusable)} - usable.keys()):
            left_out[reason] = genes
            notices.append(f"Left out, as {why}: {listing(genes)}.")
    # Scaled data have equal variances, which rounding must not rank.
    ranked = sorted(usable, key=lambda name: (-float(f"{variance[usable[name]]:.9e}"), name))
    return columns[[usable[name] for name in ranked]], left_out, notices + repeats


def _complete(values: Floats, genes: list[str], notices: list[str]) -> Floats:
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    where = listing([genes[at] for at in np.flatnonzero(gaps.any(axis=0))])
    whole = ~gaps.any(axis=1)
    if whole.mean() >= 1 - _MOST_MISSING and whole.sum() > len(genes):
        notices.append(f"Samples left out for a missing value in {where}: {np.sum(~whole):,}.")
        return values[whole]
    notices.append(
        f"Missing values in {where} were set to the gene's mean ({gaps.sum():,} in all), which "
        "can add false edges. Impute them first, or choose other genes with --genes."
    )
    return np.where(gaps, moments(values)[1], values)[~gaps.all(axis=1)]


def _dependent(values: Floats) -> list[int]:
    """The columns that are, but for rounding, a sum of multiples of earlier ones."""
    correlation = values.T @ values / (len(values) - 1)
    factor, dependent = np.zeros_like(correlation), []
    for at in range(len(correlation)):  # Cholesky's method, passing over a zero pivot
        rest = correlation[at:, at] - factor[at:, :at] @ factor[at, :at]
        if rest[0] < _LEAST_OWN_VARIANCE:
            dependent.append(at)
        else:
            factor[at:, at] = rest / np.sqrt(rest[0])
    return dependent


def _doubts(values: Floats, genes: list[str], log: bool) -> list[str]:
    doubts = []
    switches = ((values == 0) | (values == 1)).all(axis=0)
    if switches.any() and not log:
        doubts.append(
            f"Only 0 and 1 occur in {listing([genes[at] for at in np.flatnonzero(switches)])}. "
            "If those columns are labels, name the genes with --genes."
        )
    if not log and values.min() >= 0 and values.max() > _LARGE_COUNT and not (values % 1).any():
        doubts.append("The values look like raw counts. Normalise them, and pass --log.")
    if len(values) < 3 * len(genes):
        doubts.append(
            f"{len(values):,} samples are few for {len(genes):,} genes, so expect false edges. "
            "--top or --genes chooses fewer."
        )
    return doubts


def _require_two(place: str, genes: list[str], left_out: dict[str, list[str]]) -> None:
    if len(genes) < 2:
        reasons = "".join(f"; {why}: {listing(names)}" for why, names in left_out.items())
        raise InputError(
            f"{place}: a network needs two genes that vary, but there is "
            f"{f'only {genes[0]}' if genes else 'none'}{reasons}. Choose more genes or samples."
        )


def _require_samples(place: str, samples: int, genes: list[str]) -> None:
    if samples <= len(genes):
        raise InputError(
            f"{place}: has {samples:,} samples for {len(genes):,} genes ({listing(genes, most=4)})"
            f", but learning needs more samples than genes. Choose fewer with --genes or "
            f"--top {max(2, samples // 3)}. If those names are samples, --genes-in turns the table."
        )
