"""`probal learn` and `record`: before and after the experiments."""

from typing import Annotated, Literal

import typer

from probal_graphdb.cli import console
from probal_graphdb.cli.flags import AsJson, Name, NewName, NoDb, Replace, Uri, with_flags
from probal_graphdb.cli.viewing import STANDARD_OUTPUT
from probal_graphdb.errors import InputError
from probal_graphdb.formats.options import ExpressionOptions


def _text(help: str, metavar: str = "COLUMN") -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar=metavar, help=help)
    return option


def expression_flags(
    log: Annotated[bool, typer.Option("--log", help="Use log2(1 + x) of the values.")] = False,
    perturbed_column: Annotated[str | None, _text("What names the perturbed gene.")] = None,
    control: Annotated[str | None, _text("The label of unperturbed samples.", "LABEL")] = None,
    genes_in: Annotated[
        Literal["columns", "rows"] | None,
        typer.Option(help="Which way a table of expression runs. Default: from its content."),
    ] = None,
    gene_names: Annotated[
        str | None, _text("What names the genes, in var or in a table with genes in rows.")
    ] = None,
    layer: Annotated[str | None, _text("The layer of an .h5ad file. Default: X.", "NAME")] = None,
    header: Annotated[
        Literal["yes", "no"] | None, typer.Option(help="Whether the first row names the columns.")
    ] = None,
    encoding: Annotated[str | None, _text("For a file that is not Unicode.", "NAME")] = None,
    sheet: Annotated[str | None, _text("The sheet of a workbook, or its number.", "NAME")] = None,
) -> ExpressionOptions:
    return ExpressionOptions(**locals())


@with_flags(options=expression_flags)
def learn(
    expression: Annotated[str, typer.Argument(help="A samples-by-genes table, or an .h5ad file.")],
    options: ExpressionOptions,
    genes: Annotated[
        list[str] | None, _text("Use these alone. Names joined by commas, or a file.", "GENES")
    ] = None,
    top: Annotated[int | None, _text("Use the N most variable genes.", "N")] = None,
    penalty: Annotated[float, typer.Option(help="A higher one gives fewer edges.")] = 2.0,
    restarts: Annotated[
        int | None, _text("Further searches. Default: 50, and fewer above 63 genes.", "N")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write it, and store it only by --name."
        ),
    ] = None,
    no_db: NoDb = False,
    uri: Uri = None,
    name: NewName = None,
    replace: Replace = False,
    as_json: AsJson = False,
) -> None:
    """Learn a network from expression data."""
    from probal_graphdb.report.loop import learned_text
    from probal_graphdb.workflows import learn as learning

    study = learning.Study(expression, options, genes, top, penalty, restarts)
    if output in STANDARD_OUTPUT and as_json:
        raise InputError("-o - and --json both go to standard output. Leave one out.")
    if no_db and output is None:
        raise InputError("With --no-db the network would be lost. Add -o FILE.")
    learned = learning.learn(study, output, None if no_db else name, uri, replace)
    text = None if output in STANDARD_OUTPUT else lambda: learned_text(learned)
    console.show(learned, text, as_json)


@with_flags(options=expression_flags)
def record(
    name: Name,
    options: ExpressionOptions,
    results: Annotated[
        str | None,
        typer.Argument(help="Directions, differential expression, or labelled expression data."),
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take the last round back.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the effect, and store nothing.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse all of the results if any conflict.")
    ] = False,
    alpha: Annotated[
        float, typer.Option(help="A gene responds if its adjusted p-value is at most this.")
    ] = 0.05,
    perturbed: Annotated[
        list[str] | None, _text("The genes perturbed. Names joined by commas, or a file.", "GENES")
    ] = None,
    measured_column: Annotated[str | None, _text("What names the measured gene.")] = None,
    p_column: Annotated[str | None, _text("What holds the adjusted p-value.")] = None,
    uri: Uri = None,
    as_json: AsJson = False,
) -> None:
    """Record what the experiments showed."""
    from probal_graphdb.evidence.findings import Results
    from probal_graphdb.report.loop import recorded_text, undone_text
    from probal_graphdb.workflows import record as recording

    if undo == (results is not None):
        raise InputError("Name one thing to do: a file of RESULTS to record, or --undo.")
    if results is None:
        done = recording.undo(name, uri, dry_run)
    else:
        given = Results(results, options, perturbed, measured_column, p_column, alpha)
        done = recording.record(name, uri, given, strict, dry_run)
    console.show(done, lambda: (undone_text if undo else recorded_text)(done), as_json)
