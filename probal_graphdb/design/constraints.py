"""What a plan must keep to, for one network."""

from dataclasses import dataclass
from typing import Any

from probal_graphdb.causal.components import Analysis, as_one_component
from probal_graphdb.causal.footing import contradicted, in_chordless_pieces
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.design.doubt import Model, doubts_under
from probal_graphdb.design.limits import refuse_crowded
from probal_graphdb.design.problem import Objective, Prior, Problem
from probal_graphdb.design.timing import Clock
from probal_graphdb.errors import InputError
from probal_graphdb.network import InputNetwork, Mask
from probal_graphdb.phrases import listing


@dataclass(frozen=True, eq=False)
class Constraints:
    """A request, with its files read and its names found in one network."""

    model: Model
    objective: Objective
    prior: Prior
    allowed: Mask
    required: Mask
    doubt: float | None  # of every arrow that no experiment showed
    response_rate: float | None
    time_limit: float | None
    options: dict[str, Any]  # for the record
    warnings: list[str]

    def problem(self, analysis: Analysis) -> Problem:
        """Its time limit runs from now."""
        graph = analysis.graph
        clock = Clock(self.time_limit)
        doubt = doubts_under(self.model, graph, self.doubt)
        if self.model == "essential":
            refuse_crowded(graph)
            parts = analysis.components
            direct = in_chordless_pieces(analysis) | contradicted(analysis)
        else:
            parts = [as_one_component(graph, doubt > 0)] if doubt.any() else []
            direct = set(range(len(parts)))
        return Problem(
            components=parts,
            objective=self.objective if self.model == "essential" else "average",
            prior=self.prior,
            allowed=self.allowed & (graph.can_be_perturbed | self.required),
            required=self.required,
            doubt=doubt,
            direct=direct,
            clock=clock,
        )

    def require_affordable(self, budget: int, graph: EssentialGraph) -> None:
        if self.required.sum() > budget:
            raise InputError(
                f"--require names {self.required.sum()} genes, but the budget is {budget}. "
                "Raise the budget, or require fewer."
            )
        refuse_required(graph.network, self.required & graph.perturbed, "was perturbed already")


def refuse_required(network: InputNetwork, genes: Mask, fault: str) -> None:
    if genes.any():
        raise InputError(
            f"--require names {listing(network.names(genes))}, which {fault}. "
            "Take it off one of the lists."
        )
