"""The counts that 10x Genomics' Cell Ranger writes: a folder of three files, or one HDF5 file."""

import re
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import io, sparse

from probal_graphdb.errors import InputError
from probal_graphdb.evidence.screens import Block
from probal_graphdb.formats.lab.annotated import Annotated
from probal_graphdb.formats.lab.blocks import matrix_blocks, stored_blocks
from probal_graphdb.formats.lab.hdf5 import Hdf5File
from probal_graphdb.formats.tables import limits
from probal_graphdb.formats.tables.table import read_table
from probal_graphdb.phrases import every

_MATRIX = re.compile(r"(.*?)(?:matrix)?\.mtx(?:\.gz)?")  # GEO puts a sample's name before each file
_DAMAGE = (OSError, ValueError, OverflowError, EOFError, RuntimeError, zlib.error)


def open_folder(place: str) -> Annotated:
    """From the folder, one that holds it, or its matrix."""
    file = _matrix_file(Path(place).expanduser(), place)
    features = read_table(_beside(file, "features|genes"), spaces_separate=False).cells
    try:
        rows, cells, stored, layout, numbers, symmetry = io.mminfo(file)
    except _DAMAGE as error:
        raise _damaged(file, error) from None
    if (
        rows != len(features)
        or (layout, symmetry) != ("coordinate", "general")
        or numbers == "complex"
    ):
        raise InputError(
            f"{file}: has {rows:,} rows for {len(features):,} features, or is no sparse matrix of "
            "counts. Take the three files from one run."
        )
    if not 0 < cells <= limits.MAX_SAMPLES or stored > min(
        limits.MAX_MTX_VALUES, 400 * file.stat().st_size
    ):
        raise InputError(
            f"{file}: declares {cells:,} cells and {stored:,} values, which is none, or more than "
            "it can hold or than can be read. Pass the .h5 file of the same run."
        )

    @cache
    def matrix() -> Any:
        try:
            return sparse.csr_array(io.mmread(file, spmatrix=False).T)
        except _DAMAGE as error:
            raise _damaged(file, error) from None

    var = pd.DataFrame({"id": features[:, 0]}, index=features[:, min(1, features.shape[1] - 1)])
    if features.shape[1] > 2:
        var["feature_types"] = features[:, 2]
    return Annotated(place, pd.DataFrame(index=range(cells)), var, lambda: matrix_blocks(matrix()))


def is_tenx(file: Any) -> bool:
    return bool(_genomes(file))


def open_hdf5(source: Hdf5File, file: Any) -> Annotated:
    """Genes by cells in compressed columns, which are cells by genes in compressed rows."""
    name, *others = _genomes(file)
    if others:
        raise InputError(
            f"{source.place}: holds several genomes ({every([name, *others])}). Keep one."
        )
    node = file[name]
    genes, cells = node["shape"][:2].tolist()
    paths = ("features/name", "features/id", "features/feature_type")
    paths = paths if "features" in node else ("gene_names", "genes", "")
    symbols, ids, types = (_strings(node, path, genes) for path in paths)
    if (
        symbols is None
        or not 0 < cells <= limits.MAX_SAMPLES
        or node["data"].dtype.kind not in "iuf"
    ):
        raise ValueError("it has no names of genes, no cells or no numbers")
    columns = {"id": ids, "feature_types": types}
    var = pd.DataFrame({k: v for k, v in columns.items() if v is not None}, index=symbols)

    def blocks() -> Iterator[Block]:
        with source.opened() as again:
            yield from stored_blocks(again[name], (cells, genes), by_columns=False)

    return Annotated(source.place, pd.DataFrame(index=range(cells)), var, blocks)


def _genomes(file: Any) -> list[str]:
    groups = {name: node for name, node in file.items() if hasattr(node, "keys")}
    return [name for name, node in groups.items() if {"barcodes", "indptr"} <= node.keys()]


def _strings(node: Any, path: str, count: int) -> Any:
    if not path or path not in node:
        return None
    if node[path].shape != (count,) or not 0 < count <= limits.MAX_SAMPLES:
        raise ValueError("its features do not fit its matrix")
    return np.array(node[path].asstr(encoding="utf-8")[:], dtype=object)


def _matrix_file(path: Path, place: str) -> Path:
    if not path.is_dir():
        return path
    for pattern in ("", "filtered_*/", "outs/filtered_*/", "filtered_*/*/", "outs/filtered_*/*/"):
        found = sorted(file for file in path.glob(f"{pattern}*") if _MATRIX.fullmatch(file.name))
        if len({file.parent / file.name.removesuffix(".gz") for file in found}) > 1:
            names = [str(file.relative_to(path)) for file in found]
            raise InputError(f"{place}: holds several matrices ({every(names)}). Name one.")
        if found:
            return found[0]
    raise InputError(
        f"{place}: is a folder, but has no matrix.mtx as 10x writes it. Name a file in it."
    )


def _beside(matrix: Path, names: str) -> Path:
    prefix = re.escape(named[1]) if (named := _MATRIX.fullmatch(matrix.name)) else ""
    wanted = re.compile(rf"(?:{prefix}[._-]?)?(?:{names})\.(?:tsv|txt)(?:\.gz)?")
    found = [file for file in matrix.parent.iterdir() if wanted.fullmatch(file.name)]
    if not found:
        raise InputError(f"{matrix}: has no features.tsv or genes.tsv beside it to name its rows.")
    return max(found, key=lambda file: len(file.name))


def _damaged(file: Path, error: Exception) -> InputError:
    return InputError(f"{file}: is damaged ({str(error)[:200]}). Copy or download it again.")
