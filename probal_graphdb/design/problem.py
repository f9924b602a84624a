"""What is to be planned: the components, the objective, the prior and the genes on offer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from probal_graphdb.causal.components import Component
from probal_graphdb.design.loss.chordal import ChordalLoss
from probal_graphdb.design.loss.circuit import TooDenseError
from probal_graphdb.design.loss.model import LossModel
from probal_graphdb.design.loss.sampled import SampledLoss
from probal_graphdb.design.loss.sampling import DagSampler
from probal_graphdb.design.loss.trees import TreeLoss
from probal_graphdb.design.tree import Tree
from probal_graphdb.network import Floats, Mask

Objective = Literal["average", "worst"]
Prior = Literal["uniform", "degree"] | Floats
_SEARCH_SEED, _REPORT_SEED = 1, 2


@dataclass(frozen=True, eq=False)
class Problem:
    """Components go by their position. What is costly to derive from one is kept."""

    components: Sequence[Component]
    objective: Objective
    prior: Prior  # an array is by gene of the network, as are the next two
    allowed: Mask
    required: Mask
    undirected: Mask  # by edge of the network: false for a known direction inside a component
    _trees: dict[int, Tree] = field(default_factory=dict)
    _models: dict[int, LossModel] = field(default_factory=dict)
    _samplers: dict[int, DagSampler] = field(default_factory=dict)

    def weights(self, number: int) -> Floats:
        """The prior by gene of a component. Where it gives no weight at all, it is uniform."""
        part = self.components[number]
        if isinstance(self.prior, str):
            return part.degrees.astype(float) if self.prior == "degree" else np.ones(part.size)
        weights = self.prior[part.genes]
        if not weights.any():
            return np.ones(part.size)
        # A power of two rounds nothing, and keeps products of extreme weights in range.
        return weights if 1 <= weights.max() < 2**30 else np.ldexp(weights, -_exponent(weights))

    def open_edges(self, number: int) -> Mask:
        return self.undirected[self.components[number].edges]

    @cached_property
    def partly_known(self) -> set[int]:
        """The components that hold a known direction, which no model takes into account."""
        edges = sum(len(part.edges) for part in self.components)
        numbers = range(len(self.components) if edges > self.undirected.sum() else 0)
        return {number for number in numbers if not self.open_edges(number).all()}

    def tree(self, number: int) -> Tree:
        """A component that has no cyst."""
        if number not in self._trees:
            part = self.components[number]
            self._trees[number] = Tree.from_edges(part.tails, part.heads)
        return self._trees[number]

    def search_model(self, number: int, together: Sequence[int]) -> LossModel:
        """A model for choices among these genes, exact unless the component is too dense."""
        return self._model(number, together, _SEARCH_SEED)

    def report_model(self, number: int, chosen: Sequence[int]) -> LossModel:
        """Likewise, but an estimate is from DAGs that no search saw, or it would flatter."""
        return self._model(number, chosen, _REPORT_SEED)

    def _model(self, number: int, together: Sequence[int], seed: int) -> LossModel:
        part, weights = self.components[number], self.weights(number)
        if number in self._models and self._models[number].has_room(together):
            return self._models[number]
        if number not in self._samplers:
            try:
                self._models[number] = (
                    TreeLoss(part, self.tree(number), weights)
                    if part.is_tree
                    else ChordalLoss(part, weights, together)
                )
                return self._models[number]
            except TooDenseError:
                self._samplers[number] = DagSampler(part.neighbours, weights.tolist())
        return SampledLoss(part, self._samplers[number], seed)


def _exponent(weights: Floats) -> int:
    return int(np.frexp(weights.max())[1]) - 1
