"""Whether a screen's responses are specific enough to show directions.

As in SCEPTRE, genes that should not respond tell the false responses, and known targets the power.
A direction is right about as often as targets respond more than regulators do, so a screen fails
where those that should not respond do so at least half as often.
"""

import numpy as np
from scipy import stats
from scipy.sparse.csgraph import breadth_first_order, connected_components

from probal_graphdb.causal.adjacency import matrix
from probal_graphdb.causal.graph import Basis, EssentialGraph
from probal_graphdb.evidence.responses import Responses, are_neighbours
from probal_graphdb.experiments import Check, Tally, Verdict
from probal_graphdb.network import Ints, Mask

_MOST_SURVEYED = 100  # perturbations whose other genes are looked at; each costs a graph search
_TOLERATED = 0.1  # this share of any genes may respond
_PLEIOTROPY = 0.25  # and this share of unrelated ones, by edges that the network lacks
_DOUBT = 0.01  # of a failure by chance
_FEWEST_RESPONSES = 3  # for a failure
_FEWEST_TARGETS = 5  # for a response rate


def surveyed(perturbed: Mask) -> Ints:
    genes = np.flatnonzero(perturbed)
    return genes[:: max(1, -(-len(genes) // _MOST_SURVEYED))]


def check_screen(
    graph: EssentialGraph, perturbed: Mask, responses: Responses
) -> tuple[Check, float | None]:
    """The check, and the share of true targets that respond, where that can be told."""
    if responses.hits_only:
        return Check("untested", "the table lists only genes that responded"), None
    network, size = graph.network, len(perturbed)
    causes, measured, responds = responses.causes, responses.measured, responses.responds
    # A learned arrow is a guess, by which no experiment is judged.
    known = (graph.basis == Basis.EXPERIMENT) | (network.kind == "dag")
    tails, heads = graph.tails, graph.heads
    arrows = matrix(size, tails[known], heads[known])
    loop = connected_components(arrows, connection="strong")[1]
    in_loop = (measured >= 0) & (loop[causes] == loop[measured])

    near, keys = are_neighbours(network, causes, measured), causes * (size + 1) + measured
    targets, regulators = near.copy(), near & ~in_loop
    targets[near] = np.isin(keys[near], tails[known] * (size + 1) + heads[known])
    regulators[near] &= np.isin(keys[near], heads[known] * (size + 1) + tails[known])
    others = near & ~targets & ~regulators
    some = surveyed(perturbed)
    far = np.isin(causes, some) & ~near & (causes != measured)
    reached = _may_be_downstream(graph, known, responses, some, far)

    def tally(tests: Mask) -> Tally:
        return Tally(int(tests.sum()), int(responds[tests].sum()))

    among = np.isin(causes, some) & np.isin(measured, some) & ~in_loop
    moved = _ends_moved(responses, among, size)
    tallies = {
        "targets": tally(targets),
        "regulators": tally(regulators),
        "neighbours": tally(others),
        "distant": tally(far & reached),
        "unrelated": tally(far & ~reached),
        "both_ways": Tally(int(np.sum(moved > 0)), int(np.sum(moved == 2))),
        "controls": responses.controls,
    }
    verdict, reason = _verdict(**tallies)
    # Of an edge that was tested from both ends, one end is a target.
    either = _ends_moved(responses, others & ~in_loop, size)
    true_targets = tallies["targets"] + Tally(len(either), int(np.sum(either > 0)))
    has_rate = verdict != "failed" and true_targets.tested >= _FEWEST_TARGETS
    # Some neighbours are regulators, so the rate is at least that of all of them.
    rate = max(true_targets.share, tally(near).share)
    return Check(verdict, reason, **tallies), round(rate, 4) if has_rate else None


def _may_be_downstream(
    graph: EssentialGraph, known: Mask, responses: Responses, causes: Ints, tests: Mask
) -> Mask:
    size, tails, heads = len(graph.network.genes), graph.tails, graph.heads
    paths = matrix(size, np.r_[tails, heads[~known]], np.r_[heads, tails[~known]])
    rows, reached = np.flatnonzero(tests), np.zeros(len(tests), dtype=bool)
    for cause in causes.tolist():
        own, below = rows[responses.causes[rows] == cause], np.zeros(size + 1, dtype=bool)
        if len(own):
            below[breadth_first_order(paths, cause, return_predecessors=False)] = True
            reached[own] = below[responses.measured[own]]
    return reached


def _ends_moved(responses: Responses, tests: Mask, size: int) -> Ints:
    """For each pair of genes that was tested both ways, how many of the two responded."""
    causes, measured = responses.causes[tests], responses.measured[tests]
    keys, own = np.unique(causes * size + measured, return_inverse=True)
    moved = np.bincount(own, responses.responds[tests], len(keys)) >= np.bincount(own) / 2
    ones, others = np.divmod(keys, size)
    _, pair, ways = np.unique(
        np.minimum(keys, others * size + ones), return_inverse=True, return_counts=True
    )
    return np.asarray(np.bincount(pair, moved, len(ways))[ways == 2], dtype=np.int64)


def _verdict(
    targets: Tally,
    regulators: Tally,
    neighbours: Tally,
    distant: Tally,
    unrelated: Tally,
    both_ways: Tally,
    controls: Tally,
) -> tuple[Verdict, str]:
    by_targets = targets.tested >= min(_FEWEST_TARGETS, max(neighbours.tested, 1))
    expected = targets if by_targets else targets + neighbours
    beside = f"{_counts(expected)} {'known targets' if by_targets else 'neighbours'}"
    faults = (
        (regulators, "known regulators of the perturbed genes respond"),
        (controls, "genes differ between controls and other controls"),
        (unrelated, "genes that the network does not put downstream respond"),
    )
    for wrong, words in faults:
        excused = wrong is unrelated and wrong.share < min(_PLEIOTROPY, expected.share)
        if _is_common(wrong) and 2 * wrong.share >= expected.share and not excused:
            return "failed", f"{_counts(wrong)} {words}, beside {beside}"
    # A hub may move everything, but of two genes only one can be upstream of the other.
    if all(_is_common(tally) and tally.share >= 0.5 for tally in (both_ways, distant + unrelated)):
        return "failed", (
            f"{_counts(both_ways)} pairs of perturbed genes move each other, and "
            f"{_counts(distant + unrelated)} genes that are no neighbours respond too"
        )
    usual, words = regulators + unrelated + distant, "other genes"
    for rare, name in (
        (regulators, "known regulators"),
        (unrelated, "unrelated genes"),
        (usual, words),
    ):
        if _responds_more(expected, rare):
            return "passed", f"{beside} respond, and {_counts(rare)} {name}"
    if not usual.tested:
        return "untested", "no gene was measured that should not respond"
    return "untested", f"{beside} respond, and {_counts(usual)} {words}, which proves nothing yet"


def _is_common(wrong: Tally) -> bool:
    by_chance = stats.binom.sf(wrong.responded - 1, wrong.tested, _TOLERATED)
    return bool(wrong.responded >= _FEWEST_RESPONSES and by_chance <= _DOUBT)


def _responds_more(one: Tally, other: Tally) -> bool:
    table = [[each.responded, each.tested - each.responded] for each in (one, other)]
    by_chance = stats.fisher_exact(np.array(table), alternative="greater").pvalue
    return bool(one.share >= 2 * other.share and by_chance <= _DOUBT)


def _counts(tally: Tally) -> str:
    return f"{tally.responded:,} of {tally.tested:,}"
