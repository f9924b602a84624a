"""What a user should know of a plan's model, and of its result."""

from probal_graphdb.causal.components import Analysis
from probal_graphdb.causal.footing import in_chordless_pieces
from probal_graphdb.causal.summary import input_warnings
from probal_graphdb.design.constraints import Constraints
from probal_graphdb.design.problem import Problem
from probal_graphdb.phrases import counted, listing
from probal_graphdb.results import Plan


def model_warnings(analysis: Analysis, constraints: Constraints, problem: Problem) -> list[str]:
    graph = analysis.graph
    if constraints.model == "direct":  # which takes every edge as the input gave it
        return [*graph.network.origin.notices, *constraints.warnings]
    warnings = input_warnings(graph) + constraints.warnings
    chordless = in_chordless_pieces(analysis) if problem.direct else set()
    for numbers, cause in (
        (chordless, "lie in a piece with a chordless cycle, which observation never leaves"),
        (problem.direct - chordless, "lie where experiments contradict the model"),
    ):
        if numbers:
            edges = int(problem.untouched[list(numbers)].sum())
            warnings.append(
                f"Of the undirected edges, {edges:,} {cause}: component "
                f"{listing([str(number + 1) for number in sorted(numbers)])}. Meek's rules do not "
                "hold there, so only the edges of the perturbed genes count as oriented."
            )
    return warnings


def plan_warnings(plan: Plan, analysis: Analysis, estimated: list[int]) -> list[str]:
    """`estimated` are the components, from 0, whose loss rests on sampled DAGs."""
    warnings, probal = [], plan.probal
    if len(plan.genes) > plan.budget:
        warnings.append(
            f"ProBal counts a cyst as one experiment: this plan perturbs {len(plan.genes):,} "
            f"genes, more than the budget of {plan.budget:,}. --method optimal keeps to the budget."
        )
    if plan.method == "probal" and probal and probal.edges_used != plan.undirected:
        warnings.append(
            f"ProBal could use {probal.edges_used:,} of the {plan.undirected:,} undirected edges: "
            "where a component has no contracted tree, it ran on a spanning tree. "
            "The loss counts all edges, and --method optimal plans on them all."
        )
    if estimated and not plan.exact:
        too_low = ", which may be too low" if plan.objective == "worst" else ""
        warnings.append(
            f"Too dense for an exact loss: component {listing([str(n + 1) for n in estimated])}. "
            f"The loss there is an estimate from sampled DAGs{too_low}."
        )
    if idle := [c.gene for c in plan.choices if c.component is None and not c.orients]:
        edge = "undirected edge" if plan.model == "essential" else "untested edge in doubt"
        warnings.append(f"No {edge} touches {listing(idle)}, so nothing is gained there.")
    if not_genes := sorted(set(plan.genes) & set(analysis.graph.network.origin.not_genes)):
        warnings.append(
            f"The plan picks {counted(len(not_genes), 'node')} that no single knockout removes, "
            f"being a complex or a metabolite: {listing(not_genes)}. --exclude avoids them."
        )
    return warnings
