"""Share a budget among components so that their losses add up to least."""

from collections.abc import Sequence

import numpy as np

from probal_graphdb.design.loss.model import TOLERANCE
from probal_graphdb.network import Floats


def best_shares(curves: Sequence[Floats], budget: int) -> tuple[list[int], float]:
    """The share of each curve, and their total loss. Of equal totals, one with fewest genes."""
    totals = np.zeros(1)  # by the genes spent so far
    taken = []
    for curve in curves:
        merged = np.full(min(len(totals) + len(curve) - 1, budget + 1), np.inf)
        share = np.zeros(len(merged), dtype=np.int32)
        if len(totals) == 1:
            merged, share = totals[0] + curve[: len(merged)], np.arange(len(merged), dtype=np.int32)
        else:
            for count, loss in enumerate(curve[: len(merged)].tolist()):
                option = totals[: len(merged) - count] + loss
                span = slice(count, count + len(option))
                better = option < merged[span] - TOLERANCE / 1_000
                np.copyto(merged[span], option, where=better)
                np.copyto(share[span], count, where=better)
        totals = merged
        taken.append(share)
    spent = int(np.argmax(totals <= totals.min() + TOLERANCE))
    total, shares = float(totals[spent]), []
    for share in reversed(taken):
        shares.append(int(share[spent]))
        spent -= shares[-1]
    return shares[::-1], total
