"""What a user can say about an input. Each field is a flag and a keyword of the same name."""

import math
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal

from probal_graphdb.errors import InputError

_FORMATS = ("table", "matrix", "sif", "graphml", "gml", "cx", "tetrad", "dagitty", "bif")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Settles what an input leaves open. With the defaults, everything is found from content."""

    kind: Literal["dag", "cpdag", "undirected"] | None = field(
        default=None,
        metadata={
            "help": "What the arrows mean. Default: cpdag if any edge has no direction, else dag."
        },
    )
    source: str | None = field(
        default=None, metadata={"help": "The regulator's column: its name, or its number from 1."}
    )
    target: str | None = field(
        default=None, metadata={"help": "The target's column: its name, or its number from 1."}
    )
    sign: str | None = field(
        default=None, metadata={"help": "The column that tells activation from repression."}
    )
    score: str | None = field(
        default=None,
        metadata={"help": "The column that ranks the edges, for --top and --min-score."},
    )
    top: int | None = field(
        default=None, metadata={"help": "Keep only this many edges, those of highest score."}
    )
    min_score: float | None = field(
        default=None, metadata={"help": "Keep only the edges with at least this score."}
    )
    case_sensitive: bool = field(
        default=False, metadata={"help": "Keep apart names that differ only in case."}
    )
    header: Literal["yes", "no"] | None = field(
        default=None, metadata={"help": "Whether a table's first row names its columns."}
    )
    matrix: Literal["row-to-column", "column-to-row"] | None = field(
        default=None,
        metadata={"help": "Which way a matrix runs. Default: row-to-column; pcalg uses the other."},
    )
    input_format: (
        Literal["table", "matrix", "sif", "graphml", "gml", "cx", "tetrad", "dagitty", "bif"] | None
    ) = field(default=None, metadata={"help": "The file's format, where its content misleads."})
    encoding: str | None = field(
        default=None,
        metadata={"help": "The encoding of a file that is not Unicode, such as cp1251."},
    )
    sheet: str | None = field(
        default=None, metadata={"help": "The sheet of a workbook: its name, or its number from 1."}
    )
    organism: str | None = field(
        default=None,
        metadata={"help": "For OmniPath: human (default), mouse, rat, or their taxon id."},
    )
    refresh: bool = field(
        default=False, metadata={"help": "Download again, even if the cache has a copy."}
    )

    def __post_init__(self) -> None:
        self._check_choice("kind", ("dag", "cpdag", "undirected"))
        self._check_choice("header", ("yes", "no"))
        self._check_choice("matrix", ("row-to-column", "column-to-row"))
        self._check_choice("input_format", _FORMATS)
        for name in ("source", "target", "sign", "score", "sheet", "organism"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, str(value).strip())  # Python callers pass numbers
        top: object = self.top
        if top is not None and not (isinstance(top, Integral) and int(top) >= 1):
            raise InputError(f"--top is {top!r}, but must be a whole number of at least 1.")
        least: object = self.min_score
        if least is not None and not (isinstance(least, Real) and math.isfinite(least)):
            raise InputError(f"--min-score is {least!r}, but must be a finite number.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"--encoding is {self.encoding!r}, which is no known text encoding. "
                    "Examples are utf-8, cp1252 and shift_jis."
                ) from None

    def _check_choice(self, name: str, choices: tuple[str, ...]) -> None:
        value = getattr(self, name)
        if value is not None and value not in choices:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} is {value!r}, but must be one of {', '.join(choices)}.")


@dataclass(frozen=True, kw_only=True)
class ExpressionOptions:
    """Settles what expression data, or a table of results, leave open."""

    genes_in: Literal["columns", "rows"] | None = None
    header: Literal["yes", "no"] | None = None
    gene_names: str | None = None
    layer: str | None = None
    perturbed_column: str | None = None
    control: str | None = None
    log: bool = False
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        ReadOptions(encoding=self.encoding)  # refuses an unknown one
