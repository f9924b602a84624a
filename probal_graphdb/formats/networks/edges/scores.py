"""Which rows of a scored table are edges: --top, --min-score, and the zeros."""

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import vocabulary
from probal_graphdb.network import Floats, Ints, Mask


def wants_cut(options: ReadOptions) -> bool:
    return options.top is not None or options.min_score is not None


def is_p_value(label: str) -> bool:
    return vocabulary.key(label) in vocabulary.P_VALUES


def strength(scores: Floats, label: str, options: ReadOptions, place: str) -> tuple[Floats, str]:
    """Scores so that higher is stronger, and a notice if that changed them."""
    if is_p_value(label):
        if options.min_score is not None:
            raise InputError(
                f"{place}: {label} holds p-values, so --min-score would keep the weakest edges. "
                "Pass --top, which keeps the smallest."
            )
        return -scores, f"The smallest values of {label} were taken as the strongest."
    if (scores < 0).any():
        return np.abs(scores), f"Edges were ranked by the absolute value of {label}."
    return scores, ""


def strongest(
    strengths: Floats, names: list[str], tails: Ints, heads: Ints, top: int
) -> tuple[Mask, str]:
    """The rows of the `top` strongest pairs. Ties go by name, so that row order has no say."""
    pair, distinct = pd.factorize(tails * len(names) + heads)
    if len(distinct) <= top:
        return np.ones(len(tails), dtype=bool), ""
    best = np.full(len(distinct), -np.inf)
    np.maximum.at(best, pair, strengths)
    cut = np.partition(best, -top)[-top]
    chosen: Mask = best > cut
    tied = np.flatnonzero(best == cut).tolist()
    tied.sort(key=lambda at: [names[end] for end in divmod(int(distinct[at]), len(names))])
    room = top - int(chosen.sum())
    chosen[tied[:room]] = True
    notice = f"{len(tied):,} edges tie at the cut of --top; the first {room:,} by name were kept."
    return chosen[pair], notice if room < len(tied) else ""


def are_symmetric(scores: Floats, tails: Ints, heads: Ints, size: int) -> bool:
    """Whether each pair has one score: the same both ways, or all pairs are listed once."""
    apart = (tails != heads) & ~np.isnan(scores)
    scores, tails, heads = scores[apart], tails[apart], heads[apart]
    if len(scores) < 4 or (np.abs(scores) == abs(scores[0])).all():
        return False
    ahead, back = tails * size + heads, heads * size + tails
    order = np.argsort(ahead)
    mirror = order[np.minimum(np.searchsorted(ahead[order], back), len(order) - 1)]
    if not (both := ahead[mirror] == back).any():
        genes = len(np.union1d(tails, heads))
        return genes >= 5 and len(np.unique(ahead)) == genes * (genes - 1) // 2
    # A cut through a ranking can leave a pair with one row.
    is_mirrored = np.sum(~both) <= max(len(both) // 10, len(both) > 4)
    return bool(is_mirrored and np.allclose(scores[both], scores[mirror[both]], rtol=1e-4, atol=0))


def ranks_every_pair(scores: Floats, tails: Ints, heads: Ints, size: int) -> bool:
    """Whether the rows are candidates, as inference tools write them, rather than edges."""
    if len(scores) < 6 or (np.abs(scores) == abs(scores[0])).all():
        return False
    regulators, targets = (np.bincount(ends, minlength=size) > 0 for ends in (tails, heads))
    both, genes = int((regulators & targets).sum()), int((regulators | targets).sum())
    possible = int(regulators.sum()) * int(targets.sum()) - both
    if genes >= 10:
        possible = min(possible, genes * (genes - 1) // 2)  # each pair may be listed one way only
    if regulators.sum() < 3 or (both < 3 and len(scores) < 100) or len(scores) < 0.9 * possible:
        return False
    return len(np.unique(tails * size + heads)) >= 0.9 * possible
