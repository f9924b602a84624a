"""What a choice of genes achieves: its loss, and the share of each gene in that."""

import heapq
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from probal_graphdb.design.loss.model import LossModel
from probal_graphdb.design.loss.twins import separate_twins
from probal_graphdb.design.problem import Problem
from probal_graphdb.network import Floats

Chosen = Mapping[int, Sequence[int]]  # genes of a component, by the component's number
_MOST_WITH_IDLE_TWINS = 500


@dataclass(frozen=True)
class Losses:
    by_component: list[float]
    exact: bool
    standard_error: float | None  # of an average that rests on sampled DAGs

    @property
    def total(self) -> float:
        return math.fsum(self.by_component)


@dataclass(frozen=True)
class Contribution:
    component: int
    gene: int
    gain: float  # the edges that it is expected to orient beyond those of the genes before it


class Evaluation:
    def __init__(self, problem: Problem, chosen: Chosen) -> None:
        self.problem = problem
        self.chosen = {number: list(genes) for number, genes in chosen.items() if genes}
        self.needed = {n: self._without_idle_twins(n, genes) for n, genes in self.chosen.items()}
        self._models: dict[int, LossModel] = {}

    def model(self, number: int) -> LossModel:
        if number not in self._models:
            self._models[number] = self.problem.report_model(number, self.needed.get(number, []))
        return self._models[number]

    def losses(self) -> Losses:
        problem, worst = self.problem, self.problem.objective == "worst"
        losses = [float(len(part.edges)) for part in problem.components]
        for number in problem.partly_known:
            losses[number] = float(problem.open_edges(number).sum())
        exact, variances = True, []
        for number, genes in self.needed.items():
            part = problem.components[number]
            if (np.isin(part.tails, genes) | np.isin(part.heads, genes))[
                problem.open_edges(number)
            ].all():
                losses[number] = 0.0
                continue
            model = self.model(number)
            exact &= model.exact and number not in problem.partly_known
            if worst:
                losses[number] = min(float(model.worst(genes)), losses[number])
            else:
                losses[number] = float(model.open_chances(genes)[problem.open_edges(number)].sum())
                variances += [] if model.exact else [model.standard_error(genes) ** 2]
        return Losses(losses, exact, math.sqrt(sum(variances)) if variances else None)

    def oriented_chances(self) -> Floats:
        """For each undirected edge of the network, in order, its chance of being oriented."""
        chances = np.zeros(len(self.problem.undirected))
        for number, genes in self.needed.items():
            edges = self.problem.components[number].edges
            chances[edges] = 1 - self.model(number).open_chances(genes)
        return np.clip(chances[self.problem.undirected], 0, 1).round(12)

    def ranking(self) -> list[Contribution]:
        """The genes, each time the one that adds most on average to those before it."""
        rankings = []
        for number, genes in self.chosen.items():
            among = np.zeros(self.problem.components[number].size, dtype=bool)
            among[self.needed[number]] = True
            gains = {step.gene: step.gain for step in self.model(number).greedy([], among)}
            if number in self.problem.partly_known:
                gains = self._gains_on_open_edges(number, list(gains))
            gains |= {gene: 0.0 for gene in genes if gene not in gains}
            rankings.append([Contribution(number, gene, gain) for gene, gain in gains.items()])
        return list(heapq.merge(*rankings, key=lambda share: -round(share.gain, 9)))

    def _gains_on_open_edges(self, number: int, order: list[int]) -> dict[int, float]:
        """The models would give credit for a direction that is known already."""
        model, is_open = self.model(number), self.problem.open_edges(number)
        left = [model.open_chances(order[:n])[is_open].sum() for n in range(len(order) + 1)]
        return dict(zip(order, np.maximum(-np.diff(left), 0).tolist(), strict=True))

    def _without_idle_twins(self, number: int, genes: list[int]) -> list[int]:
        """A target adds nothing to all of its neighbours, and a cyst can hold thousands."""
        part = self.problem.components[number]
        if part.is_tree or len(genes) <= _MOST_WITH_IDLE_TWINS:
            return genes
        twins = separate_twins(part, np.ones(part.size))
        unchosen = ~np.isin(np.arange(part.size), genes)
        needed = np.bincount(twins)[twins] == 1
        needed[part.tails[unchosen[part.heads]]] = needed[part.heads[unchosen[part.tails]]] = True
        return [gene for gene in genes if needed[gene]]
