"""What a plan asks the lab to measure: each chosen gene, with the neighbours that it tests."""

import numpy as np

from probal_graphdb.network import Floats, InputNetwork, Ints


def tested_pairs(network: InputNetwork, doubt: Floats, chosen: Ints) -> tuple[Ints, Ints, Ints]:
    """The perturbed gene, the measured gene and the edge of each pair, in the order of `chosen`.

    An edge is tested if it is in doubt. One with two chosen ends is there from each of them, and a
    pair that the network lists both ways is there once for each end.
    """
    rank = np.full(len(network.genes), -1)
    rank[chosen] = np.arange(len(chosen))
    edges = np.flatnonzero(
        ((rank[network.source] >= 0) | (rank[network.target] >= 0)) & (doubt > 0)
    )
    ends = network.source[edges], network.target[edges]
    perturbed, measured, edges = np.r_[ends], np.r_[ends[::-1]], np.tile(edges, 2)
    own = np.flatnonzero(rank[perturbed] >= 0)
    own = own[np.unique(rank[perturbed[own]] * len(rank) + measured[own], return_index=True)[1]]
    return perturbed[own], measured[own], edges[own]


def regulator_chance(network: InputNetwork, ones: Ints, others: Ints) -> Floats:
    """That each of `ones` regulates its neighbour, as the better-connected end usually does:

    d² / (d² + e²), where the two have d and e edges

    The square fits curated networks better than the plain ratio does.
    """
    size = len(network.genes)
    degree = np.bincount(network.source, minlength=size) + np.bincount(
        network.target, minlength=size
    )
    return np.asarray(1 / (1 + (degree[others] / degree[ones]) ** 2))
