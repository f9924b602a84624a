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
    by_end = [
        np.flatnonzero((rank >= 0)[end] & (doubt > 0)) for end in (network.source, network.target)
    ]
    edges = np.concatenate(by_end)
    keys = rank[np.r_[network.source[by_end[0]], network.target[by_end[1]]]] * len(rank)
    keys += np.r_[network.target[by_end[0]], network.source[by_end[1]]]
    keys, firsts = np.unique(keys, return_index=True)
    return chosen[keys // len(rank)], keys % len(rank), edges[firsts]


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
