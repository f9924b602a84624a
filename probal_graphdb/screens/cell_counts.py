"""What the test of cells needs where their values are counts, each divided by its cell's total."""

import numpy as np

from probal_graphdb.network import Floats

_GENES_FOR_A_RATIO, _FEWEST_FOR_A_RATIO = 200, 5
_COUNTS_FOR_A_RATIO = 10


def counting_noise(
    n: Floats, m: Floats, own: Floats, of_others: Floats, usual: Floats
) -> tuple[Floats, Floats]:
    """What shallow cells add to the variance and the third moment of U, in units of a gene's mean.

    Counting gives a cell the variance mean / depth, and the third moment mean / depth². Arrays are
    groups by strata. `own`, `of_others` and `usual` are means of 1 / depth: of the group's n cells,
    of the m that they are compared with, and of all.
    """
    share = m / np.maximum(n + m, 1)
    variance = n * share * (share * (own - usual) + (1 - share) * (of_others - usual))
    return variance.clip(0), (n * share**3 * (own**2 - usual**2)).clip(0)


def composition(
    observed: Floats, expected: Floats, variance: Floats, counts_per_unit: Floats
) -> tuple[Floats, Floats]:
    """By group, the factor that all its genes share, and that factor's variance.

    Totals move with a few abundant genes. The median of the genes' ratios does not (Anders and
    Huber 2010). Each is weighted by the reciprocal of its standard error.
    """
    ratio, uncertainty = np.ones((len(observed), 1)), np.zeros((len(observed), 1))
    top = np.argsort(-expected.sum(axis=0))[:_GENES_FOR_A_RATIO]
    for group in range(len(observed)):
        seen, usual, noise = observed[group, top], expected[group, top], variance[group, top]
        usable = (usual * counts_per_unit[group] >= _COUNTS_FOR_A_RATIO) & (noise > 0)
        if usable.sum() >= _FEWEST_FOR_A_RATIO:
            ratios, precision = seen[usable] / usual[usable], usual[usable] / np.sqrt(noise[usable])
            order = np.argsort(ratios)
            reached = np.cumsum(precision[order]) - precision[order] / 2
            ratio[group] = np.interp(precision.sum() / 2, reached, ratios[order])
            uncertainty[group] = np.pi / 2 / np.sum(precision**2)
    return ratio, uncertainty


def to_log_ratios(change: Floats, error: Floats, level: Floats, half_a_count: Floats) -> None:
    """In place: the log2 fold change, with the error that leaves its t-statistic as it is."""
    for group, own in enumerate(change):
        usual = np.maximum(level[group] - own, 0) + half_a_count[group]
        effect = np.log2(np.maximum(1 + own / usual, half_a_count[group] / usual))
        is_flat = np.abs(own) <= 1e-6 * usual
        error[group] *= np.where(is_flat, 1 / usual / np.log(2), effect / np.where(is_flat, 1, own))
        own[:] = effect
