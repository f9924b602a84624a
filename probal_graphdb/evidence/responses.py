"""Whether a gene responds to a perturbation: a t-test of its mean against the controls'."""

import numpy as np
from scipy import stats

from probal_graphdb.expression import moments
from probal_graphdb.network import Floats

FEW = 5  # fewer samples give no usable variance of their own, and share that of the other side


def p_values(perturbed: Floats, controls: Floats) -> Floats:
    """Two-sided, for each column. NaN where the gene cannot be tested."""
    if not len(perturbed) or not len(controls):
        return np.full(perturbed.shape[1], np.nan)
    (n, mean, variance), (m, usual, usual_variance) = moments(perturbed), moments(controls)
    summary = mean, np.sqrt(variance), n, usual, np.sqrt(usual_variance), m
    with np.errstate(divide="ignore", invalid="ignore"):
        welch = stats.ttest_ind_from_stats(*summary, equal_var=False).pvalue
        pooled = stats.ttest_ind_from_stats(*summary, equal_var=True).pvalue
    testable = (np.minimum(n, m) >= 1) & (n + m >= 3)
    return np.where(testable, np.where(np.minimum(n, m) >= FEW, welch, pooled), np.nan)


def adjusted(raw: Floats) -> Floats:
    """By Benjamini and Hochberg, over the tests that were made."""
    result, tested = raw.copy(), ~np.isnan(raw)
    if tested.any():
        result[tested] = stats.false_discovery_control(raw[tested])
    return result
