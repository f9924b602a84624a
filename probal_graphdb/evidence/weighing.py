"""Each neighbour's test, weighed against the test the other way where there is one."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from probal_graphdb.experiments import SILENT, EdgeTest
from probal_graphdb.network import Floats, InputNetwork, Mask
from probal_graphdb.screens.responses import CLEAR, Responses

_NEGLIGIBLE = 1 / 4  # of the effect the other way


def weighed(
    network: InputNetwork, responses: Responses, is_believed: Mask, alpha: float
) -> list[EdgeTest]:
    """One test for each pair. Of a gene's several groups, the most telling one speaks."""
    size = len(network.genes)
    near = np.flatnonzero(responses.is_near)
    keys = (responses.causes * size + responses.measured)[near]
    is_sure = (responses.responds & ~responses.is_doubted)[near]
    order = np.lexsort([responses.raw[near], ~is_sure, ~is_believed[near], keys])
    keys, firsts = np.unique(keys[order], return_index=True)
    tests = responses.take(near[order][firsts])
    is_believed = is_believed[near[order][firsts]]
    back = pd.Index(keys).get_indexer(pd.Index(tests.measured * size + tests.causes))
    has_rival = (back >= 0) & (is_believed & ~tests.is_doubted)[back]

    def other_way(values: Floats | Mask) -> Floats | Mask:
        return np.where(has_rival, values[back], values.dtype.type(0))

    z = stats.norm.isf(np.maximum(tests.raw, 1e-300) / 2)
    is_clear = tests.p <= alpha * CLEAR
    is_small = np.abs(tests.effect) < _NEGLIGIBLE * np.abs(other_way(tests.effect))
    outweighed = (other_way(z) >= 2 * z) & (~is_clear | is_small) & has_rival
    rivalled = other_way(tests.responds & ~outweighed).astype(bool)
    unclear = ~is_clear & (z < 2 * other_way(z))
    outcomes = np.select(
        [~tests.responds, ~is_believed, outweighed, tests.is_doubted, rivalled, unclear],
        [SILENT, "not believed", "outweighed", "unclear", "mutual", "unclear"],
        "response",
    )
    columns = tests.causes, tests.measured, tests.effect, tests.p, outcomes
    return [
        EdgeTest(
            network.genes[cause],
            network.genes[gene],
            _rounded(change) if math.isfinite(change) else None,
            _rounded(chance),
            outcome,
        )
        for cause, gene, change, chance, outcome in zip(*(c.tolist() for c in columns), strict=True)
    ]


def _rounded(number: float) -> float:
    """To digits that every file keeps."""
    return float(f"{number:.6g}")
