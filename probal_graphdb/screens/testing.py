"""From contrasts to responses: which genes are tested, against what, and which of them pass."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from probal_graphdb.causal.adjacency import matrix
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.experiments import Tally
from probal_graphdb.expression import Labels
from probal_graphdb.network import Floats, Ints, Mask
from probal_graphdb.phrases import listing
from probal_graphdb.screens.background import Paths, background_variance
from probal_graphdb.screens.check import surveyed
from probal_graphdb.screens.comparison import detectable_effect
from probal_graphdb.screens.contrasts import Contrasts, p_values
from probal_graphdb.screens.data import Criteria
from probal_graphdb.screens.design import Design
from probal_graphdb.screens.groups import CONTROLS
from probal_graphdb.screens.guides import disagreeing_guides, lone_guide_warning
from probal_graphdb.screens.responses import CLEAR, Responses, q_values

PANEL = 300  # genes, beside the neighbours, on which the check looks for responses
_MOVES = 0.05  # the p-value at which a gene may be passing an effect on


@dataclass(frozen=True, eq=False)
class Tests:
    plain: Responses
    net: Responses
    detectable_effect: float | None
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class _Pairs:
    """An entry for each test."""

    group: Ints
    column: Ints
    is_near: Mask
    is_background: Mask
    background_variance: Floats


def spread_over(names: Labels, most: int) -> Ints:
    """Positions that depend on no order of the names."""
    return np.sort(np.argsort(names, kind="stable")[:: -(-len(names) // most)])


def judge_groups(
    design: Design,
    contrasts: Contrasts,
    wanted: Mask,
    gene_of: Ints,
    spelled: Labels,
    graph: EssentialGraph,
    criteria: Criteria,
    beyond_background: bool,
) -> Tests:
    """`gene_of` and `spelled` are by column of the contrasts."""
    panel = spread_over(spelled, PANEL)
    pairs = _pairs(design, contrasts, wanted, gene_of, panel, graph)
    if not beyond_background:
        pairs = replace(pairs, background_variance=np.zeros(len(pairs.group)))
    at, alpha = (pairs.group, pairs.column), criteria.alpha
    causes, measured, effect = (
        design.genes[pairs.group],
        gene_of[pairs.column],
        contrasts.effect[at],
    )
    is_self = causes == measured

    def p_of(groups: Ints | int, columns: Ints, beyond: Floats | float = 0.0) -> Floats:
        at = groups, columns
        error, freedom = np.sqrt(contrasts.error[at] ** 2 + beyond), contrasts.freedom[columns]
        return p_values(
            contrasts.effect[at], error, freedom, contrasts.skewness[at], criteria.min_effect
        )

    of_controls = p_of(CONTROLS, panel)
    of_controls = of_controls[~np.isnan(of_controls)]

    def judged(raw: Floats) -> tuple[Responses, float]:
        """Neighbours are corrected together, and the check's genes must pass the same bar."""
        near, p = pairs.is_near, raw.copy()
        p[near] = q_values(causes[near], measured[near], raw[near])
        bar = raw[near & (p <= alpha)].max(initial=alpha / max(int(near.sum()), 1))
        responds = p <= np.where(near | is_self, alpha, bar)
        controls = Tally(len(of_controls), int(np.sum(of_controls <= bar)))
        none = np.zeros(len(raw), dtype=bool)
        columns = pairs.group, causes, measured, near, pairs.is_background, effect, raw, p
        return Responses(*columns, responds=responds, is_doubted=none, controls=controls), bar

    raw = p_of(*at)
    # Whether a perturbation took is asked of any change in its gene, however small.
    own = pairs.group[is_self], pairs.column[is_self]
    raw[is_self] = p_values(
        contrasts.effect[own],
        contrasts.error[own],
        contrasts.freedom[own[1]],
        contrasts.skewness[own],
    )
    plain, _ = judged(raw)
    raw, widened = raw.copy(), (pairs.background_variance > 0) & ~is_self
    raw[widened] = p_of(
        pairs.group[widened], pairs.column[widened], pairs.background_variance[widened]
    )
    net, bar = judged(raw)

    of_one_guide, warnings = _of_one_guide(design, contrasts, pairs, plain, net, spelled)
    plain, net = (
        replace(each, is_doubted=each.responds & (of_one_guide | _unproven(each, alpha)))
        for each in (plain, net)
    )
    near = pairs.is_near
    detectable = detectable_effect(
        contrasts,
        pairs.group[near],
        pairs.column[near],
        pairs.background_variance[near],
        bar,
        criteria.min_effect,
    )
    return Tests(plain, net, detectable, warnings)


