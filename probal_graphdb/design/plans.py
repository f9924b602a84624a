"""Plan or score one analysed network, and put the answer in the user's terms."""

from dataclasses import dataclass

import numpy as np

from probal_graphdb.causal.components import Analysis
from probal_graphdb.causal.summary import input_summary, input_warnings
from probal_graphdb.design.alternatives import alternatives
from probal_graphdb.design.constraints import Constraints
from probal_graphdb.design.evaluate import Chosen, Evaluation, Losses
from probal_graphdb.design.loss.one_dag import realised_loss
from probal_graphdb.design.optimum.search import Search
from probal_graphdb.design.probal.shares import run_probal
from probal_graphdb.design.problem import Problem
from probal_graphdb.network import Mask
from probal_graphdb.phrases import counted, listing
from probal_graphdb.progress import stage
from probal_graphdb.results import Choice, ComponentPlan, EdgeChances, Plan, ProbalResult

_DECIMALS = 10  # past these, a sum of probabilities holds only rounding


@dataclass(frozen=True, eq=False)
class _Answer:
    method: str
    budget: int
    evaluation: Evaluation
    outside: Mask  # genes that are perturbed, though in no component
    lower_bound: float | None = None
    probal: ProbalResult | None = None


def make_plan(analysis: Analysis, constraints: Constraints, budget: int, method: str) -> Plan:
    constraints.require_affordable(budget, analysis.graph)
    problem, budget = constraints.problem(analysis), int(budget)
    outside = _outside_components(analysis, constraints.required)
    with stage("Running ProBal"):
        published, experiments = run_probal(problem, budget, analysis.graph.perturbed)
    evaluation, lower_bound = Evaluation(problem, published), None
    if method == "optimal":
        free = min(budget - int(constraints.required.sum()), len(problem.allowed))
        optimum = Search(problem, free).best(free, constraints.time_limit)
        lower_bound = optimum.lower_bound
    with stage("Computing the loss"):
        losses = evaluation.losses()
        probal = ProbalResult(
            experiments, gene_names(analysis, published), rounded(losses.total), losses.exact
        )
        if method == "optimal":
            ours = Evaluation(problem, optimum.chosen)
            # A search that was cut short, or worked on an estimate, could fall behind.
            fits = _fits(problem, published, budget - int(outside.sum()))
            if not (fits and rounded(losses.total) < rounded(ours.losses().total)):
                evaluation = ours
        answer = _Answer(method, budget, evaluation, outside, lower_bound, probal)
        return _as_plan(analysis, constraints, answer)


def make_score(analysis: Analysis, constraints: Constraints, genes: Mask) -> Plan:
    chosen = {
        n: np.flatnonzero(genes[part.genes]).tolist() for n, part in enumerate(analysis.components)
    }
    with stage("Computing the loss"):
        evaluation = Evaluation(constraints.problem(analysis), chosen)
        answer = _Answer(
            "score", int(genes.sum()), evaluation, _outside_components(analysis, genes)
        )
        return _as_plan(analysis, constraints, answer)


def gene_names(analysis: Analysis, chosen: Chosen) -> list[str]:
    genes = (analysis.components[number].genes[list(own)] for number, own in chosen.items())
    return sorted(analysis.graph.network.genes[gene] for own in genes for gene in own.tolist())


def rounded(loss: float) -> float:
    rounded = round(loss, _DECIMALS)
    return int(rounded) if rounded == int(rounded) else rounded


def reported_bound(lower_bound: float, losses: Losses) -> tuple[float, bool]:
    """The bound to report, and whether it proves the loss optimal."""
    rounding = 2e-9 * (losses.total + len(losses.by_component))
    if losses.exact and abs(losses.total - lower_bound) <= rounding:
        return rounded(losses.total), True
    return rounded(lower_bound), False


def _outside_components(analysis: Analysis, genes: Mask) -> Mask:
    network, inside = analysis.graph.network, analysis.graph.in_component
    outside = genes.copy()
    outside[network.source[inside]] = outside[network.target[inside]] = False
    return outside


def _fits(problem: Problem, chosen: Chosen, budget: int) -> bool:
    picked = np.zeros(len(problem.allowed), dtype=bool)
    for number, genes in chosen.items():
        picked[problem.components[number].genes[list(genes)]] = True
    missing = problem.required & ~picked
    holds_required = not missing.any() or not any(
        missing[p.genes].any() for p in problem.components
    )
    return bool(picked.sum() <= budget and problem.allowed[picked].all() and holds_required)


