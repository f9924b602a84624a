"""The forecast for a whole plan.

Each true target of a perturbed gene responds with the same chance, independently. A response gives
its edge's direction, silence gives nothing, and Meek's rules follow where the model has them.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.design.evaluate import Evaluation
from probal_graphdb.design.forecast.chordal import chordal_forecast
from probal_graphdb.design.forecast.simulation import simulated_forecast
from probal_graphdb.design.forecast.trees import tree_forecast
from probal_graphdb.design.loss.chordal import ChordalLoss
from probal_graphdb.design.loss.circuit import TooDenseError
from probal_graphdb.design.loss.model import CystLoss
from probal_graphdb.design.loss.trees import TreeLoss
from probal_graphdb.network import Mask
from probal_graphdb.results.plans import Forecast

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


def forecast(
    evaluation: Evaluation, has_arrow: Mask, rates: Sequence[float], basis: str
) -> list[Forecast]:
    """`has_arrow` flags the edges of the network whose doubt is that of an arrow."""
    oriented, variances = np.zeros((2, len(rates)))
    for number in evaluation.chosen:
        means, errors = _of_part(evaluation, number, has_arrow, rates)
        oriented += means
        variances += np.square(errors)
    return [
        Forecast(rate, round(max(mean, 0.0), 10), math.sqrt(variance), basis)
        for rate, mean, variance in zip(rates, oriented.tolist(), variances.tolist(), strict=True)
    ]


def _of_part(
    evaluation: Evaluation, number: int, has_arrow: Mask, rates: Sequence[float]
) -> tuple[Sequence[float], Sequence[float]]:
    problem, chosen = evaluation.problem, evaluation.chosen[number]
    part, model, exact = problem.components[number], evaluation.model(number), [0.0] * len(rates)
    if isinstance(model, TreeLoss):
        return tree_forecast(model, chosen, rates), exact
    if not isinstance(model, CystLoss):
        # Either end of an edge is as likely its source. An arrow is wrong as likely as its doubt,
        # and is then turned by perturbing its head.
        at_tail, at_head = np.isin(part.tails, chosen), np.isin(part.heads, chosen)
        shown = np.where(has_arrow[part.edges], at_head, (1.0 * at_tail + at_head) / 2)
        return [rate * float(shown @ problem.doubt[part.edges]) for rate in rates], exact
    if isinstance(model, ChordalLoss):
        with suppress(TooDenseError):
            prior, most = problem.weights(number), 4 * model.links + _MORE_LINKS
            return chordal_forecast(part, prior, problem.twins(number), chosen, rates, most), exact
    dags = model.sample()
    means, errors = zip(*(simulated_forecast(part, dags, chosen, q) for q in rates), strict=True)
    return means, errors
