"""What a plan must keep to, for one network."""

from dataclasses import dataclass
from typing import Any

from probal_graphdb.causal.components import Analysis
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.design.problem import Objective, Prior, Problem
from probal_graphdb.errors import InputError
from probal_graphdb.network import InputNetwork, Mask
from probal_graphdb.phrases import listing


@dataclass(frozen=True, eq=False)
class Constraints:
    """A request, with its files read and its names found in one network."""

    objective: Objective
    prior: Prior
    allowed: Mask
    required: Mask
    time_limit: float | None
    options: dict[str, Any]  # for the record
    warnings: list[str]

    def problem(self, analysis: Analysis) -> Problem:
        graph = analysis.graph
        allowed = self.allowed & ~graph.perturbed
        arguments = self.objective, self.prior, allowed, self.required, graph.undirected
        return Problem(analysis.components, *arguments)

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