def _pairs(
    design: Design,
    contrasts: Contrasts,
    wanted: Mask,
    gene_of: Ints,
    panel: Ints,
    graph: EssentialGraph,
) -> _Pairs:
    """For each group its neighbours and its own gene, and for the check the panel."""
    network, paths, size = graph.network, Paths(graph), len(graph.network.genes)
    ends = network.source, network.target
    adjacent = matrix(size, np.r_[*ends], np.r_[*ends[::-1]])
    perturbed = np.bincount(design.genes[wanted], minlength=size) > 0
    checked = np.isin(gene_of, surveyed(perturbed))
    checked[panel] = True
    with np.errstate(invalid="ignore"):
        moving = -special.stdtrit(contrasts.freedom, _MOVES / 2)
    parts = []
    for group in np.flatnonzero(wanted).tolist():
        cause = int(design.genes[group])
        with np.errstate(divide="ignore", invalid="ignore"):
            t = contrasts.effect[group] / contrasts.error[group]
        columns = np.flatnonzero(~np.isnan(t + moving) & (gene_of > -2))
        t, measured = t[columns], gene_of[columns]
        is_neighbour = np.zeros(size + 1, dtype=bool)
        is_neighbour[adjacent.indices[adjacent.indptr[cause] : adjacent.indptr[cause + 1]]] = True
        is_near, is_self = is_neighbour[measured] & (measured != cause), measured == cause
        moves = np.abs(t) >= moving[columns]
        is_background = paths.background(cause, measured, moves, ~is_near & ~is_self)
        quiet = columns[is_background]
        widened = background_variance(
            contrasts.effect[group, quiet], contrasts.error[group, quiet], contrasts.freedom[quiet]
        )
        kept = is_near | is_self | checked[columns]
        count = int(kept.sum())
        parts.append(
            (
                np.full(count, group),
                columns[kept],
                is_near[kept],
                is_background[kept],
                np.full(count, widened),
            )
        )
    return _Pairs(*map(np.concatenate, zip(*parts, strict=True)))


def _unproven(responses: Responses, alpha: float) -> Mask:
    """The tests of groups that may be controls by another name.

    No neighbour responds beyond doubt. And their own gene shows no change, or their background
    responds at least half as often as their neighbours.
    """
    group, responds, size = responses.group, responses.responds, responses.group.max(initial=0) + 1

    def count(tests: Mask) -> Ints:
        return np.bincount(group[tests], minlength=size)

    def share(tests: Mask) -> Floats:
        return count(tests & responds) / np.maximum(count(tests), 1)

    is_unmoved = count((responses.causes == responses.measured) & ~responds) > 0
    is_unspecific = 2 * share(responses.is_background) >= share(responses.is_near)
    is_proven = count(responses.is_near & (responses.p <= alpha * CLEAR)) > 0
    return np.asarray(((is_unmoved | is_unspecific) & ~is_proven)[group])


def _of_one_guide(
    design: Design,
    contrasts: Contrasts,
    pairs: _Pairs,
    plain: Responses,
    net: Responses,
    spelled: Labels,
) -> tuple[Mask, list[str]]:
    """The responses that rest on one guide, and the warnings that name guides."""
    doubted, lone, inactive = np.zeros(len(pairs.group), dtype=bool), [], []
    responds = pairs.is_near & (plain.responds | net.responds)
    is_self = (net.causes == net.measured) & net.responds
    guides = np.bincount(design.group[np.unique(design.guide, return_index=True)[1]])
    for group in np.unique(pairs.group[responds | is_self]).tolist():
        if guides[group] < 2:
            continue
        own = np.arange(*np.searchsorted(pairs.group, [group, group + 1]))
        tests, own_column = own[responds[own]], pairs.column[own[is_self[own]]].max(initial=-1)
        resting, idle = disagreeing_guides(
            design, contrasts, group, pairs.column[tests], own_column
        )
        doubted[tests] = np.isin(pairs.column[tests], list(resting))
        lone += [(guide, spelled[column]) for column, guide in resting.items()]
        inactive += idle
    warnings = lone_guide_warning(lone)
    if inactive:
        warnings.append(
            f"These guides leave their own gene unchanged, though its other guides change it: "
            f"{listing(sorted(inactive))}. A sample sheet can leave them out."
        )
    return doubted, warnings
