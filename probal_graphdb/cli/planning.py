"""`probal plan`, `score` and `curve`."""

import json
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from probal_graphdb.cli import console
from probal_graphdb.cli.flags import (
    AsJson,
    Objective,
    Prior,
    request_flags,
    source_flags,
    with_flags,
)
from probal_graphdb.cli.viewing import STANDARD_OUTPUT
from probal_graphdb.errors import InputError

if TYPE_CHECKING:
    from probal_graphdb.results import Curve, Plan
    from probal_graphdb.workflows.steps.network import Source
    from probal_graphdb.workflows.steps.options import Request

Output = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="FILE", help="Also write it as .csv, .tsv or .json."),
]


@with_flags(request=request_flags, source=source_flags)
def plan(
    source: "Source",
    request: "Request",
    budget: Annotated[int, typer.Option(help="How many genes the lab can perturb.")],
    method: Annotated[
        Literal["optimal", "probal"], typer.Option(help="The optimum, or the paper's algorithm.")
    ] = "optimal",
    output: Output = None,
    report: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also write the plan as one HTML page.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Choose the genes to perturb."""
    from probal_graphdb.report.terminal import plan_text
    from probal_graphdb.workflows import plan as pipeline

    _check(output)
    if report is not None:
        _check_report(report, others=[source.network, request.prior, output])
    result, analysis = pipeline.plan(source, request, budget, method)
    _deliver(result, lambda: plan_text(result), output, as_json)
    if report is not None:
        from probal_graphdb.workflows.report import write_report

        write_report(result, analysis, report)
        console.note(f"Wrote the report to {report}.")


@with_flags(source=source_flags)
def score(
    source: "Source",
    genes: Annotated[list[str], typer.Option(help="Names joined by commas, or a file.")],
    objective: Objective = "average",
    prior: Prior = "uniform",
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Rate your own choice of genes."""
    from probal_graphdb.report.terminal import plan_text
    from probal_graphdb.workflows import plan as pipeline
    from probal_graphdb.workflows.steps.options import Request

    _check(output)
    result = pipeline.score(source, Request(objective, prior), genes)
    _deliver(result, lambda: plan_text(result), output, as_json)


@with_flags(request=request_flags, source=source_flags)
def curve(
    source: "Source",
    request: "Request",
    up_to: Annotated[int | None, typer.Option(help="The largest budget to show.")] = None,
    reach: Annotated[
        float | None,
        typer.Option(help="Find the smallest budget that orients this share, such as 0.95."),
    ] = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Show the least loss at each budget."""
    from probal_graphdb.report.terminal import curve_text
    from probal_graphdb.workflows import plan as pipeline

    _check(output)
    result = pipeline.curve(source, request, up_to, reach)
    _deliver(result, lambda: curve_text(result), output, as_json)


def _check(output: str | None) -> None:
    from probal_graphdb.formats.output import check_writable

    if output is not None:
        check_writable(output)


def _check_report(report: str, others: list[object]) -> None:
    if report in STANDARD_OUTPUT:
        raise InputError("--report needs a file, as the plan goes to standard output.")
    _check(report)
    taken = [os.path.realpath(other) for other in others if isinstance(other, str)]
    if os.path.realpath(report) in taken:
        raise InputError(f"--report {report} would overwrite another file of this command.")


def _deliver(
    result: "Plan | Curve", text: Callable[[], str], output: str | None, as_json: bool
) -> None:
    from probal_graphdb.formats.output import write_table, write_text

    document = result.to_dict()
    console.show(document, None if output == "-" else text, as_json)
    if output is not None and output.lower().endswith(".json"):
        write_text(json.dumps(document, indent=2) + "\n", output)
    elif output is not None:
        write_table(result.to_frame(), output)