def _as_plan(analysis: Analysis, constraints: Constraints, answer: _Answer) -> Plan:
    graph, evaluation = analysis.graph, answer.evaluation
    network, undirected = graph.network, graph.undirected
    losses, choices = evaluation.losses(), _choices(analysis, answer)
    lower_bound, proven = None, False
    if answer.lower_bound is not None:
        lower_bound, proven = reported_bound(answer.lower_bound, losses)
    by_component: dict[int | None, list[str]] = {}
    for choice in choices:
        by_component.setdefault(choice.component, []).append(choice.gene)
    parts = enumerate(zip(analysis.components, losses.by_component, strict=True), 1)
    genes = [choice.gene for choice in choices]
    counts_cysts = answer.method == "probal" and answer.probal is not None
    return Plan(
        network=analysis.name,
        method=answer.method,
        objective=constraints.objective,
        budget=answer.budget,
        genes=genes,
        edges=int(graph.analysed.sum()),
        undirected=int(undirected.sum()),
        loss=rounded(losses.total),
        exact=losses.exact,
        standard_error=losses.standard_error,
        lower_bound=lower_bound,
        proven_optimal=proven,
        realised_loss=_realised(analysis, evaluation.chosen),
        experiments=answer.probal.experiments if counts_cysts and answer.probal else len(genes),
        choices=choices,
        components=[
            ComponentPlan(
                number,
                part.size,
                int(undirected[part.edges].sum()),
                part.cyst_sizes,
                by_component.get(number, []),
                rounded(loss),
            )
            for number, (part, loss) in parts
        ],
        probal=answer.probal,
        options=constraints.options,
        input=input_summary(graph),
        stored=False,
        warnings=input_warnings(graph)
        + constraints.warnings
        + _warnings(analysis, answer, losses, genes),
        _chances=EdgeChances(
            network.genes,
            network.source[undirected],
            network.target[undirected],
            evaluation.oriented_chances(),
        ),
    )


def _choices(analysis: Analysis, answer: _Answer) -> list[Choice]:
    network = analysis.graph.network

    def name(number: int, gene: int) -> str:
        return network.genes[int(analysis.components[number].genes[gene])]

    others = {} if answer.method == "probal" else alternatives(answer.evaluation)
    choices = []
    for rank, share in enumerate(answer.evaluation.ranking(), 1):
        gene = share.component, share.gene
        stand_ins = [name(*other) for other in others.get(gene, [])]
        choices.append(
            Choice(rank, name(*gene), share.component + 1, rounded(share.gain), stand_ins)
        )
    idle = enumerate(network.names(answer.outside), len(choices) + 1)
    return choices + [Choice(rank, gene, None, 0, []) for rank, gene in idle]


def _realised(analysis: Analysis, chosen: Chosen) -> int | None:
    graph = analysis.graph
    if not graph.has_truth:
        return None
    loss = int(graph.undirected.sum())
    for number, genes in chosen.items():
        part = analysis.components[number]
        known = ~graph.undirected[part.edges]
        loss += realised_loss(part, genes, known) - int(np.sum(~known))
    return loss


def _warnings(analysis: Analysis, answer: _Answer, losses: Losses, genes: list[str]) -> list[str]:
    network, evaluation, warnings = analysis.graph.network, answer.evaluation, []
    if len(genes) > answer.budget:
        warnings.append(
            f"ProBal counts a cyst as one experiment: this plan perturbs {len(genes):,} genes, "
            f"more than the budget of {answer.budget:,}. --method optimal keeps to the budget."
        )
    dense = [str(n + 1) for n in evaluation.chosen if not evaluation.model(n).exact]
    if dense and not losses.exact:
        too_low = ", which may be too low" if evaluation.problem.objective == "worst" else ""
        warnings.append(
            f"Too dense for an exact loss: component {listing(dense)}. "
            f"The loss there is an estimate from sampled DAGs{too_low}."
        )
    if answer.outside.any():
        idle = network.names(answer.outside)
        warnings.append(f"No undirected edge touches {listing(idle)}, so nothing is gained there.")
    if not_genes := sorted(set(genes) & set(network.origin.not_genes)):
        warnings.append(
            f"The plan picks {counted(len(not_genes), 'node')} that no single knockout removes, "
            f"being a complex or a metabolite: {listing(not_genes)}. --exclude avoids them."
        )
    return warnings
