"""Whether a gene's mean under a perturbation differs from its usual level.

Each test that applies must agree, so the p-value is the largest of theirs. Each fails somewhere
else: Student's where variances differ, Welch's where a few cells have only zeros, both where a
shallow sample has few counts, and Poisson's wherever there is more than counting noise.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from probal_graphdb.evidence.model import Fit
from probal_graphdb.evidence.samples import FEW, Design
from probal_graphdb.evidence.sums import Scale
from probal_graphdb.network import Floats, Ints

# On normal data, the shares of the samples that a mean and a standard deviation would need.
_MEDIAN_EFFICIENCY, _MAD_EFFICIENCY = 2 / np.pi, 0.37
_COUNTS_FOR_A_RATIO = 10
_GENES_FOR_A_RATIO = 200


@dataclass(frozen=True, eq=False)
class Comparison:
    """Ready to test any group of a fit on any gene of it."""

    fit: Fit
    scale: Scale
    depth: Floats  # by group
    against_rest: bool
    is_robust: bool
    own: Ints  # by gene: the group that perturbs it, or -1
    usual: Floats  # families by genes: the level without the perturbation
    row: Ints  # by group: its row in `usual`
    behind: Floats  # like `usual`: the samples that this level is worth
    spread: Floats | None  # by gene: how far the groups' means lie from their median
    spread_freedom: Floats | None


def comparison(fit: Fit, depth: Floats, own: Ints, design: Design, scale: Scale) -> Comparison:
    row, usual, behind = np.zeros(len(depth), dtype=np.int64), fit.mean[:1], fit.count[:1]
    spread = freedom = None
    if design.against_rest or design.is_robust:
        means = fit.mean.copy()
        means[own[own >= 0], np.flatnonzero(own >= 0)] = np.nan  # no gene's usual level
        family = np.unique(fit.family, return_inverse=True)[1]
        medians, present, spread, freedom = _medians(means, family, design.is_robust)
        if design.against_rest:
            row, usual, behind = family, medians, present * design.replicates * _MEDIAN_EFFICIENCY
    return Comparison(
        fit,
        scale,
        depth,
        design.against_rest,
        design.is_robust,
        own,
        usual,
        row,
        behind,
        spread,
        freedom,
    )


def tested(data: Comparison, groups: Ints, genes: Ints) -> tuple[Floats, Floats]:
    """For each pair the effect and its two-sided p-value; NaN where it cannot be tested."""
    fit, at = data.fit, (groups, genes)
    n, mean = fit.count[at], fit.mean[at]
    usual, m = data.usual[data.row[groups], genes], data.behind[data.row[groups], genes]
    batches = 0.0 if data.against_rest else fit.batch_variance[at]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if data.scale.counts:
            usual = _rescaled(data, groups, mean, usual)
        change = np.where(np.isclose(mean, usual, rtol=1e-9, atol=0), 0.0, mean - usual)
        shallow = _counting_noise(data, groups, n, usual)
        if data.is_robust and data.spread is not None and data.spread_freedom is not None:
            spread, freedom = data.spread[genes], data.spread_freedom[genes]
            error = np.sqrt(spread**2 * (1 + 1 / m) + shallow)
            distance = _unskewed(change) if data.scale.counts and data.scale.log else change
            p = np.where(spread > 0, _two_sided(distance / error, freedom), np.nan)
        else:
            p = _replicated(data, groups, genes, change, m, batches, shallow)
        p = np.where((n > 0) & np.isfinite(batches), p, np.nan)
        if not data.scale.counts:
            return change, p
        levels = np.maximum(
            2 ** np.array([mean, usual]) - 1 if data.scale.log else [mean, usual], 0
        )
        seen, expected = levels * data.depth[groups]
        low, high = (
            stats.poisson.cdf(np.ceil(seen), expected),
            stats.poisson.sf(np.floor(seen) - 1, expected),
        )
        p = np.maximum(p, np.minimum(2 * np.minimum(low, high), 1))
        return np.log2((seen + 0.5) / (expected + 0.5)), p


def _replicated(
    data: Comparison,
    groups: Ints,
    genes: Ints,
    change: Floats,
    m: Floats,
    batches: Floats | float,
    shallow: Floats,
) -> Floats:
    fit, own = data.fit, data.own[genes]
    n, residual, freedom = fit.count[groups, genes], fit.residual[genes], fit.freedom[genes]
    if not fit.batch_variance[:, :1].any():  # a gene that is knocked out has another noise
        apart = (own >= 0) & (own != groups)
        residual = np.maximum(residual - apart * fit.squares[own, genes], 0)
        freedom = freedom - apart * np.maximum(fit.count[own, genes] - 1, 0)
    noise = residual / freedom
    p = _two_sided(change / np.sqrt(noise * (1 / n + 1 / m + batches) + shallow), freedom)
    of_controls = noise if data.against_rest else fit.squares[0, genes] / (m - 1)
    own_spread = np.sqrt(fit.squares[groups, genes] / (n - 1))
    usual_spread = np.sqrt(of_controls * (1 + m * batches))
    sizes: tuple[Any, Any] = n, m  # SciPy's types allow only whole numbers
    welch = stats.ttest_ind_from_stats(
        change, own_spread, sizes[0], 0, usual_spread, sizes[1], equal_var=False
    ).pvalue
    few_cells = data.scale.counts and not data.scale.log  # one odd cell must not decide
    p = np.where((np.minimum(n, m) >= FEW) | (few_cells & (m > 1)), np.fmax(p, welch), p)
    p = np.where(np.isnan(noise) | (few_cells & (n < 2)), np.nan, p)
    if data.spread is not None:  # it must also stand out among the other perturbations
        p = np.maximum(p, np.nan_to_num(2 * stats.norm.sf(np.abs(change) / data.spread[genes])))
    return p


def _counting_noise(data: Comparison, groups: Ints, n: Floats, usual: Floats) -> Floats:
    """What the mean of logged counts varies beyond the usual, where its samples are shallow."""
    if not (data.scale.counts and data.scale.log):
        return np.zeros(len(n))
    of_a_typical_sample = np.maximum(2**usual - 1, 0) / (2**usual * np.log(2)) ** 2
    return np.asarray(of_a_typical_sample * np.maximum(1 / data.depth[groups] - 1 / n, 0))


def _unskewed(change: Floats) -> Floats:
    """Logged counts have a long lower tail, so a fall is judged by its cube root."""
    return np.where(
        change < 0, 3 * np.expm1(np.minimum(change, 0) * np.log(2) / 3) / np.log(2), change
    )


def _two_sided(t: Floats, freedom: Floats) -> Floats:
    return np.asarray(2 * stats.t.sf(np.abs(t), freedom))


def _medians(means: Floats, family: Ints, is_robust: bool) -> tuple[Floats, Floats, Floats, Floats]:
    """Each family's medians and how many means they are of; each gene's MAD and its freedom."""
    rows = [family == number for number in range(family.max() + 1)]
    present = np.array([(~np.isnan(means[own])).sum(axis=0) for own in rows], dtype=float)
    with warnings.catch_warnings(action="ignore"):  # of a gene with no value at all
        medians = np.array([np.nanmedian(means[own], axis=0) for own in rows])
    medians[present < (FEW if is_robust and len(rows) > 1 else 3)] = np.nan
    distances = np.sort(np.abs(means - medians[family]), axis=0)
    # Each median lies on a mean or between two, and that nearest distance says nothing.
    spent, count = (~np.isnan(medians)).sum(axis=0), (~np.isnan(distances)).sum(axis=0)
    middle, genes = np.maximum(count + spent - 1, 0), np.arange(means.shape[1])
    mad = (distances[middle // 2, genes] + distances[(middle + 1) // 2, genes]) / 2
    return medians, present, mad / stats.norm.ppf(0.75), (count - spent) * _MAD_EFFICIENCY


def _rescaled(data: Comparison, groups: Ints, mean: Floats, usual: Floats) -> Floats:
    """The usual level by the samples' totals or by the median gene, whichever is nearer the mean.

    Totals move with a few abundant genes, and the median gene with a hub.
    """
    present, own = np.unique(groups, return_inverse=True)
    factor = np.array([_median_ratio(data, group) for group in present.tolist()])[own]
    other = usual + np.log2(factor) if data.scale.log else usual * factor
    return np.clip(mean, np.minimum(usual, other), np.maximum(usual, other))


def _median_ratio(data: Comparison, group: int) -> float:
    usual = data.usual[data.row[group]]
    top = np.argpartition(-usual, min(_GENES_FOR_A_RATIO, len(usual) - 1))[:_GENES_FOR_A_RATIO]
    levels = np.array([data.fit.mean[group, top], usual[top]])
    seen, expected = (2**levels - 1 if data.scale.log else levels) * data.depth[group]
    fit = (expected >= _COUNTS_FOR_A_RATIO) & (seen > 0)
    if not fit.any():
        return 1.0
    ratios, weights = seen[fit] / expected[fit], np.sqrt(expected[fit])
    return float(np.quantile(ratios, 0.5, weights=weights, method="inverted_cdf"))
