"""The linear model of each gene: an effect of the group, plus an effect of the batch.

Least squares needs only the sums, so it is solved for all genes at once.
"""

from dataclasses import dataclass

import numpy as np

from probal_graphdb.causal.adjacency import lowest_connected
from probal_graphdb.evidence.sums import Sums
from probal_graphdb.network import Floats, Ints

_ROUNDING = 1e-12  # a sum of squares that is this share of the raw one is 0


@dataclass(frozen=True, eq=False)
class Fit:
    """Arrays are groups by genes. Group 0 is the controls."""

    count: Floats
    mean: Floats  # less the batches' effects; NaN with no sample
    squares: Floats  # about the group's mean; with batches, an approximation
    # What the batches add to the variance of a mean less the controls', in units of the noise.
    # Infinite where no chain of shared batches joins the group to the controls.
    batch_variance: Floats
    residual: Floats  # by gene: the sum of squares, and its degrees of freedom
    freedom: Floats
    family: Ints  # by group; only the means of one family can be compared


def fit(sums: Sums) -> Fit:
    shape, samples = sums.totals.shape, sums.samples
    count = np.broadcast_to(samples.sum(axis=1, keepdims=True), shape)
    if len(sums.missing):
        count = count.copy()
        np.subtract.at(count, (sums.missing[:, 0], sums.missing[:, 2]), 1)
    mean = np.divide(sums.totals, count, out=np.full(shape, np.nan), where=count > 0)
    squares = np.nan_to_num(sums.squares - sums.totals * mean, copy=False)
    squares[squares <= _ROUNDING * sums.squares] = 0
    residual, freedom = squares.sum(axis=0), count.sum(axis=0) - (count > 0).sum(axis=0)
    if samples.shape[1] == 1:
        nothing, family = np.broadcast_to(0.0, shape), np.zeros(shape[0], dtype=np.int64)
        return Fit(count, mean, squares, nothing, residual, freedom, family)
    result = Fit(count, mean, squares, np.zeros(shape), residual, freedom, _families(samples))
    gaps = sums.missing[np.argsort(sums.missing[:, 2], kind="stable")]
    gapped, firsts = np.unique(gaps[:, 2], return_index=True)
    _remove_batches(result, sums, samples, np.setdiff1d(np.arange(shape[1]), gapped))
    for gene, own in zip(gapped, np.split(gaps, firsts[1:]), strict=False):
        left = samples.copy()
        np.subtract.at(left, (own[:, 0], own[:, 1]), 1)
        _remove_batches(result, sums, left, np.array([gene]))
    return result


def _remove_batches(result: Fit, sums: Sums, samples: Floats, genes: Ints) -> None:
    """Correct `result` for these genes, which were measured in the same samples."""
    share = samples / np.maximum(samples.sum(axis=1, keepdims=True), 1)
    information = np.diag(samples.sum(axis=0)) - samples.T @ share
    strengths, axes = np.linalg.eigh(information)
    known = strengths > 1e-9 * samples.sum()
    covariance = axes[:, known] / strengths[known] @ axes[:, known].T
    surplus = sums.by_batch[:, genes] - share.T @ sums.totals[:, genes]
    effects = covariance @ surplus
    shift = share @ effects
    result.mean[:, genes] -= shift
    explained = samples @ effects**2 - samples.sum(axis=1, keepdims=True) * shift**2
    result.squares[:, genes] = np.maximum(result.squares[:, genes] - explained, 0)
    left = result.residual[genes] - (effects * surplus).sum(axis=0)
    result.residual[genes] = np.where(left > _ROUNDING * sums.squares[:, genes].sum(0), left, 0)
    result.freedom[genes] -= known.sum()
    apart, family = share - share[0], _families(samples)
    added = np.where(family == family[0], ((apart @ covariance) * apart).sum(axis=1), np.inf)
    result.batch_variance[:, genes] = added[:, None]


def _families(samples: Floats) -> Ints:
    groups, batches = np.nonzero(samples)
    return lowest_connected(sum(samples.shape), groups, len(samples) + batches)[: len(samples)]
