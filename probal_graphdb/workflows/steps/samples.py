"""The sample sheet, as `learn` and `record` read and write it."""

from collections.abc import Iterable

from probal_graphdb.formats.lab.sample_sheet import read_sample_sheet
from probal_graphdb.formats.options import ExpressionOptions
from probal_graphdb.formats.output import write_table
from probal_graphdb.formats.paths import check_outputs, is_standard_output
from probal_graphdb.progress import announce
from probal_graphdb.screens.data import DesignOptions
from probal_graphdb.screens.sheet import SampleSheet


def design_options(options: ExpressionOptions) -> DesignOptions:
    return DesignOptions(
        perturbed_column=options.perturbed_column,
        control=tuple(options.control or ()),
        covariates=None if options.covariates is None else tuple(options.covariates),
        batch_column=options.batch_column,
        replicate_column=options.replicate_column,
    )


def given_sheet(options: ExpressionOptions, inputs: Iterable[object]) -> SampleSheet | None:
    """Also refuses, before any work, to write the sheet over an input."""
    check_outputs({"--write-samples": options.write_samples}, inputs)
    return None if options.samples is None else read_sample_sheet(options.samples, options.encoding)


def write_sheet(sheet: SampleSheet, options: ExpressionOptions) -> None:
    """Before the design is judged, as a refusal is when the sheet is most needed."""
    if (path := options.write_samples) is not None:
        write_table(sheet.to_frame(), path)
        if not is_standard_output(path):
            announce(f"Wrote the sample sheet {path}. Once corrected, pass it as --samples.")
