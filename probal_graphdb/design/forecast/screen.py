"""The forecast for a whole plan.

Each true target of a perturbed gene responds with the same chance, independently. A response gives
its edge's direction, silence gives nothing, and Meek's rules follow where the model has them.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.design.constraints import Constraints
from probal_graphdb.design.doubt import has_arrow
from probal_graphdb.design.evaluate import Evaluation
from probal_graphdb.design.forecast.chordal import chordal_forecast
from probal_graphdb.design.forecast.delivery import forecast_range
from probal_graphdb.design.forecast.simulation import simulated_forecast
from probal_graphdb.design.forecast.trees import tree_forecast
from probal_graphdb.design.loss.chordal import ChordalLoss
from probal_graphdb.design.loss.circuit import TooDenseError
from probal_graphdb.design.loss.model import CystLoss
from probal_graphdb.design.loss.trees import TreeLoss
from probal_graphdb.design.pairs import regulator_chance
from probal_graphdb.design.timing import PER_FORECAST_LINK
from probal_graphdb.network import Ints
from probal_graphdb.results.plans import Forecast, ForecastRange

USUAL_RATES = (0.2, 0.5)
_MORE_LINKS = 200_000  # beyond a few times those of the loss


def response_rates(graph: EssentialGraph, asked: float | None) -> tuple[Sequence[float], str]:
    """The rates to forecast for, and where they are from."""
    if asked is not None:
        return [float(asked)], "given"
    measured = [
        (d.response_rate, len(d.tests)) for d in graph.rounds if d.response_rate is not None
    ]
    if not measured:
        return USUAL_RATES, "assumed"
    rates, tests = np.array(measured).T
    return [round(float(np.average(rates, weights=np.maximum(tests, 1))), 4)], "measured"


def forecasts(
    evaluation: Evaluation,
    graph: EssentialGraph,
    constraints: Constraints,
    pairs: tuple[Ints, Ints, Ints],
) -> tuple[list[Forecast], ForecastRange]:
    """The mean at set rates, and the range. `pairs` are the plan's, from `tested_pairs`."""
    problem = evaluation.problem
    rates, basis = response_rates(graph, constraints.response_rate)
    means = (
        [] if constraints.model == "direct" else _under_the_papers_model(evaluation, rates, basis)
    )
    perturbed, measured, edges = pairs
    # An arrow is wrong as likely as its doubt, and is then turned by perturbing its head.
    chance = np.where(
        has_arrow(graph)[edges],
        problem.doubt[edges] * (graph.heads[edges] == perturbed),
        regulator_chance(graph.network, perturbed, measured),
    )
    if constraints.model == "direct":
        means = [Forecast(q, round(q * float(chance.sum()), 10), 0.0, basis) for q in rates]
        worth = 1.0
        most = int(np.count_nonzero(np.bincount(edges[chance > 0])))
    else:
        worth = _worth_of_a_response(means, float(chance.sum()))
        most = int(problem.untouched[list(evaluation.chosen)].sum())
    return means, forecast_range(
        graph, perturbed, chance, asked_rate=constraints.response_rate, worth=worth, most=most
    )


def _worth_of_a_response(means: list[Forecast], targets: float) -> float:
    """In edges, with those that follow by Meek's rules: max(1, Σ oriented / Σ rate targets)."""
    responses = targets * sum(each.response_rate for each in means)
    return max(sum(each.oriented for each in means) / responses, 1.0) if responses else 1.0


def _under_the_papers_model(
    evaluation: Evaluation, rates: Sequence[float], basis: str
) -> list[Forecast]:
    oriented, variances = np.zeros((2, len(rates)))
    for number in evaluation.chosen:
        means, errors = _of_part(evaluation, number, rates)
        oriented += means
        variances += np.square(errors)
    return [
        Forecast(rate, round(max(mean, 0.0), 10), math.sqrt(variance), basis)
        for rate, mean, variance in zip(rates, oriented.tolist(), variances.tolist(), strict=True)
    ]


def _of_part(
    evaluation: Evaluation, number: int, rates: Sequence[float]
) -> tuple[Sequence[float], Sequence[float]]:
    problem = evaluation.problem
    chosen = evaluation.chosen[number]
    part = problem.components[number]
    model = evaluation.model(number)
    exact = [0.0] * len(rates)
    if isinstance(model, TreeLoss):
        return tree_forecast(model, chosen, rates), exact
    if not isinstance(model, CystLoss):
        # No DAG fits this component, so the model prefers neither end of an edge.
        shown = (1.0 * np.isin(part.tails, chosen) + np.isin(part.heads, chosen)) / 2
        return [rate * float(shown @ problem.doubt[part.edges]) for rate in rates], exact
    if isinstance(model, ChordalLoss):
        with suppress(TooDenseError):
            in_time = problem.clock.seconds_left / PER_FORECAST_LINK
            prior = problem.weights(number)
            most = int(min(4 * model.links + _MORE_LINKS, in_time))
            return chordal_forecast(
                part,
                weights=prior,
                twins=problem.twins(number),
                chosen=chosen,
                rates=rates,
                most_links=most,
            ), exact
    dags = model.sample()
    means, errors = zip(*(simulated_forecast(part, dags, chosen, q) for q in rates), strict=True)
    return means, errors
