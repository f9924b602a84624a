"""Expression data in an AnnData or a MuData, or in their .h5ad and .h5mu files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.lab.annotated import Annotated
from probal_graphdb.formats.lab.blocks import matrix_blocks, stored_blocks
from probal_graphdb.formats.lab.hdf5 import Hdf5File
from probal_graphdb.formats.tables import limits, vocabulary
from probal_graphdb.phrases import every
from probal_graphdb.screens.data import Block

RAW = "raw"  # as --layer


def of_object(data: Any, place: str, layer: str | None) -> Annotated:
    if hasattr(data, "mod"):
        name = _rna(data.mod, place)
        others = {other: part.obs for other, part in data.mod.items() if other != name}
        return _with_shared_labels(of_object(data.mod[name], place, layer), name, data.obs, others)
    if layer == RAW and RAW not in data.layers and data.raw is not None:
        _require_numbers(data.raw.X.shape, data.raw.X.dtype, place)
        return Annotated(place, data.obs, data.raw.var, partial(matrix_blocks, data.raw.X))
    matrix = _matrix(data.X, {n: m for n, m in data.layers.items() if n is not None}, layer, place)
    _require_numbers(matrix.shape, matrix.dtype, place)

    return Annotated(place, data.obs, data.var, partial(matrix_blocks, matrix))


def of_file(source: Hdf5File, file: Any, layer: str | None) -> Annotated:
    import anndata

    place = source.place
    if "mod" in file:
        name = _rna(file["mod"], place)
        data = of_file(source, file["mod"][name], layer)
        parts = {other: part for other, part in file["mod"].items() if other != name}
        others = {other: _table(part["obs"]) for other, part in parts.items() if "obs" in part}
        shared = _table(file["obs"]) if "obs" in file else pd.DataFrame()
        return _with_shared_labels(data, name, shared, others)
    if "encoding-type" not in file["obs"].attrs:  # an old layout, which only anndata knows
        return of_object(anndata.read_h5ad(file.file.filename), place, layer)
    layers = dict(file.get("layers", {}))
    is_raw = layer == RAW and RAW not in layers
    if "raw/X" in file:
        layers.setdefault(RAW, file["raw/X"])
    node = _matrix(file.get("X"), layers, layer, place)
    obs, var = _table(file["obs"]), _table(file["raw/var" if is_raw else "var"])
    path, is_dense, shape = node.name, hasattr(node, "dtype"), (len(obs), len(var))
    by_columns = node.attrs.get("encoding-type") == "csc_matrix"
    if tuple(node.shape if is_dense else node.attrs["shape"]) != shape:
        raise ValueError("its matrix does not fit obs and var")
    _require_numbers(shape, (node if is_dense else node["data"]).dtype, place)

    def blocks() -> Iterator[Block]:
        with source.opened() as again:
            stored = again[path]
            yield from (
                matrix_blocks(stored) if is_dense else stored_blocks(stored, shape, by_columns)
            )

    return Annotated(place, obs, var, blocks)


def _table(node: Any) -> pd.DataFrame:
    from anndata.io import read_elem

    node.visititems(_refuse_huge)
    return pd.DataFrame(read_elem(node))


def _refuse_huge(name: str, node: Any) -> None:
    """A dataset can declare a size that the file does not hold."""
    if (getattr(node, "size", 0) or 0) > limits.MAX_SAMPLES:
        raise ValueError(f"{name} has more than {limits.MAX_SAMPLES:,} entries")


def _rna(modalities: Mapping[str, Any], place: str) -> str:
    found = [name for name in modalities if vocabulary.key(name) in vocabulary.RNA]
    if not found and len(modalities) != 1:
        raise InputError(
            f"{place}: cannot tell which of ({every(list(modalities))}) holds the RNA. "
            "Save that one as an .h5ad file."
        )
    return next(iter(found or modalities))


def _with_shared_labels(
    data: Annotated, modality: str, shared: pd.DataFrame, others: Mapping[str, pd.DataFrame]
) -> Annotated:
    """A MuData keeps labels for all modalities and in each one, under the names of the cells."""
    obs = data.obs
    for labels in (shared, *(table.add_prefix(f"{name}:") for name, table in others.items())):
        if labels.index.is_unique:
            new = [name for name in labels if str(name).removeprefix(f"{modality}:") not in obs]
            obs = pd.concat([obs, labels[new].reindex(obs.index).set_axis(obs.index)], axis=1)
    return replace(data, obs=obs, notices=(f"The modality {modality} was read.",))


def _matrix(usual: Any, layers: Mapping[str, Any], layer: str | None, place: str) -> Any:
    matrix = usual if layer is None else layers.get(layer)
    if matrix is None:
        lacking = "matrix X" if layer is None else f"layer {layer!r}"
        way_out = f"Pass --layer with one of {every(list(layers))}" if layers else "It has none"
        raise InputError(f"{place}: has no {lacking}. {way_out}.")
    return matrix


def _require_numbers(shape: tuple[int, int], dtype: np.dtype[Any], place: str) -> None:
    if not all(shape) or dtype.kind not in "biuf":
        raise InputError(f"{place}: its matrix holds no numbers. Check the step that made it.")
