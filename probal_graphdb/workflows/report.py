"""`report`: one HTML page of a plan, beside other budgets and methods, and of the rounds."""

from collections.abc import Iterable

import numpy as np

from probal_graphdb.causal.components import Analysis
from probal_graphdb.design.comparison import compare
from probal_graphdb.design.doubt import Model
from probal_graphdb.design.plans import make_score
from probal_graphdb.errors import InputError
from probal_graphdb.evidence.lessons import Lesson, lessons
from probal_graphdb.formats.output import write_text
from probal_graphdb.formats.paths import check_outputs
from probal_graphdb.network import FilePath
from probal_graphdb.phrases import quoted
from probal_graphdb.progress import stage
from probal_graphdb.results.comparison import MethodCurves
from probal_graphdb.results.networks import Reported
from probal_graphdb.results.plans import ForecastRange, Plan, starting_loss
from probal_graphdb.workflows.steps.network import OpenNetwork, decompose
from probal_graphdb.workflows.steps.request import Request, validate

_MOST_EDGES_FORECAST = 200_000


def report(name: str, uri: str | None, output: str) -> Reported:
    """Report on the plan that a stored network shows, and on its rounds."""
    from probal_graphdb.workflows.steps.database import read_stored  # --no-db needs no driver

    analysis, plan = read_stored(name, uri, lambda read: (read.analysis(), read.read_plan()))
    if plan is None and not analysis.graph.rounds:
        raise InputError(
            f"{name} has no plan. Make one with `probal plan {quoted(name)} --budget M`."
        )
    if plan is None:
        from probal_graphdb.report.html import rounds_html

        write_text(rounds_html(name, analysis.graph, _taught(analysis)), output)
    else:
        write_report(analysis, (), plan, output)
    return Reported(name, output)


def write_report(analysis: Analysis, inputs: Iterable[str], plan: Plan, path: FilePath) -> None:
    from probal_graphdb.report.html import report_html  # a plan without a report needs no Jinja

    check_outputs({"The report": path}, inputs)
    compared = comparison(plan, analysis) if starting_loss(plan) else None
    with stage("Drawing the report"):
        write_text(report_html(plan, analysis, compared, _taught(analysis)), path)


def _taught(analysis: Analysis) -> list[tuple[Lesson, ForecastRange | None]]:
    found = lessons(analysis.graph) if analysis.graph.rounds else []
    return [(lesson, _forecast(analysis.name, lesson)) for lesson in found]


def _forecast(name: str, lesson: Lesson) -> ForecastRange | None:
    """For the genes that the round tested, on the network as it was, under its default model."""
    graph = lesson.before
    if not lesson.done.tests or len(graph.status) > _MOST_EDGES_FORECAST:
        return None
    genes = np.zeros(len(graph.network.genes), dtype=bool)
    genes[graph.network.locate({test.experiment for test in lesson.done.tests})] = True
    try:
        analysis = decompose(OpenNetwork(name, graph))
        score = make_score(analysis, validate(Request(), graph), genes)
    except InputError:  # too dense to rate
        return None
    return score.forecast_range if score.tested else None


def comparison(plan: Plan, analysis: Analysis) -> MethodCurves:
    """What the plan was asked is taken from its own record: the user's files may be gone."""
    options, graph = plan.options, analysis.graph
    prior = options["prior"]
    if options["weights"] is not None:
        prior = dict.fromkeys(graph.network.genes, 1.0) | options["weights"]
    model: Model = "direct" if plan.model == "direct" else "essential"
    request = Request(
        plan.objective,
        prior,
        exclude=options["exclude"],
        only=options["only"],
        require=options["require"],
        model=model,
        doubt=options.get("doubt"),
    )
    return compare(plan, analysis, validate(request, graph).problem(analysis))
