"""Files in and out. The readers load on first use, so that `options` is cheap to import."""

from __future__ import annotations

import os
import re
from pathlib import PurePath
from typing import TYPE_CHECKING

from probal_graphdb.formats.options import ReadOptions

if TYPE_CHECKING:
    from probal_graphdb.formats.tables.content import FilePath
    from probal_graphdb.network import InputNetwork

__all__ = ["ReadOptions", "default_name", "read_gene_list", "read_network", "read_prior"]


def read_network(source: object, options: ReadOptions | None = None) -> InputNetwork:
    """The network in a file ("-" is standard input), a pandas edge table or a networkx graph."""
    from probal_graphdb.formats.networks import reading

    return reading.read_source(source, options or ReadOptions())


def read_prior(path: FilePath, *, encoding: str | None = None) -> dict[str, float]:
    """The weight of each gene in a table of genes and weights."""
    from probal_graphdb.formats.lab import gene_lists as genes

    return genes.read_prior(path, encoding=encoding)


def read_gene_list(path: FilePath, *, encoding: str | None = None) -> list[str]:
    """The distinct genes of a list or of a written plan, in file order."""
    from probal_graphdb.formats.lab import gene_lists as genes

    return genes.read_gene_list(path, encoding=encoding)


def default_name(source: FilePath) -> str:
    """The name that a file's network is stored under: its stem, less the ending of packing."""
    if source == "-":
        return "stdin"
    name = re.sub(r"(?i)(?<=.)\.(gz|bz2|xz|zip)$", "", PurePath(os.fspath(source)).name)
    return PurePath(name).stem or "network"
