"""What a user can say about an input. Each field is a flag and a keyword of the same name."""

import math
import os
from collections.abc import Iterable
from dataclasses import Field, dataclass, field, fields
from numbers import Real
from typing import Any, Literal, get_args, get_origin

from probal_graphdb.errors import InputError, require_count, require_one_of

Format = Literal[
    "table", "matrix", "sif", "graphml", "xgmml", "gml", "cx", "tetrad", "dagitty", "bif", "gmt"
]
AliasSource = str | tuple[tuple[str, str], ...]  # a path, or from Python the pairs themselves
_MAY_BE_NO_TEXT = ("aliases", "samples", "write_samples")


def _flag(help: str, metavar: str | None = None, default: object = None) -> Any:
    return field(default=default, metadata={"help": help, "metavar": metavar})


def choices_of(option: Field[Any]) -> list[str]:
    """The words that an option takes, if it takes only some."""
    kinds = get_args(option.type)
    return [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]


def _alias_source(given: Any) -> AliasSource | None:
    if given is None or isinstance(given, str | os.PathLike):
        return None if given is None else os.fspath(given)
    if hasattr(given, "iter_rows"):  # a table of polars
        given = given.drop_nulls().rows()
    if hasattr(given, "dropna"):  # a DataFrame or a Series
        given = given.dropna()
        given = given.iloc[:, :2].to_numpy().tolist() if hasattr(given, "columns") else given
    try:
        pairs = given.items() if hasattr(given, "items") else given
        return tuple((str(alias), str(name)) for alias, name in pairs)
    except (TypeError, ValueError):
        raise InputError("aliases must be a path, a mapping or a table of two columns.") from None


def _texts(given: Any) -> list[str]:
    """Python callers pass one label, or a number."""
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return [str(item).strip() for item in items]


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    header: Literal["yes", "no"] | None = _flag("Whether a table's first row names its columns.")
    encoding: str | None = _flag(
        "The encoding of a file that is not Unicode, such as cp1251.", "NAME"
    )
    sheet: str | None = _flag("The sheet of a workbook: its name, or its number from 1.", "NAME")
    aliases: str | None = _flag(
        "A table of two columns: other names of genes, and the names to use.", "FILE"
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "aliases", _alias_source(self.aliases))
        for option in fields(self):
            value = getattr(self, option.name)
            if value is None or option.name in _MAY_BE_NO_TEXT:
                continue
            if choices := choices_of(option):
                require_one_of(option.name, value, choices)
            elif str in get_args(option.type):  # Python callers pass numbers too
                object.__setattr__(self, option.name, str(value).strip())
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"--encoding is {self.encoding!r}, which is no known text encoding. "
                    "Examples are utf-8, cp1252 and shift_jis."
                ) from None


@dataclass(frozen=True, kw_only=True)
class ReadOptions(TableOptions):
    """How to read a network. With the defaults, everything is found from its content."""

    kind: Literal["dag", "cpdag", "undirected", "association"] | None = _flag(
        "What the arrows mean. Default: cpdag if any edge has no direction, else dag."
    )
    source: str | None = _flag("The regulator's column: its name, or its number from 1.", "COLUMN")
    target: str | None = _flag("The target's column: its name, or its number from 1.", "COLUMN")
    sign: str | None = _flag("The column that tells activation from repression.", "COLUMN")
    score: str | None = _flag(
        "The column that ranks the edges, for --top and --min-score.", "COLUMN"
    )
    top: int | None = _flag("Keep only this many edges, those of highest score.", "N")
    min_score: float | None = _flag("Keep only the edges with at least this score.", "X")
    strongest: Literal["high", "low"] | None = _flag(
        "Which scores are the strongest. Default: high; low suits distances and p-values."
    )
    case_sensitive: bool = _flag("Keep apart names that differ only in case.", default=False)
    matrix: Literal["row-to-column", "column-to-row"] | None = _flag(
        "Which way a matrix runs. Default: row-to-column; pcalg uses the other."
    )
    input_format: Format | None = _flag("The file's format, where its content misleads.")
    organism: str | None = _flag(
        "For OmniPath: human (default), mouse, rat, or their taxon id.", "NAME"
    )
    license: Literal["academic", "commercial"] | None = _flag(
        "For OmniPath: the use that its resources must allow. Default: academic."
    )
    refresh: bool = _flag("Download again, even if the cache has a copy.", default=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.top is not None:
            require_count("top", self.top, least=1)
        least: object = self.min_score
        if least is not None and not (isinstance(least, Real) and math.isfinite(least)):
            raise InputError(f"--min-score is {least!r}, but must be a finite number.")


@dataclass(frozen=True, kw_only=True)
class ExpressionOptions(TableOptions):
    """How to read expression data."""

    log: bool = _flag("Use log2(1 + x) of the values.", default=False)
    counts: Literal["yes", "no"] | None = _flag(
        "Whether to normalise the values as raw counts. Default: if they are whole numbers."
    )
    perturbed_column: str | None = _flag("What names the perturbed gene.", "COLUMN")
    control: list[str] | None = _flag("The label of unperturbed samples; repeat for more.", "LABEL")
    genes_in: Literal["columns", "rows"] | None = _flag(
        "Which way a table of expression runs. Default: from its content."
    )
    gene_names: str | None = _flag(
        "What names the genes, in var or in a table with genes in rows.", "COLUMN"
    )
    layer: str | None = _flag("The layer of an .h5ad file, or raw. Default: X.", "NAME")
    samples: str | None = _flag("A sample sheet, in place of what the labels propose.", "FILE")
    write_samples: str | None = _flag("Write the sample sheet, to check or to correct.", "FILE")
    covariates: list[str] | None = _flag(
        "The columns to adjust for, or none. Default: usual ones, such as batch and day.", "A,B"
    )
    batch_column: str | None = _flag("What names each sample's batch, or none.", "COLUMN")
    replicate_column: str | None = _flag(
        "What names the animal or sample by which cells are summed, or none.", "COLUMN"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.control is not None:
            object.__setattr__(self, "control", _texts(self.control))
        if self.covariates is not None:
            columns = (name.strip() for name in ",".join(_texts(self.covariates)).split(","))
            object.__setattr__(self, "covariates", list(filter(None, columns)))
        sheet, output = vars(self)["samples"], vars(self)["write_samples"]
        if not (isinstance(sheet, str | os.PathLike | None) or hasattr(sheet, "columns")):
            raise InputError("samples must be a path or a pandas DataFrame.")
        if not isinstance(output, str | os.PathLike | None):
            raise InputError("write_samples must be a path.")

    @property
    def label_columns(self) -> list[str]:
        named = self.perturbed_column, self.gene_names, self.batch_column, self.replicate_column
        return [*filter(None, named), *(self.covariates or ())]


@dataclass(frozen=True, kw_only=True)
class ResultsOptions(ExpressionOptions):
    """How to read the results of experiments, in any of their forms."""

    measured_column: str | None = _flag("What names the measured gene.", "COLUMN")
    p_column: str | None = _flag("What holds the adjusted p-value.", "COLUMN")

    @property
    def names_columns(self) -> bool:
        return self.measured_column is not None or self.p_column is not None


# In `record`, the options that both have are about the results.
NETWORK_ONLY = {f.name for f in fields(ReadOptions)} - {f.name for f in fields(ResultsOptions)}
