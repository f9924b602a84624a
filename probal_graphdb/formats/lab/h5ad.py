"""Expression data in an AnnData or a MuData, or in their .h5ad and .h5mu files."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from probal_graphdb.errors import InputError
from probal_graphdb.evidence.screens import Block
from probal_graphdb.expression import Expression, Labels
from probal_graphdb.extras import require_learn_extra
from probal_graphdb.formats.lab.blocks import matrix_blocks, stored_blocks
from probal_graphdb.formats.options import ExpressionOptions
from probal_graphdb.formats.tables import vocabulary
from probal_graphdb.phrases import listing


@dataclass(frozen=True, eq=False)
class Annotated:
    """The labels and the genes, and two ways to the matrix, which has not been read."""

    place: str
    obs: pd.DataFrame
    var: pd.DataFrame
    whole: Callable[[], Any]
    blocks: Callable[[], Iterator[Block]]
    notices: tuple[str, ...] = ()

    def labels(self) -> dict[str, Labels]:
        kept = [name for name, column in self.obs.items() if not _is_measure(column)]
        return {str(name): _text(self.obs[name]) for name in kept}

    def gene_names(self, asked: str | None) -> dict[str, tuple[str, ...]]:
        """By the index, under "", and by each column of text; or only as asked."""
        if asked is not None and asked not in self.var:
            raise InputError(
                f"{self.place}: var has no column {asked!r} for --gene-names. "
                f"It has {listing(list(map(str, self.var)), most=20) or 'none'}."
            )
        index = _text(self.var.index.to_series())

        def spelled(column: Any) -> tuple[str, ...]:
            names = _text(self.var[column])
            return tuple(np.where(names == "", index, names).tolist())

        if asked is not None:
            return {"": spelled(asked)}
        worded = [name for name, column in self.var.items() if column.dtype.kind == "O"]
        return {"": tuple(index.tolist())} | {str(name): spelled(name) for name in worded}


def read_anndata(given: Any, options: ExpressionOptions) -> Expression:
    """With the whole matrix in memory."""
    data = open_anndata(given, options)
    genes, values = data.gene_names(options.gene_names)[""], data.whole()
    values = sparse.csc_array(values) if hasattr(values, "tocsc") else np.asarray(values)
    return Expression(data.place, genes, values, data.labels(), data.notices)


def open_anndata(given: Any, options: ExpressionOptions) -> Annotated:
    """From the path of a file, or from the caller's own object, which is left as it is."""
    is_path = isinstance(given, str | os.PathLike)
    place = os.fspath(given) if is_path else type(given).__name__
    if options.genes_in == "rows":
        raise InputError(f"{place}: AnnData has its genes in columns. Leave out --genes-in.")
    if not is_path:
        return _of_object(given, place, options.layer)
    require_learn_extra("anndata", "Reading an .h5ad file")
    with _opened(place) as file:
        return _of_file(file, place, options.layer)


def _of_object(data: Any, place: str, layer: str | None) -> Annotated:
    if hasattr(data, "mod"):
        name = _rna(data.mod, place)
        return _with_shared_labels(_of_object(data.mod[name], place, layer), name, data.obs)
    matrix = _matrix(data.X, {n: m for n, m in data.layers.items() if n is not None}, layer, place)
    _require_numbers(matrix.shape, matrix.dtype, place)

    def whole() -> Any:
        return matrix.to_memory() if hasattr(matrix, "to_memory") else matrix

    return Annotated(place, data.obs, data.var, whole, partial(matrix_blocks, matrix))


def _of_file(file: Any, place: str, layer: str | None) -> Annotated:
    import anndata
    from anndata.io import read_elem

    if "mod" in file:
        name = _rna(file["mod"], place)
        data = _of_file(file["mod"][name], place, layer)
        return _with_shared_labels(data, name, read_elem(file["obs"])) if "obs" in file else data
    if "encoding-type" not in file["obs"].attrs:  # an old layout, which only anndata knows
        return _of_object(anndata.read_h5ad(file.file.filename), place, layer)
    obs, var = read_elem(file["obs"]), read_elem(file["var"])
    node = _matrix(file.get("X"), file.get("layers", {}), layer, place)
    path, is_dense, shape = node.name, hasattr(node, "dtype"), (len(obs), len(var))
    by_columns = node.attrs.get("encoding-type") == "csc_matrix"
    if tuple(node.shape if is_dense else node.attrs["shape"]) != shape:
        raise ValueError("its matrix does not fit obs and var")
    _require_numbers(shape, (node if is_dense else node["data"]).dtype, place)

    def whole() -> Any:
        with _opened(place) as again:
            return read_elem(again[path])

    def blocks() -> Iterator[Block]:
        with _opened(place) as again:
            stored = again[path]
            yield from (
                matrix_blocks(stored) if is_dense else stored_blocks(stored, shape, by_columns)
            )

    return Annotated(place, obs, var, whole, blocks)


@contextmanager
def _opened(path: str) -> Iterator[Any]:
    import h5py

    try:
        # anndata warns of repeated names, which we handle.
        with warnings.catch_warnings(action="ignore"), h5py.File(Path(path).expanduser()) as file:
            yield file
    except (InputError, MemoryError):
        raise
    except Exception as error:  # neither anndata nor h5py has one error for damage
        cause = str(error).partition("\n")[0][:200]
        raise InputError(
            f"{path}: is damaged, or not an AnnData file ({cause}). Write it again with anndata."
        ) from None


def _rna(modalities: Mapping[str, Any], place: str) -> str:
    found = [name for name in modalities if vocabulary.key(name) in vocabulary.RNA]
    if not found and len(modalities) != 1:
        raise InputError(
            f"{place}: cannot tell which of ({listing(list(modalities))}) holds the RNA. "
            "Save that one as an .h5ad file."
        )
    return next(iter(found or modalities))


def _with_shared_labels(data: Annotated, modality: str, shared: pd.DataFrame) -> Annotated:
    """A MuData keeps labels for all modalities, under the names of the cells."""
    obs = data.obs
    if shared.index.is_unique:
        new = [name for name in shared if str(name).removeprefix(f"{modality}:") not in obs]
        obs = pd.concat([obs, shared[new].reindex(obs.index).set_axis(obs.index)], axis=1)
    return replace(data, obs=obs, notices=(f"The modality {modality} was read.",))


def _matrix(usual: Any, layers: Mapping[str, Any], layer: str | None, place: str) -> Any:
    matrix = usual if layer is None else layers.get(layer)
    if matrix is None:
        lacking = "matrix X" if layer is None else f"layer {layer!r}"
        way_out = f"Pass --layer with one of {listing(list(layers))}" if layers else "It has none"
        raise InputError(f"{place}: has no {lacking}. {way_out}.")
    return matrix


def _require_numbers(shape: tuple[int, int], dtype: np.dtype[Any], place: str) -> None:
    if not all(shape) or dtype.kind not in "biuf":
        raise InputError(f"{place}: its matrix holds no numbers. Check the step that made it.")


def _is_measure(column: "pd.Series[Any]") -> bool:
    """Such as a cell's share of mitochondrial counts: no label, and slow to spell."""
    return column.dtype.kind == "f" and column.iloc[:2_000].nunique() > 1_000


def _text(column: "pd.Series[Any]") -> Labels:
    codes, distinct = pd.factorize(column)
    return np.array([*(str(value).strip() for value in distinct), ""], dtype=object)[codes]
